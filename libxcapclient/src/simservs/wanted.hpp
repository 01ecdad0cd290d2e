#pragma once

#include "simservs/edit.hpp"

#include <span>

/// Several services and rules, taken to the statuses that are wanted. Only what differs is edited, so that whatever a
/// status has shown can be applied again.
namespace xcapclient::simservs {

struct Entry {
    Wanted wanted;
    Subject subject;
    std::optional<Media> media;

    /// As in a status.
    [[nodiscard]] std::string label() const;
    /// `known` is the view's statusesByName(). Throws BadResponse where the status would be a guess.
    [[nodiscard]] Status statusIn(const View& view, const std::map<std::string, Status>& known) const;
};

/// Whether `status` has that target, however the server spells it.
bool hasTarget(const Status& status, const std::string& target, std::string_view country);

/// Without groups and what is not provisioned. Throws InvalidArgs for an unknown service, one that is named twice, or a
/// key that does not fit.
std::vector<Entry> entriesOf(std::span<const Wanted> wanted, std::optional<unsigned> classes);

/// Throws as edit() does, and Rejected where the entries contradict each other.
xml::Document editTowards(xml::Document document, std::span<const Entry> entries, Policy policy,
                          const LineFacts& facts);

} // namespace xcapclient::simservs
