#include "net/digest.hpp"

#include "common/crypto.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

namespace xcapsim {
namespace {

HttpError badAuthorization(std::string_view fault) {
    return {400, fmt::format("the Authorization header {}", fault)};
}

/// RFC 9110 5.6.2.
std::string takeHttpToken(std::string_view& text) {
    const auto* end = std::ranges::find_if(text, [](char c) { return !isAlphanumericOr(c, "!#$%&'*+-.^_`|~"); });
    std::string token(text.begin(), end);
    text = trim(text.substr(token.size()));
    return token;
}

std::string takeQuotedString(std::string_view& text) {
    std::string value;
    for (std::size_t at = 1; at < text.size(); ++at) {
        if (text[at] == '"') {
            text = trim(text.substr(at + 1));
            return value;
        }
        if (text[at] == '\\' && at + 1 < text.size()) {
            ++at;
        }
        value += text[at];
    }
    throw badAuthorization("lacks a closing quote");
}

} // namespace

std::optional<DigestCredentials> DigestCredentials::parse(std::string_view header) {
    if (!sameIgnoringCase(takeHttpToken(header), "Digest")) {
        return std::nullopt;
    }
    DigestCredentials credentials;
    while (!header.empty()) {
        if (header.starts_with(',')) {
            header = trim(header.substr(1));
            continue;
        }
        auto name = takeHttpToken(header);
        std::ranges::transform(name, name.begin(), [](unsigned char c) { return static_cast<char>(std::tolower(c)); });
        if (name.empty() || !header.starts_with('=')) {
            throw badAuthorization("is not a list of NAME=VALUE");
        }
        header = trim(header.substr(1));
        auto value = header.starts_with('"') ? takeQuotedString(header) : takeHttpToken(header);
        if (!header.empty() && !header.starts_with(',')) {
            throw badAuthorization(fmt::format("has no comma after {}, or its value needs quotes", name));
        }
        if (!credentials.parameters_.emplace(name, std::move(value)).second) {
            throw badAuthorization(fmt::format("has {} twice", name));
        }
    }
    return credentials;
}

std::optional<DigestCredentials> DigestCredentials::of(const Request& request) {
    return parse(request.headers.find("Authorization").value_or(""));
}

std::string DigestCredentials::get(const std::string& name) const {
    const auto found = parameters_.find(name);
    return found != parameters_.end() ? found->second : "";
}

std::uint32_t DigestCredentials::nonceCount() const {
    const auto count = parseHex(get("nc"));
    if (!count || count->size() != 4) {
        throw badAuthorization("needs an nc of eight hexadecimal digits");
    }
    return static_cast<std::uint32_t>(fromBigEndian(*count));
}

void DigestCredentials::requireComplete(const Request& request) const {
    for (const auto* name : {"username", "realm", "nonce", "uri", "response"}) {
        if (!has(name)) {
            throw badAuthorization(fmt::format("lacks {}", name));
        }
    }
    if (has("qop") && (get("cnonce").empty() || nonceCount() == 0)) {
        throw badAuthorization("has qop, and so needs a cnonce and an nc above 0");
    }
    const auto uri = get("uri");
    // RFC 9110 4.2.3: the default port may stand in Host and not in the uri, or the reverse.
    const auto host = request.headers.find("Host").value_or("");
    const auto bare = request.hostName();
    const bool defaultPort = host == bare || host == bare + ":80";
    const auto isAt = [&](const std::string& origin) { return uri == origin + request.originForm(); };
    if (uri != request.target && !isAt("") && !isAt("http://" + host) && !isAt("https://" + host) &&
        !(defaultPort && (isAt("http://" + bare) || isAt("http://" + bare + ":80")))) {
        throw badAuthorization("has a uri that is not the request's target");
    }
}

std::string DigestCredentials::digest(std::string_view password, std::string_view method, std::string_view body) const {
    const auto name = toUpper(algorithm());
    const auto h = [function = name.starts_with("SHA-256") ? Hash::Sha256 : Hash::Md5](std::string_view text) {
        return hashHex(function, text);
    };
    auto ha1 = h(fmt::format("{}:{}:{}", get("username"), get("realm"), password));
    if (name.ends_with("-SESS")) {
        ha1 = h(fmt::format("{}:{}:{}", ha1, get("nonce"), get("cnonce")));
    }
    const auto ha2 = h(fmt::format("{}:{}{}", method, get("uri"), get("qop") == "auth-int" ? ":" + h(body) : ""));
    if (!has("qop")) {
        return h(fmt::format("{}:{}:{}", ha1, get("nonce"), ha2));
    }
    return h(fmt::format("{}:{}:{}:{}:{}:{}", ha1, get("nonce"), get("nc"), get("cnonce"), get("qop"), ha2));
}

bool DigestCredentials::proves(std::string_view password, const Request& request) const {
    return get("response") == digest(password, request.method, request.body);
}

std::string DigestCredentials::authenticationInfo(std::string_view password, std::string_view responseBody) const {
    auto proof = fmt::format("rspauth=\"{}\"", digest(password, "", responseBody));
    if (!has("qop")) {
        return proof;
    }
    return fmt::format("qop={}, {}, cnonce={}, nc={}", get("qop"), proof, quotedString(get("cnonce")), get("nc"));
}

std::string quotedString(std::string_view text) {
    std::string quoted = "\"";
    for (const char c : text) {
        if (c == '"' || c == '\\') {
            quoted += '\\';
        }
        quoted += c;
    }
    return quoted + '"';
}

} // namespace xcapsim
