#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace xcapsim::conformance {

/// A warning leaves the verdict a pass, unless the run is strict.
enum class Severity { Warning, Inconclusive, Failure };

/// Something that a check has found.
struct Finding {
    Severity severity = Severity::Failure;
    std::string_view check; ///< trigger, authentication, request or document
    std::string text;       ///< it may quote the UE, but no password
    /// Why it has this severity: "required by TS 24.109 4.2", "harmful, but not forbidden". Empty if inconclusive.
    std::string basis;
    /// The message that it is about, counted from 0 within the step. For a repeated fault, the first.
    std::optional<std::size_t> message;

    bool isWarning() const { return severity == Severity::Warning; }
};

/// A UE fails only by a text that was at hand. The other bases give a warning.
namespace basis {

inline std::string required(std::string_view text) {
    return "required by " + std::string(text);
}
constexpr const char* remembered = "only remembered, and not checked against the text";
constexpr const char* harmful = "harmful, but not forbidden";

} // namespace basis
} // namespace xcapsim::conformance
