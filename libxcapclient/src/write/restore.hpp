#pragma once

#include "write/transaction.hpp"

namespace xcapclient::write {

/// Takes the service elements back to what a backup has. What else the two documents hold is the operator's.
class Restore {
public:
    /// Throws InvalidArgs for a damaged backup. With `mayRemove`, rules and elements that it lacks are removed, if the
    /// server lets them go; else they are switched off.
    Restore(std::string_view backup, bool mayRemove);

    /// It refers to this object.
    Intent intent();
    [[nodiscard]] Status report(const WriteResult& result) const;

private:
    xml::Document edit(const simservs::IndexedDocument& current);
    void treatEmptiedTargets(xml::Document& document, const simservs::IndexedDocument& current);

    simservs::IndexedDocument backup_;
    bool removing_;
    bool emptiesTarget_ = false; ///< of the last edit
    bool keepingTargets_ = false;
};

} // namespace xcapclient::write
