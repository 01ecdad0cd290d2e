#pragma once

#include "failure.hpp"

#include <cstdint>
#include <map>
#include <optional>
#include <variant>
#include <vector>

namespace xcapctl {

inline constexpr const char* lineInterface = "org.xcapd.Xcap1.Line";
inline constexpr const char* diagnosticsInterface = "org.xcapd.Xcap1.Diagnostics";
inline constexpr const char* documentInterface = "org.xcapd.Xcap1.Document";

using Option = std::variant<bool, std::uint32_t, std::string, std::vector<std::string>>;
using Options = std::map<std::string, Option>;

/// A method of a line: some strings, then a dictionary of options.
struct Call {
    const char* interface = lineInterface;
    const char* method = "";
    std::vector<std::string> arguments;
    std::optional<Options> options = Options();
    Effect effect = Effect::Reads;
};

} // namespace xcapctl
