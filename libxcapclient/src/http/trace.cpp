#include "http/trace.hpp"

#include "text/text.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <xcapclient/secret.hpp>

namespace xcapclient::http {
namespace {

constexpr std::size_t maxTracedBody = std::size_t{32} * 1024;

bool holdsPassword(const Request& request) {
    return request.shownTarget || request.shownBody;
}

bool isAmong(std::string_view word, std::initializer_list<std::string_view> words) {
    return std::ranges::find(words, word) != words.end();
}

/// Replaces the value of each `name=value` in a header, unless it is empty.
std::string withParameter(std::string header, std::string_view name, std::string_view shown) {
    const auto lowered = text::lower(header);
    // From the back, so that the positions in `lowered` stay true.
    for (auto at = lowered.rfind(name); at != std::string::npos;
         at = at == 0 ? std::string::npos : lowered.rfind(name, at - 1)) {
        const auto equals = lowered.find_first_not_of(" \t", at + name.size());
        if (equals == std::string::npos || lowered[equals] != '=') {
            continue;
        }
        auto start = std::min(lowered.find_first_not_of(" \t", equals + 1), lowered.size());
        const bool quoted = lowered[start] == '"';
        start += quoted ? 1 : 0;
        const auto end = std::min(header.find_first_of(quoted ? "\"" : ", ", start), header.size());
        if (end > start) {
            header.replace(start, end - start, shown);
        }
    }
    return header;
}

std::string shownValue(std::string_view name, std::string_view value, const Request& request, const Route& route) {
    const auto field = text::lower(name);
    if (isAmong(field, {"cookie", "set-cookie", "proxy-authorization"}) ||
        std::ranges::any_of(route.headers,
                            [name](const Header& own) { return text::equalsIgnoringCase(own.name, name); })) {
        return std::string(Secret::mask);
    }
    if (isAmong(field, {"authorization", "authentication-info", "www-authenticate"})) {
        // A digest lets a weak password be guessed offline.
        auto shown =
            withParameter(withParameter(std::string(value), "response", Secret::mask), "rspauth", Secret::mask);
        if (request.shownTarget) {
            shown = withParameter(withParameter(shown, "domain", Secret::mask), "uri", *request.shownTarget);
        }
        return shown;
    }
    // Any other header may repeat the identity or the URL, and the password in it.
    if (holdsPassword(request) &&
        !isAmong(field, {"accept", "allow", "connection", "content-encoding", "content-length", "content-type", "date",
                         "etag", "host", "if-match", "retry-after", "server", "transfer-encoding", "user-agent"})) {
        return std::string(Secret::mask);
    }
    return std::string(value);
}

std::string shownBody(std::string_view body) {
    if (body.size() > maxTracedBody) {
        return fmt::format("\n\n{} ({} bytes in all)", text::excerpt(body, maxTracedBody), body.size());
    }
    return body.empty() ? "" : fmt::format("\n\n{}", text::trim(body));
}

/// What stands in `real` where `shown` has a mask.
std::string_view maskedPart(std::string_view real, const std::optional<std::string>& shown) {
    const auto start = shown ? shown->find(Secret::mask) : std::string::npos;
    const auto others = shown ? shown->size() - Secret::mask.size() : 0;
    return start < real.size() && others < real.size() ? real.substr(start, real.size() - others) : "";
}

std::string without(std::string text, std::string_view secret) {
    for (auto at = text.find(secret); !secret.empty() && at != std::string::npos;
         at = text.find(secret, at + Secret::mask.size())) {
        text.replace(at, secret.size(), Secret::mask);
    }
    return text;
}

} // namespace

std::string withoutEchoes(std::string shown, const Route& route) {
    constexpr std::size_t shortestSecret = 6; // a shorter value would match anywhere
    for (const auto& [name, value] : route.headers) {
        shown = without(std::move(shown), value.size() >= shortestSecret ? value : "");
    }
    return shown;
}

void traceRequest(std::string_view head, const Request& request, const Route& route, const Context& context) {
    auto shown = fmt::format("> {} {}{}", name(request.method), request.url.origin(),
                             request.shownTarget.value_or(request.url.target));
    const auto lines = text::split(head, '\n');
    for (const auto line : std::span(lines).subspan(1)) {
        if (const auto colon = line.find(':'); colon != std::string_view::npos) {
            const auto field = line.substr(0, colon);
            shown +=
                fmt::format("\n{}: {}", field, shownValue(field, text::trim(line.substr(colon + 1)), request, route));
        }
    }
    const auto& body = request.shownBody ? *request.shownBody : request.body;
    context.record("http", shown, body);
    context.show("http", [&] { return shown + shownBody(body); });
}

void traceResponse(const Response& response, const Request& request, const Route& route, const Context& context) {
    std::string headers;
    for (const auto& field : response.headers) {
        headers += fmt::format("\n{}: {}", field.name, shownValue(field.name, field.value, request, route));
    }
    auto kept = without(response.body, maskedPart(request.url.target, request.shownTarget));
    kept = withoutEchoes(without(std::move(kept), maskedPart(request.body, request.shownBody)), route);
    context.record(
        "http", withoutEchoes(fmt::format("< {} {}{}", response.status, request.url.origin(), headers), route), kept);
    context.show("http", [&] {
        const bool isHidden = holdsPassword(request) && !response.body.empty();
        const auto body =
            isHidden ? fmt::format("\n\n({} bytes, not shown: they may repeat the password)", response.body.size())
                     : shownBody(response.body);
        return withoutEchoes(fmt::format("< {}{}{}", response.status, headers, body), route);
    });
}

} // namespace xcapclient::http
