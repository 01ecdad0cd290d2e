#pragma once

#include <string>

namespace xcapctl {

enum class XmlKind {
    Element, ///< a whole document, or an element whose prefixes need not be declared
    AttributeValue,
};

/// XML in UTF-8, UTF-16 or Latin-1, from a file or with "-" from standard input, as the UTF-8 that D-Bus carries. The
/// XML declaration is dropped, since it may name another encoding. Throws InvalidArgs.
std::string readXml(const std::string& path, XmlKind kind);

} // namespace xcapctl
