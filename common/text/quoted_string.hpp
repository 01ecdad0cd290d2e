#pragma once

#include <string>
#include <string_view>

namespace xcapclient::text {

/// A quoted-string of HTTP (RFC 9110 5.6.4).
inline std::string quotedString(std::string_view content) {
    std::string quoted = "\"";
    for (const char letter : content) {
        if (letter == '"' || letter == '\\') {
            quoted += '\\';
        }
        quoted += letter;
    }
    return quoted + '"';
}

} // namespace xcapclient::text
