#include "net/xui.hpp"

#include "net/http_message.hpp"

namespace xcapsim {
namespace {

bool isSipUri(std::string_view uri) {
    return uri.starts_with("sip:") || uri.starts_with("sips:");
}

} // namespace

Xui Xui::parse(const std::string& xui) {
    const auto at = xui.rfind('@');
    const auto colon = xui.find(':', xui.find(':') + 1);
    if (!isSipUri(xui) || at == std::string::npos || colon > at) {
        return {xui, std::nullopt};
    }
    // RFC 3261 25.1: the password has escapes of its own, inside those of the HTTP URI.
    return {xui.substr(0, colon) + xui.substr(at), percentDecode(xui.substr(colon + 1, at - colon - 1))};
}

bool Xui::isSip() const {
    return isSipUri(identity);
}

std::string maskedTarget(const std::string& target) {
    constexpr std::string_view users = "/users/";
    if (target.find(users) == std::string::npos) {
        return target;
    }
    const auto begin = target.find(users) + users.size();
    // A UE may leave a slash in the password unescaped.
    const auto file = target.find("/simservs.xml", begin);
    const auto xui = target.substr(begin, (file != std::string::npos ? file : target.find('/', begin)) - begin);
    const auto replaced = [&](const std::string& text) { return std::string(target).replace(begin, xui.size(), text); };
    try {
        // Not by Xui::parse: a URI that the server will refuse, as one in quotes, holds the password all the same.
        const auto user = percentDecode(xui);
        const auto at = user.rfind('@');
        const auto colon = user.find(':', user.find(':') + 1);
        return at != std::string::npos && colon < at ? replaced(user.substr(0, colon) + ":***" + user.substr(at))
                                                     : target;
    } catch (const HttpError&) {
        return replaced("***");
    }
}

} // namespace xcapsim
