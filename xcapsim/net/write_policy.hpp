#pragma once

#include "common/switches.hpp"
#include "net/http_message.hpp"
#include "net/xcap_uri.hpp"

/// What operators' servers refuse of a valid write, and how they alter one that they accept.
namespace xcapsim {

/// The elements of this name that the old document did not have, with the same content, in the same rule.
std::vector<xmlNode*> writtenElements(const xml::Document& before, const xml::Document& after, std::string_view ns,
                                      std::string_view local);

/// The refusal, if the server does not take writes of this node's kind.
std::optional<HttpError> refusalOfForm(const XcapUri& uri, const Switches& switches);

/// Refuses changes to services, rules, timers, targets and conditions.
void requireAcceptable(const xml::Document& before, const xml::Document& after, const Switches& switches);

/// Respells, truncates and reorders what the write changed, and switches barring. Returns whether it touched anything.
bool alterWrite(const xml::Document& before, xml::Document& after, const XcapUri& uri, const std::string& homeDomain,
                Switches& switches);

} // namespace xcapsim
