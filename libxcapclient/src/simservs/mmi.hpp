#pragma once

#include "simservs/request.hpp"

#include <string_view>
#include <variant>

namespace xcapclient::simservs {

/// A supplementary-service control string of TS 22.030 6.5.2, such as **61*+15551234567**20#.
///
/// Of the `given` options, it takes the password and dry-run. Throws NotSupported for a code that Ut cannot carry, and
/// InvalidArgs for what is no code or breaks its rules. No message quotes the code, which may hold a PIN.
std::variant<Request, PasswordChange> parseMmi(std::string_view typed, const Options& given);

} // namespace xcapclient::simservs
