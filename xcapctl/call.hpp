#pragma once

#include "failure.hpp"

#include <cstdint>
#include <map>
#include <optional>
#include <variant>
#include <vector>

namespace xcapctl {

using Option = std::variant<bool, std::uint32_t, std::string, std::vector<std::string>>;
using Options = std::map<std::string, Option>;

/// A method of a line: some strings, then a dictionary of options.
struct Call {
    const char* interface = bus::lineInterface;
    const char* method = "";
    std::vector<std::string> arguments;
    std::optional<Options> options = Options();
    Effect effect = Effect::Reads;
};

} // namespace xcapctl
