#pragma once

#include <string>
#include <string_view>

namespace xcapsim {

/// RFC 1952, of the text repeated.
std::string gzipped(const std::string& text, std::size_t repeats = 1);

/// Each takes an XML document in UTF-8, and gives it an XML declaration that names the new encoding.
std::string inLatin1(std::string_view document);
/// These two start with a byte order mark.
std::string inUtf16(std::string_view document);
std::string inMarkedUtf8(std::string_view document);

} // namespace xcapsim
