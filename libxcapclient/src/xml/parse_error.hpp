#pragma once

#include <expat.h>
#include <string>
#include <string_view>

namespace xcapclient::xml {

/// Where expat gave up.
struct ParseError {
    XML_Error code;
    std::string_view encoding;
    std::string_view token; ///< the unfinished piece of markup or text, up to the fault
    std::string_view rest;  ///< from the fault on; empty in UTF-16, as `token` is
    bool insideRoot;

    /// Expat calls most faults "invalid token", which does not tell a user what to mend. The document is never
    /// quoted, since a URI in it may hold a password.
    [[nodiscard]] std::string cause() const;
};

} // namespace xcapclient::xml
