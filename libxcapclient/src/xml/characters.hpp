#pragma once

#include <cstddef>
#include <string>
#include <string_view>

/// The character-level productions of XML 1.0 (fifth edition).
namespace xcapclient::xml {

inline constexpr std::string_view whiteSpace = " \t\r\n";

[[noreturn]] void throwIllFormed(std::size_t line, std::string_view cause);
[[noreturn]] void throwOverLimit(std::size_t line, std::size_t limit, std::string_view what);

std::size_t countLineEnds(std::string_view content);

/// Throws for invalid UTF-8 and for characters outside production 2.
void checkCharacters(std::string_view content);

/// The length of the name (production 5) that `content` starts with, or 0.
std::size_t nameLength(std::string_view content);

/// Replaces the references in `content`, which starts at `line`. Without a DTD there are five entities (4.6).
std::string decodeReferences(std::string_view content, std::size_t line);

} // namespace xcapclient::xml
