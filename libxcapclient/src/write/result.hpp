#pragma once

#include "write/planner.hpp"

#include <string>
#include <vector>

namespace xcapclient::write {

/// A change that was made, or in a dry run would be.
struct WriteResult {
    DocumentPtr before; ///< with what other devices have done meanwhile
    DocumentPtr after;
    simservs::Parts changed;
    std::vector<std::string> notes;
    std::optional<std::vector<PlannedRequest>> requests; ///< of a dry run

    /// The services and foreign rules that were changed, or work differently now, in the document's order. A fallback
    /// rule is named besides its service.
    [[nodiscard]] std::vector<std::string> changedNames() const;
    /// Whether the service with this label is among them, or one of its timed rules is.
    [[nodiscard]] bool changedService(std::string_view label) const;
    /// `after` no longer knows which rule last took the calls of these services.
    void forgetLastInForce(const std::vector<std::string>& labels);
    /// Adds the notes, and of a dry run the requests and the diff.
    void addTo(Status& status) const;
};

} // namespace xcapclient::write
