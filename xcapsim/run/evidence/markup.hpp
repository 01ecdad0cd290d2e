#pragma once

#include <string>
#include <string_view>

namespace xcapsim::run::evidence {

/// Any bytes as the content of an element, or the value of an attribute, in HTML or XML. Line breaks and tabs stay.
/// Other control characters, and those that turn the direction of writing, become \u escapes.
std::string escaped(std::string_view text);

} // namespace xcapsim::run::evidence
