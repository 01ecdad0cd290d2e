#pragma once

#include "conformance/judge.hpp"
#include "net/xml.hpp"

namespace xcapsim::conformance {

/// Warnings about a document that has passed. The texts ask only that it *contains* what their tables show, so they
/// let a UE switch on more than it was told to, or undo the service with another rule.
std::vector<Finding> sideEffects(const Case& testCase, Phase phase, const xmlNode* root, std::string_view target);

} // namespace xcapsim::conformance
