#include "bus/encode_results.hpp"

#include "bus_names.hpp"
#include "reason.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <concepts>
#include <fmt/format.h>

namespace xcapd {

using xcapclient::text::wellFormed;

namespace {

template <std::integral Value>
sdbus::Variant variantOf(Value value) {
    return sdbus::Variant(value);
}

sdbus::Variant variantOf(std::string_view text) {
    return sdbus::Variant(wellFormed(text));
}

sdbus::Variant variantOf(std::vector<std::string> texts) {
    std::ranges::transform(texts, texts.begin(), wellFormed);
    return sdbus::Variant(texts);
}

sdbus::Variant variantOf(const std::vector<xcapclient::PlannedRequest>& requests) {
    std::vector<bus::Dictionary> encoded;
    encoded.reserve(requests.size());
    for (const auto& request : requests) {
        encoded.push_back({{"method", variantOf(request.method)},
                           {"uri", variantOf(request.uri)},
                           {"body", variantOf(request.body)}});
    }
    return sdbus::Variant(encoded);
}

template <typename Value>
void addIfAny(bus::Dictionary& dictionary, const char* key, const std::optional<Value>& value) {
    if (value) {
        dictionary.emplace(key, variantOf(*value));
    }
}

/// For a text, or a list of them.
template <typename Texts>
void addIfAny(bus::Dictionary& dictionary, const char* key, const Texts& texts) {
    if (!texts.empty()) {
        dictionary.emplace(key, variantOf(texts));
    }
}

} // namespace

bus::Dictionary encode(const xcapclient::Status& status) {
    bus::Dictionary encoded{{"service", variantOf(status.service)}, {"state", variantOf(name(status.state))}};
    addIfAny(encoded, "target", status.target);
    addIfAny(encoded, "number", status.number);
    addIfAny(encoded, "timer", status.timer);
    addIfAny(encoded, "identities", status.identities);
    addIfAny(encoded, "per-call", status.perCall);
    for (const auto& [flag, value] : status.flags) {
        encoded.emplace(wellFormed(flag), variantOf(value));
    }
    addIfAny(encoded, "password-required", status.passwordRequired);
    addIfAny(encoded, "overridden-by", status.overriddenBy);
    addIfAny(encoded, "other-rules", status.otherRules);
    addIfAny(encoded, "callers", status.callers);
    addIfAny(encoded, "anonymous", status.anonymous);
    addIfAny(encoded, "start", status.start);
    addIfAny(encoded, "end", status.end);
    addIfAny(encoded, "expired", status.expired);
    addIfAny(encoded, "group", status.group);
    addIfAny(encoded, "narrows", status.narrows);
    addIfAny(encoded, "voicemail", status.voicemail);
    addIfAny(encoded, "then", status.then);
    addIfAny(encoded, "then-number", status.thenNumber);
    addIfAny(encoded, "then-voicemail", status.thenVoicemail);
    addIfAny(encoded, "active-classes", status.activeClasses);
    addIfAny(encoded, "version", status.version);
    addIfAny(encoded, "summary", status.summary);
    addIfAny(encoded, "notes", status.notes);
    if (status.changed) {
        encoded.emplace("changed", variantOf(*status.changed));
        encoded.emplace("also-changed", variantOf(status.alsoChanged));
    }
    addIfAny(encoded, "requests", status.requests);
    addIfAny(encoded, "diff", status.diff);
    if (!status.all.empty()) {
        encoded.emplace("all", sdbus::Variant(encode(status.all)));
    }
    return encoded;
}

std::map<std::string, bus::Dictionary> encode(const std::vector<xcapclient::Status>& statuses) {
    std::map<std::string, bus::Dictionary> encoded;
    for (const auto& status : statuses) {
        encoded.emplace(wellFormed(status.service), encode(status));
    }
    return encoded;
}

std::map<std::string, std::string> encode(const std::map<std::string, xcapclient::State>& states) {
    std::map<std::string, std::string> encoded;
    for (const auto& [service, state] : states) {
        encoded.emplace(wellFormed(service), name(state));
    }
    return encoded;
}

std::vector<bus::Dictionary> encode(const std::vector<xcapclient::Step>& steps) {
    std::vector<bus::Dictionary> encoded;
    encoded.reserve(steps.size());
    for (const auto& step : steps) {
        encoded.push_back({{"step", variantOf(step.name)},
                           {"ok", variantOf(step.ok)},
                           {"text", variantOf(step.text)},
                           {"error", variantOf(step.error ? name(*step.error) : std::string_view())},
                           {"ms", variantOf(static_cast<unsigned>(step.duration.count()))}});
        addIfAny(encoded.back(), "settings", step.settings);
        addIfAny(encoded.back(), "calls", step.calls);
        addIfAny(encoded.back(), "failed-change", step.failedChange);
    }
    return encoded;
}

std::vector<bus::Dictionary> encode(const std::vector<xcapclient::UserIdentity>& identities) {
    std::vector<bus::Dictionary> encoded;
    encoded.reserve(identities.size());
    for (const auto& [uri, source, inUse] : identities) {
        encoded.push_back({{"uri", variantOf(uri)}, {"source", variantOf(source)}, {"in-use", variantOf(inUse)}});
    }
    return encoded;
}

bus::Dictionary encode(const xcapclient::Explanation& explanation) {
    bus::Dictionary encoded{{"outcome", variantOf(name(explanation.outcome))},
                            {"reason", variantOf(explanation.reason)}};
    addIfAny(encoded, "target", explanation.target);
    addIfAny(encoded, "rule", explanation.rule);
    addIfAny(encoded, "service", explanation.service);
    return encoded;
}

bus::Dictionary encode(const Restoration& restoration) {
    auto encoded = encode(restoration.status);
    encoded.erase("service");
    encoded.erase("state");
    return encoded;
}

std::string encode(const XmlText& xml) {
    std::string encoded;
    for (std::string_view rest = xml.text; !rest.empty();) {
        const auto before = rest;
        const auto character = xcapclient::text::takeCodePoint(rest).value_or(0);
        const auto bytes = before.substr(0, before.size() - rest.size());
        // XML 1.0 2.2 leaves out only the noncharacters U+FFFE and U+FFFF.
        if (xcapclient::text::isNoncharacter(character) && character != 0xFFFE && character != 0xFFFF) {
            encoded += fmt::format("&#x{:X};", static_cast<unsigned>(character));
        } else {
            encoded += bytes;
        }
    }
    return wellFormed(encoded);
}

sdbus::Error encode(const Failure& failure) {
    return {bus::ErrorName(bus::errorPrefix + failure.name),
            bus::withReason(wellFormed(failure.message), name(failure.reason))};
}

} // namespace xcapd
