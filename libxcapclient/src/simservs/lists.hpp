#pragma once

#include "simservs/builder.hpp"
#include "simservs/edit.hpp"

#include <map>
#include <set>
#include <span>
#include <string>
#include <vector>

/// Entries joining and leaving the list of icb-from or icb-except.
namespace xcapclient::simservs {

/// Parties, known in any spelling that reaches the same phone.
class PartySet {
public:
    /// `country` is as for isRespelling().
    explicit PartySet(std::string_view country) : country_(country) {}

    void add(const std::string& uri);
    [[nodiscard]] bool contains(const std::string& uri) const;

private:
    std::string_view country_;
    std::set<std::string> keys_;
    std::multimap<std::string, std::string> numbers_; ///< by their last digits, which every spelling keeps
};

/// `held` as it is, and then those of `added` that it lacks. Throws InvalidArgs past the limit of a list.
std::vector<std::string> joinedList(std::vector<std::string> held, std::span<const std::string> added,
                                    std::string_view country);

/// Switches off the rules of `nodes` that `rules` stand for, and makes them forget their lists. Returns the nodes that
/// are to be removed instead.
[[nodiscard]] std::set<const xml::Node*> eraseLists(const Builder& builder, std::vector<xml::Node>& nodes,
                                                    std::span<const Rule* const> rules, ErasedList how);

/// Takes the request's identities off the service's lists in `section`, and switches nothing on. A list that is left
/// with nobody is erased. Throws InvalidArgs where every caller would be barred.
void removeFromLists(xml::Document& document, const Section& section, const Request& request, const Policy& policy);

} // namespace xcapclient::simservs
