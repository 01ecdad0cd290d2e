#pragma once

#include <string>
#include <string_view>

namespace xcapclient::xml {

/// `bytes` as checked UTF-8 with LF for line ends (XML 1.0, 2.11). The byte order mark is gone, and of the XML
/// declaration only its line ends are left. Throws BadResponse.
std::string decodeEntity(std::string_view bytes, std::string_view charset);

} // namespace xcapclient::xml
