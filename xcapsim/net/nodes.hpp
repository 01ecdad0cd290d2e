#pragma once

#include "net/node_selector.hpp"

/// RFC 4825 8.2 to 8.4 for the nodes of one document. Each throws an HttpError, and may then leave the tree half
/// changed.
namespace xcapsim {

enum class PutResult { Replaced, Created };

std::string getNode(const xml::Document& document, const NodeSelector& selector);
PutResult putNode(xml::Document& document, const NodeSelector& selector, std::string_view body);
void deleteNode(xml::Document& document, const NodeSelector& selector);

} // namespace xcapsim
