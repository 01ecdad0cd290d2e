#pragma once

#include "net/xml.hpp"

/// The quirk wrong-namespace: a server that confuses the namespaces of RFC 4745 and TS 24.623.
namespace xcapsim {

/// Moves some parts of each rule into the other of the two. `parts` names any of rules, conditions, actions and
/// contents, which is what conditions and actions hold. Empty means the first three.
void confuseNamespaces(xmlNode* root, std::string_view parts);

/// Moves every part back to where the schemas have it.
void correctNamespaces(xmlNode* root);

} // namespace xcapsim
