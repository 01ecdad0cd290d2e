#pragma once

#include "text/text.hpp"

#include <cstdint>

/// What things are called on the bus. The interfaces are documented in dbus/.
namespace bus {

inline constexpr const char* service = "org.xcapd.Xcap1";
inline constexpr const char* root = "/org/xcapd/Xcap1";
inline constexpr const char* linePrefix = "/org/xcapd/Xcap1/line/";
inline constexpr const char* errorPrefix = "org.xcapd.Xcap1.Error.";

inline constexpr const char* daemonInterface = "org.xcapd.Xcap1.Daemon";
inline constexpr const char* lineInterface = "org.xcapd.Xcap1.Line";
inline constexpr const char* diagnosticsInterface = "org.xcapd.Xcap1.Diagnostics";
inline constexpr const char* documentInterface = "org.xcapd.Xcap1.Document";
inline constexpr const char* cardAgentInterface = "org.xcapd.Xcap1.SimAgent";
inline constexpr const char* akaAgentInterface = "org.xcapd.Xcap1.AkaAgent";
inline constexpr const char* bearerAgentInterface = "org.xcapd.Xcap1.BearerAgent";

/// A found line is called this, and a number.
inline constexpr std::string_view foundLinePrefix = "sim";

/// The bus itself: its name, which is also its interface, and its object.
inline constexpr const char* driver = "org.freedesktop.DBus";
inline constexpr const char* driverPath = "/org/freedesktop/DBus";

/// The limit of the option `timeout`.
inline constexpr std::uint32_t longestTimeoutSeconds = 120;

enum class Kind { System, Session };

/// Reads the value of XCAP_BUS. No value for a misspelling, which must not send a change that was meant for a test
/// daemon to the real one.
inline std::optional<Kind> kindNamed(std::string_view name) {
    const auto word = xcapclient::text::lower(name);
    if (word == "session") {
        return Kind::Session;
    }
    return word.empty() || word == "system" ? std::optional(Kind::System) : std::nullopt;
}

/// The 2 of "sim2". Empty for a name that no found line can have.
inline std::string foundLineNumber(std::string_view name) {
    const auto rest = name.starts_with(foundLinePrefix) ? name.substr(foundLinePrefix.size()) : "";
    return std::string(xcapclient::text::isDigits(rest) ? rest : "");
}

/// A line's name is an element of an object path (D-Bus specification, "Valid Object Paths").
inline bool isLineName(std::string_view name) {
    constexpr std::string_view allowed = "abcdefghijklmnopqrstuvwxyz0123456789_";
    return !name.empty() && xcapclient::text::lower(name).find_first_not_of(allowed) == std::string::npos;
}

} // namespace bus
