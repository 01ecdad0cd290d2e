#pragma once

/// What the daemon is called on the bus. The names of its own interfaces come from dbus/*.xml.
namespace xcapd::names {

inline constexpr const char* service = "org.xcapd.Xcap1";
inline constexpr const char* root = "/org/xcapd/Xcap1";
inline constexpr const char* linePrefix = "/org/xcapd/Xcap1/line/";
inline constexpr const char* errorPrefix = "org.xcapd.Xcap1.Error.";
inline constexpr const char* cardAgent = "org.xcapd.Xcap1.SimAgent";
inline constexpr const char* bearerAgent = "org.xcapd.Xcap1.BearerAgent";

} // namespace xcapd::names
