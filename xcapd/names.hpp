#pragma once

/// What the daemon is called on the bus. The interfaces' names come from dbus/*.xml.
namespace xcapd::names {

inline constexpr const char* service = "org.xcapd.Xcap1";
inline constexpr const char* root = "/org/xcapd/Xcap1";
inline constexpr const char* linePrefix = "/org/xcapd/Xcap1/line/";
inline constexpr const char* errorPrefix = "org.xcapd.Xcap1.Error.";

} // namespace xcapd::names
