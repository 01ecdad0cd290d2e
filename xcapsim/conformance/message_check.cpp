#include "conformance/message_check.hpp"

#include "net/xui.hpp"

#include <arpa/inet.h>
#include <fmt/format.h>

#include <algorithm>

namespace xcapsim::conformance {
namespace {

struct Authority {
    std::string host; ///< in capitals, without brackets or a final dot
    std::string port;
};

Authority splitAuthority(std::string_view text) {
    const auto colon = text.find(':', text.starts_with('[') ? text.find(']') : 0);
    auto host = text.substr(0, colon);
    if (host.starts_with('[') && host.ends_with(']')) {
        host = host.substr(1, host.size() - 2);
    } else if (host.ends_with('.')) {
        host.remove_suffix(1);
    }
    return {toUpper(host), colon == std::string_view::npos ? "" : std::string(text.substr(colon + 1))};
}

bool isIpAddress(const std::string& host) {
    in6_addr address{};
    return inet_pton(AF_INET, host.c_str(), &address) == 1 || inet_pton(AF_INET6, host.c_str(), &address) == 1;
}

} // namespace

void Remarks::fail(std::string_view check, std::string text, std::string_view requiredBy) {
    findings_.push_back({Severity::Failure, check, std::move(text), basis::required(requiredBy)});
}

void Remarks::warn(std::string_view check, std::string text, std::string why) {
    findings_.push_back({Severity::Warning, check, std::move(text), std::move(why)});
}

HandedOut::HandedOut(std::string_view url) : defaultPort_(url.starts_with("https:") ? "443" : "80") {
    url.remove_prefix(url.find("://") + 3);
    authority_ = url.substr(0, url.find('/'));
    path_ = url.substr(authority_.size());
}

bool HandedOut::isNamedBy(std::string_view authority, const std::vector<std::string>& names) const {
    const auto own = splitAuthority(authority_);
    const auto given = splitAuthority(authority);
    // A lab may forward the default port to ours.
    if (!given.port.empty() && given.port != own.port && given.port != defaultPort_) {
        return false;
    }
    const bool everywhere = own.host == "0.0.0.0" || own.host == "::";
    const bool loopback = everywhere || own.host == "127.0.0.1" || own.host == "::1";
    return given.host == own.host || (everywhere && isIpAddress(given.host)) ||
           (loopback && given.host == "LOCALHOST") ||
           std::ranges::any_of(names, [&given](const std::string& name) { return toUpper(name) == given.host; });
}

bool announces(const Request& request, std::string_view product) {
    std::string products;
    int depth = 0;
    for (const char c : request.headers.find("User-Agent").value_or("")) {
        depth += c == '(' ? 1 : 0;
        // Handsets also put a semicolon or a comma between products.
        products += depth > 0 || c == ';' || c == ',' || c == '\t' ? ' ' : c;
        depth -= c == ')' && depth > 0 ? 1 : 0;
    }
    return std::ranges::any_of(splitAt(products, ' '), [product](std::string_view each) {
        return sameIgnoringCase(each.substr(0, each.find('/')), product);
    });
}

std::optional<DigestCredentials> readableCredentials(const Request& request) {
    try {
        return DigestCredentials::of(request);
    } catch (const HttpError&) {
        return std::nullopt;
    }
}

std::string describeRefusal(const Exchange& exchange) {
    return fmt::format("{}{} {} got {}: {}", exchange.server == Server::Bsf ? "at the BSF, " : "",
                       exchange.request.method, maskedTarget(exchange.request.target), exchange.response.status,
                       exchange.response.note);
}

void checkDigestSpelling(const Request& request, Remarks& remarks) {
    auto header = toUpper(request.headers.find("Authorization").value_or(""));
    std::ranges::replace(header, ',', ' ');
    for (const auto* name : {"qop", "nc", "algorithm"}) {
        if (header.find(' ' + toUpper(name) + "=\"") != std::string::npos) {
            remarks.warn("authentication", fmt::format("the Authorization header has {} in quotes", name),
                         basis::remembered);
        }
    }
}

} // namespace xcapsim::conformance
