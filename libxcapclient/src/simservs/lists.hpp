#pragma once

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
    void add(const std::string& uri);
    [[nodiscard]] bool contains(const std::string& uri) const;

private:
    std::set<std::string> keys_;
    std::multimap<std::string, std::string> numbers_; ///< by their last digits, which every spelling keeps
};

/// `held` as it is, and then those of `added` that it lacks. Throws InvalidArgs past the limit of a list.
std::vector<std::string> joinedList(std::vector<std::string> held, std::span<const std::string> added);

/// Takes the request's identities off the service's lists. A rule that bars nobody any more goes, or is switched off
/// where it could not be created again. False if that leaves nothing to activate. Throws InvalidArgs where every
/// caller would be barred.
bool removeFromLists(xml::Document& document, const Request& request, const Policy& policy);

} // namespace xcapclient::simservs
