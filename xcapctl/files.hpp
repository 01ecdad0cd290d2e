#pragma once

#include <string>
#include <string_view>

namespace xcapctl {

enum class XmlKind {
    Element, ///< a whole document, or an element whose prefixes need not be declared
    AttributeValue,
};

/// XML in UTF-8, UTF-16 or Latin-1, from a file or with "-" from standard input, as the UTF-8 that D-Bus carries. The
/// XML declaration is dropped, since it may name another encoding. Throws InvalidArgs.
std::string readXml(const std::string& path, XmlKind kind);

/// Replaces the file whole or not at all. Only its owner can read it, since it holds numbers. Throws Failed.
void writePrivately(const std::string& path, std::string_view content);

} // namespace xcapctl
