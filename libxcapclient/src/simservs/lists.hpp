#pragma once

#include "simservs/builder.hpp"
#include "simservs/edit.hpp"

#include <span>
#include <string>
#include <vector>

/// Entries joining and leaving the list of icb-from or icb-except.
namespace xcapclient::simservs {

/// `held` as it is, and then those of `added` that it lacks. Throws InvalidArgs past the limit of a list.
std::vector<std::string> joinedList(std::vector<std::string> held, std::span<const std::string> added,
                                    std::string_view country);

/// Erases those of `nodes` that `rules` stand for: a timed rule goes, and one with a list is treated as `how` says.
void eraseRules(const Builder& builder, std::vector<xml::Node>& nodes, std::span<const Rule* const> rules,
                ErasedList how);

/// Takes the request's identities off the service's lists in `section`, and switches nothing on. A list that is left
/// with nobody is erased. Throws InvalidArgs where every caller would be barred.
void removeFromLists(xml::Document& document, const Section& section, const Request& request, const Policy& policy);

} // namespace xcapclient::simservs
