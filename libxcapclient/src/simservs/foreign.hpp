#pragma once

#include "simservs/request.hpp"
#include "simservs/view.hpp"

#include <string>
#include <vector>

/// Rules that belong to no service: whose calls they take, and how one is named and switched.
namespace xcapclient::simservs {

/// The foreign rules that may forward or bar calls which `subject` concerns, now or later, by their labels. A timed
/// rule is left out while its service's status speaks for it.
std::vector<std::string> otherRulesOf(const View& view, const Subject& subject, std::optional<Media> media);

/// Whether `rule` is a foreign one that forwards or bars, and that `subject` switches off. Only a group does.
bool isSweptBy(const Subject& subject, const Section& section, const Rule& rule);

/// Those of them that still take calls of this media.
std::vector<PlacedRule> rulesToSweep(const View& view, const Subject& subject, std::optional<Media> media);

/// The foreign rule with this label, or else the first of a service's with that id.
std::optional<PlacedRule> findRule(const View& view, std::string_view label);
/// The same. Throws NotProvisioned where there is none, and BadResponse where its state would be a guess.
PlacedRule requireRule(const View& view, std::string_view label);
/// Throws BadResponse where a rule that was not found may stand among those that cannot be read.
void requireReadableRules(const View& view, std::string_view label);

/// Activates, deactivates or erases the rule that `request` names. `found` is in a view of `document`.
void switchRule(xml::Document& document, PlacedRule found, const Request& request);

} // namespace xcapclient::simservs
