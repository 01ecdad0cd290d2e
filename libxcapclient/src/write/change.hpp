#pragma once

#include "simservs/edit.hpp"
#include "simservs/status.hpp"
#include "write/transaction.hpp"

namespace xcapclient::write {

/// An activation or a deactivation: what it wants of the document, what it would settle for, and how it is reported.
class Change {
public:
    Change(simservs::Request request, simservs::Policy policy, Habits& habits);

    /// It refers to this object.
    Intent intent();
    /// Also learns from it.
    simservs::Report report(const WriteResult& result);

private:
    xml::Document edit(const simservs::IndexedDocument& document);
    bool relax(const Refusal& refusal);
    [[nodiscard]] std::optional<std::string> shortfall(const Status& member) const;

    simservs::Request request_;
    simservs::Policy policy_;
    Habits& habits_;
    bool erasing_;
    bool creating_;
    bool mayRespell_;
    std::optional<simservs::NumberStyle> serverStyle_;
    std::optional<simservs::NumberStyle> otherStyle_;
};

} // namespace xcapclient::write
