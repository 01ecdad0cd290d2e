#include "http/message.hpp"

#include "text/text.hpp"

#include <algorithm>
#include <arpa/inet.h>
#include <array>
#include <fmt/format.h>

namespace xcapclient::http {
namespace {

unsigned defaultPort(bool tls) {
    return tls ? 443 : 80;
}

// The URL is not quoted, since it may hold a password.
[[noreturn]] void refuseUrl(std::string_view cause) {
    throw Error(ErrorCode::InvalidArgs, fmt::format("not a usable URL: {}", cause));
}

/// Takes the host off the front of `authority`.
std::string takeHost(std::string_view& authority) {
    if (authority.starts_with('[')) {
        const auto close = authority.find(']');
        std::string host(authority.substr(1, close - 1));
        in6_addr address{};
        if (close == std::string_view::npos || inet_pton(AF_INET6, host.c_str(), &address) != 1) {
            refuseUrl("the brackets do not hold an IPv6 address");
        }
        authority.remove_prefix(close + 1);
        return host;
    }
    const auto host = authority.substr(0, authority.find(':'));
    if (!isHostName(host)) {
        refuseUrl(host.empty() ? "it has no host" : "the host is neither a DNS name nor an address");
    }
    authority.remove_prefix(host.size());
    return std::string(host);
}

} // namespace

std::string_view name(Method method) {
    constexpr std::array names{"GET", "PUT", "DELETE", "POST"};
    return names.at(static_cast<std::size_t>(method));
}

bool isHostName(std::string_view host) {
    constexpr std::string_view allowed = "abcdefghijklmnopqrstuvwxyz0123456789-_.";
    return !host.empty() && host.size() <= 254 && !host.starts_with('.') && host.find("..") == std::string_view::npos &&
           text::lower(host).find_first_not_of(allowed) == std::string::npos;
}

bool isNumericHost(const std::string& host) {
    in_addr address{};
    return host.find(':') != std::string::npos || inet_pton(AF_INET, host.c_str(), &address) == 1;
}

bool isVisibleAscii(std::string_view content) {
    return std::ranges::all_of(content, [](char c) { return c > ' ' && c < '\x7f'; });
}

bool isFieldValue(std::string_view content) {
    return std::ranges::none_of(content, [](unsigned char c) { return (c < ' ' && c != '\t') || c == 0x7f; });
}

Url Url::parse(std::string_view text) {
    Url url;
    url.tls = text::startsWithIgnoringCase(text, "https://");
    if (!url.tls && !text::startsWithIgnoringCase(text, "http://")) {
        refuseUrl("it must start with http:// or https://");
    }
    if (!isVisibleAscii(text)) {
        refuseUrl("spaces, control characters and what is not ASCII must be percent-encoded");
    }
    if (text.find('#') != std::string_view::npos) {
        refuseUrl("it must not have a fragment (#)");
    }
    text.remove_prefix(text.find("//") + 2);

    auto authority = text.substr(0, text.find_first_of("/?"));
    text.remove_prefix(authority.size());
    url.target = fmt::format("{}{}", text.starts_with('/') ? "" : "/", text);
    if (authority.find('@') != std::string_view::npos) {
        refuseUrl("it must not hold a user name or a password");
    }
    url.host = takeHost(authority);
    url.port = defaultPort(url.tls);
    if (!authority.empty() && authority != ":") {
        url.port = authority.starts_with(':') ? text::parseUnsigned(authority.substr(1)).value_or(0) : 0;
        if (url.port == 0 || url.port > 65535) {
            refuseUrl("the port must be a number from 1 to 65535");
        }
    }
    return url;
}

std::string Url::authority() const {
    const auto bracketed = host.find(':') == std::string::npos ? host : fmt::format("[{}]", host);
    return port == 0 || port == defaultPort(tls) ? bracketed : fmt::format("{}:{}", bracketed, port);
}

std::string Url::origin() const {
    return (tls ? "https://" : "http://") + authority();
}

std::optional<Proxy> Proxy::parse(std::string_view text) {
    constexpr std::array<std::string_view, 6> schemes{"http", "https", "socks4", "socks4a", "socks5", "socks5h"};
    Proxy proxy{"http"};
    auto rest = text;
    if (const auto end = rest.find("://"); end != std::string_view::npos) {
        proxy.scheme = text::lower(rest.substr(0, end));
        rest.remove_prefix(end + 3);
    }
    rest.remove_prefix(rest.rfind('@') + 1);
    try {
        const auto address = Url::parse(fmt::format("http://{}", rest));
        const bool hasPort = rest.find(':', rest.rfind(']') + 1) != std::string_view::npos;
        const unsigned usualPort = proxy.scheme == "https" ? 443 : 1080;
        proxy.host = address.host;
        proxy.port = hasPort ? address.port : usualPort;
        const bool usable =
            isVisibleAscii(text) && std::ranges::count(schemes, proxy.scheme) > 0 && address.target == "/";
        return usable ? std::optional(proxy) : std::nullopt;
    } catch (const Error&) {
        return std::nullopt;
    }
}

bool Route::resolves(std::string_view host, unsigned port) const {
    return std::ranges::any_of(resolve, [host, port](const std::string& entry) {
        return text::startsWithIgnoringCase(entry, fmt::format("{}:{}:", host, port)) ||
               entry.starts_with(fmt::format("*:{}:", port));
    });
}

std::optional<std::string_view> Response::header(std::string_view name) const {
    const auto values = all(name);
    return values.empty() ? std::nullopt : std::optional(values.front());
}

std::vector<std::string_view> Response::all(std::string_view name) const {
    std::vector<std::string_view> values;
    for (const auto& field : headers) {
        if (text::equalsIgnoringCase(field.name, name)) {
            values.emplace_back(field.value);
        }
    }
    return values;
}

} // namespace xcapclient::http
