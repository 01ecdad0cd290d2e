#pragma once

#include <string>
#include <string_view>

/// The files that a user names.
namespace xcapctl {

enum class XmlKind {
    Element, ///< a whole document, or an element whose prefixes need not be declared
    AttributeValue,
};

/// XML in UTF-8, UTF-16 or Latin-1, from a file or with "-" from standard input, as the UTF-8 that D-Bus carries. The
/// XML declaration is dropped, since it may name another encoding. Throws InvalidArgs.
std::string readXml(const std::string& path, XmlKind kind);

/// The same for other text, in UTF-8 or UTF-16.
std::string readText(const std::string& path);

/// Replaces the file whole or not at all. Only its owner can read it, since it holds numbers. Throws Failed.
void writePrivately(const std::string& path, std::string_view content);

/// For messages.
inline std::string nameOfFile(const std::string& path) {
    return path == "-" ? "standard input" : path;
}

} // namespace xcapctl
