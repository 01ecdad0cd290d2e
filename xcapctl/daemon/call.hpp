#pragma once

#include "failure.hpp"

#include <cstdint>
#include <map>
#include <optional>
#include <variant>
#include <vector>

namespace xcapctl {

using Option = std::variant<bool, std::uint32_t, std::string, Strings>;
using Options = std::map<std::string, Option>;
using Statuses = std::map<std::string, Options>;

/// A method of a line: some strings, then a dictionary of options.
struct Call {
    const char* interface = bus::lineInterface;
    const char* method = "";
    Strings arguments;
    std::optional<Options> options = Options();
    Effect effect = Effect::Reads;
    std::optional<Strings> list{};      ///< an array, between the strings and the options
    std::optional<Statuses> statuses{}; ///< the same
};

inline Call mmiCall(std::string_view code, Options options = {}) {
    // TS 22.030 6.5.2: only an interrogation starts so.
    return {bus::lineInterface,
            "Mmi",
            {std::string(code)},
            std::move(options),
            code.starts_with("*#") ? Effect::Reads : Effect::Writes};
}

} // namespace xcapctl
