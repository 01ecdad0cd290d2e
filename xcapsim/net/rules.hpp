#pragma once

#include "net/xml.hpp"

/// Finds and builds the parts of a document's rules (RFC 4745 10).
namespace xcapsim {

std::vector<xmlNode*> rulesBelow(const xmlNode* parent);
/// The first simservs element of that name, at any depth; or null. The parent may be null.
xmlNode* firstBelow(const xmlNode* parent, std::string_view local);
std::string idOfRule(const xmlNode* rule);
bool hasTarget(const xmlNode* rule);
bool isDeactivated(const xmlNode* rule);

xmlNode* appendElement(xmlNode* parent, std::string_view ns, const std::string& local, const std::string& text = {});
/// The rule's conditions or actions. Creates the element if it is missing.
xmlNode* rulePart(xmlNode* rule, const std::string& name);
void deactivateRule(xmlNode* rule);

} // namespace xcapsim
