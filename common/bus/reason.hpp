#pragma once

#include <string>
#include <string_view>

/// A D-Bus error has only a name and a message, so its reason ends the message: "… [reason=wrong-clock]".
namespace bus {

inline constexpr std::string_view reasonOpening = " [reason=";

inline std::string withReason(std::string message, std::string_view reason) {
    return reason.empty() ? message : message.append(reasonOpening).append(reason).append("]");
}

struct ErrorText {
    std::string_view message;
    std::string_view reason; ///< empty where there is none
};

inline ErrorText splitReason(std::string_view text) {
    const auto at = text.rfind(reasonOpening);
    if (at == std::string_view::npos || text.find(']', at) != text.size() - 1) {
        return {text};
    }
    return {text.substr(0, at), text.substr(at + reasonOpening.size(), text.size() - at - reasonOpening.size() - 1)};
}

} // namespace bus
