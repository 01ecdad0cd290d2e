#include "xcap/reply.hpp"

#include "http/date.hpp"
#include "text/text.hpp"
#include "xcap/selector.hpp"
#include "xml/xml.hpp"

#include <algorithm>
#include <fmt/format.h>

namespace xcapclient::xcap {
namespace {

std::string charsetOf(std::string_view contentType) {
    for (auto parameter : text::split(contentType, ';')) {
        parameter = text::trim(parameter);
        if (constexpr std::string_view name = "charset="; text::startsWithIgnoringCase(parameter, name)) {
            std::string value(parameter.substr(name.size()));
            std::erase(value, '"');
            return value;
        }
    }
    return {};
}

const xml::Node* firstElement(const xml::Node& parent) {
    const auto found = std::ranges::find_if(parent.children, &xml::Node::isElement);
    return found == parent.children.end() ? nullptr : &*found;
}

/// An error body is a courtesy: one that is missing or unreadable leaves the status to speak alone.
void readErrorBody(Reply& reply) {
    try {
        const auto document = xml::parse(reply.body, {{{"xe", "urn:ietf:params:xml:ns:xcap-error"}}, reply.charset});
        const auto* node = document.root.local() == "xcap-error" ? firstElement(document.root) : nullptr;
        for (; node != nullptr; node = node->local() == "extension" ? firstElement(*node) : nullptr) {
            reply.condition = node->local();
            reply.phrase = text::trim(node->attribute("phrase").value_or(std::string(reply.phrase)));
        }
    } catch (const Error&) {
        reply.condition.clear();
    }
}

} // namespace

Reply Reply::from(http::Response response) {
    Reply reply{response.status};
    if (const auto etag = text::trim(response.header("ETag").value_or("")); !etag.empty()) {
        reply.etag = etag;
    }
    reply.type = response.header("Content-Type").value_or("");
    reply.charset = charsetOf(reply.type);
    for (const auto challenge : response.all("WWW-Authenticate")) {
        reply.challenges.emplace_back(challenge);
    }
    reply.credentials = response.credentials;
    reply.retryAfter = http::retryAfter(response);
    reply.date = http::dateOf(response);
    reply.body = std::move(response.body);
    if (!reply.ok() && !reply.body.empty()) {
        readErrorBody(reply);
    }
    return reply;
}

bool Reply::unavailable() const {
    return status == 502 || status == 503 || status == 504 || status == 408 || status == 429;
}

bool Reply::isPasswordFault() const {
    return text::lower(condition).find("password") != std::string::npos || condition == "incorrect-xui-format";
}

Reason Reply::passwordReason(bool carried) const {
    const auto words = text::lower(condition + ' ' + phrase);
    if (words.find("locked") != std::string::npos || words.find("attempts-violation") != std::string::npos) {
        return Reason::PasswordLocked;
    }
    return carried ? Reason::PasswordWrong : Reason::PasswordNeeded;
}

bool Reply::isWebPage() const {
    constexpr std::size_t opening = 512;
    const auto start = text::lower(std::string_view(body).substr(0, opening));
    return start.find("<html") != std::string::npos || start.find("<!doctype html") != std::string::npos;
}

void Reply::conceal(const Secret& password) {
    const auto inUri = asSipPassword(password.reveal());
    for (const auto& secret : {escape(inUri, ""), inUri, std::string(password.reveal())}) {
        for (auto at = phrase.find(secret); at != std::string::npos;
             at = phrase.find(secret, at + Secret::mask.size())) {
            phrase.replace(at, secret.size(), Secret::mask);
        }
    }
}

std::string Reply::describe() const {
    constexpr std::size_t longestPhrase = 400;
    auto description = std::to_string(status);
    if (!condition.empty()) {
        description += ' ' + text::excerpt(condition);
    }
    if (!phrase.empty()) {
        description += fmt::format(": \"{}\"", text::excerpt(phrase, longestPhrase));
    }
    return description;
}

std::string strongSpelling(std::string_view etag) {
    if (text::startsWithIgnoringCase(etag, "W/")) {
        etag.remove_prefix(2);
    }
    return etag.starts_with('"') ? std::string(etag) : fmt::format("\"{}\"", etag);
}

} // namespace xcapclient::xcap
