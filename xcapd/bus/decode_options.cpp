#include "bus/decode_options.hpp"

#include "services/table.hpp"
#include "suggestion.hpp"

#include <algorithm>
#include <array>
#include <utility>
#include <xcapclient/error.hpp>

namespace xcapd {
namespace {

[[noreturn]] void refuseOptions(const std::string& message) {
    throw xcapclient::Error(xcapclient::ErrorCode::InvalidArgs, message);
}

/// One option's value. Its errors name the option, and quote no text: that may be a password under the wrong name.
class OptionValue {
public:
    OptionValue(const std::string& name, const sdbus::Variant& variant) : name_(name), variant_(variant) {}

    [[nodiscard]] const std::string& name() const { return name_; }
    [[nodiscard]] bool boolean() const { return as<bool>("a boolean (b)"); }
    [[nodiscard]] std::string string() const { return as<std::string>("a string (s)"); }

    [[nodiscard]] std::vector<std::string> strings() const {
        return as<std::vector<std::string>>("an array of strings (as)");
    }

    /// Bindings for languages with one integer type pick the D-Bus type themselves, so each will do.
    [[nodiscard]] unsigned number() const {
        return integer<std::uint32_t, std::int32_t, std::uint64_t, std::int64_t, std::uint16_t, std::int16_t,
                       std::uint8_t>();
    }

    [[nodiscard]] std::chrono::seconds timeout() const {
        const auto seconds = number();
        if (seconds < 1 || seconds > bus::longestTimeoutSeconds) {
            refuse(fmt::format("must be 1 to {} seconds, not {}", bus::longestTimeoutSeconds, seconds));
        }
        return std::chrono::seconds(seconds);
    }

    [[nodiscard]] xcapclient::Media media() const {
        const auto word = xcapclient::text::lower(string());
        if (word != "audio" && word != "video") {
            refuse("must be audio or video");
        }
        return word == "audio" ? xcapclient::Media::Audio : xcapclient::Media::Video;
    }

    [[nodiscard]] xcapclient::Unanswered when() const {
        using enum xcapclient::Unanswered;
        const auto word = xcapclient::text::lower(string());
        for (const auto& [name, reason] : {std::pair{"busy", Busy},
                                           {"no-answer", NoAnswer},
                                           {"not-reachable", NotReachable},
                                           {"not-registered", NotRegistered}}) {
            if (word == name) {
                return reason;
            }
        }
        refuse("must be busy, no-answer, not-reachable or not-registered");
    }

private:
    [[noreturn]] void refuse(std::string_view cause) const {
        refuseOptions(fmt::format("the option '{}' {}", name_, cause));
    }

    template <typename Type>
    [[nodiscard]] Type as(std::string_view description) const {
        if (!variant_.containsValueOfType<Type>()) {
            refuse(fmt::format("must be {}, but has the type {}", description, variant_.peekValueType()));
        }
        return variant_.get<Type>();
    }

    template <typename Type, typename... Others>
    [[nodiscard]] unsigned integer() const {
        if constexpr (sizeof...(Others) > 0) {
            if (!variant_.containsValueOfType<Type>()) {
                return integer<Others...>();
            }
        }
        const auto value = as<Type>("an integer (u)");
        if (!std::in_range<unsigned>(value)) {
            refuse(fmt::format("is out of range: {}", value));
        }
        return static_cast<unsigned>(value);
    }

    const std::string& name_;
    const sdbus::Variant& variant_;
};

struct OptionRow {
    std::string_view name;
    OptionSet set; ///< the smallest that has it
    void (*store)(DecodedOptions& options, const OptionValue& value);

    [[nodiscard]] bool isIn(OptionSet other) const {
        const bool forApply =
            other == OptionSet::Apply && (set == OptionSet::Write || name == "classes" || name == "with-all");
        return set == other || set == OptionSet::Call || forApply ||
               (other == OptionSet::Change && set != OptionSet::Explain);
    }
};

std::vector<OptionRow> optionRows() {
    using enum OptionSet;
    using To = DecodedOptions;
    using Value = OptionValue;
    std::vector<OptionRow> rows{
        {"timeout", Call, [](To& to, const Value& value) { to.call.timeout = value.timeout(); }},
        {"trace", Call, [](To& to, const Value& value) { to.call.trace = value.boolean(); }},
        {"pause-data", Call, [](To& to, const Value& value) { to.call.pauseData = value.boolean(); }},
        {"media", Query, [](To& to, const Value& value) { to.service.media = value.media(); }},
        {"classes", Query, [](To& to, const Value& value) { to.service.classes = value.number(); }},
        {"with-all", Query, [](To& to, const Value& value) { to.service.withAll = value.boolean(); }},
        {"if-version", Change, [](To& to, const Value& value) { to.service.ifVersion = value.string(); }},
        {"target", Change, [](To& to, const Value& value) { to.service.target = value.string(); }},
        {"timer", Change, [](To& to, const Value& value) { to.service.timer = value.number(); }},
        {"identities", Change, [](To& to, const Value& value) { to.service.identities = value.strings(); }},
        {"erase", Change, [](To& to, const Value& value) { to.service.erase = value.boolean(); }},
        {"per-call", Change, [](To& to, const Value& value) { to.service.perCall = value.boolean(); }},
        {"rule", Change, [](To& to, const Value& value) { to.service.rule = value.string(); }},
        {"callers", Change, [](To& to, const Value& value) { to.service.callers = value.strings(); }},
        {"anonymous", Change, [](To& to, const Value& value) { to.service.anonymous = value.boolean(); }},
        {"start", Change, [](To& to, const Value& value) { to.service.start = value.string(); }},
        {"end", Change, [](To& to, const Value& value) { to.service.end = value.string(); }},
        {"add", Change, [](To& to, const Value& value) { to.service.add = value.boolean(); }},
        {"remove", Change, [](To& to, const Value& value) { to.service.remove = value.boolean(); }},
        {"with-cfnl", Change, [](To& to, const Value& value) { to.service.withCfnl = value.boolean(); }},
        {"now", Change, [](To& to, const Value& value) { to.service.now = value.string(); }},
        {"password", Write, [](To& to, const Value& value) { to.service.password.emplace(value.string()); }},
        {"dry-run", Write, [](To& to, const Value& value) { to.service.dryRun = value.boolean(); }},
        {"from", Explain, [](To& to, const Value& value) { to.scenario.from = value.string(); }},
        {"to", Explain, [](To& to, const Value& value) { to.scenario.to = value.string(); }},
        {"anonymous", Explain, [](To& to, const Value& value) { to.scenario.anonymous = value.boolean(); }},
        {"roaming", Explain, [](To& to, const Value& value) { to.scenario.roaming = value.boolean(); }},
        {"video", Explain, [](To& to, const Value& value) { to.scenario.video = value.boolean(); }},
        {"international", Explain, [](To& to, const Value& value) { to.scenario.international = value.boolean(); }},
        {"to-home-country", Explain, [](To& to, const Value& value) { to.scenario.toHomeCountry = value.boolean(); }},
        {"emergency", Explain, [](To& to, const Value& value) { to.scenario.emergency = value.boolean(); }},
        {"when", Explain, [](To& to, const Value& value) { to.scenario.when = value.when(); }},
        {"at", Explain, [](To& to, const Value& value) { to.scenario.at = value.string(); }},
        {"now", Explain, [](To& to, const Value& value) { to.scenario.now = value.string(); }},
    };
    for (const auto& flag : xcapclient::simservs::forwardingFlags) {
        rows.push_back(
            {flag.name, Change, [](To& to, const Value& value) { to.service.flags[value.name()] = value.boolean(); }});
    }
    return rows;
}

xcapclient::State decodeState(const OptionValue& value) {
    using enum xcapclient::State;
    const auto word = xcapclient::text::lower(value.string());
    for (const auto state : {Active, Inactive, NotProvisioned, Mixed}) {
        if (word == name(state)) {
            return state;
        }
    }
    refuseOptions("the state must be active or inactive");
}

xcapclient::Wanted decodeStatus(const std::string& service, const bus::Dictionary& status,
                                const std::vector<OptionRow>& rows) {
    constexpr auto onlyShown = std::to_array<std::string_view>({"service",
                                                                "number",
                                                                "voicemail",
                                                                "then",
                                                                "then-number",
                                                                "then-voicemail",
                                                                "version",
                                                                "active-classes",
                                                                "password-required",
                                                                "overridden-by",
                                                                "other-rules",
                                                                "expired",
                                                                "group",
                                                                "summary",
                                                                "notes",
                                                                "changed",
                                                                "also-changed",
                                                                "requests",
                                                                "diff",
                                                                "all"});
    std::vector<std::string_view> settable{"target",    "timer", "identities", "callers",
                                           "anonymous", "start", "end",        "if-version"};
    for (const auto& flag : xcapclient::simservs::forwardingFlags) {
        settable.push_back(flag.name);
    }
    xcapclient::Wanted wanted{service};
    DecodedOptions decoded;
    for (const auto& [key, variant] : status) {
        const OptionValue value(key, variant);
        if (key == "state") {
            wanted.state = decodeState(value);
        } else if (key == "per-call") {
            wanted.perCall = value.boolean();
        } else if (key == "anonymous" && !value.boolean()) {
            refuseOptions("'anonymous' can only be true; leave it out, or erase the rule and make it again");
        } else if (key == "narrows") {
            wanted.narrows = value.string();
        } else if (std::ranges::count(settable, key) > 0) {
            std::ranges::find(rows, key, &OptionRow::name)->store(decoded, value);
        } else if (std::ranges::count(onlyShown, key) == 0) {
            settable.insert(settable.end(), {"state", "per-call"});
            refuseOptions(unknownWord("key", key, settable));
        }
    }
    wanted.options = std::move(decoded.service);
    return wanted;
}

} // namespace

DecodedOptions decodeOptions(const bus::Dictionary& options, OptionSet accepted) {
    const auto rows = optionRows();
    std::vector<std::string_view> names;
    for (const auto& row : rows) {
        if (row.isIn(accepted)) {
            names.push_back(row.name);
        }
    }

    DecodedOptions decoded;
    for (const auto& [name, variant] : options) {
        if (std::ranges::count(rows, name, &OptionRow::name) == 0) {
            refuseOptions(unknownWord("option", name, names));
        }
        // A name may have a row in each of two sets.
        const auto row = std::ranges::find_if(rows, [&wanted = name, accepted](const OptionRow& each) {
            return each.name == wanted && each.isIn(accepted);
        });
        if (row == rows.end()) {
            const std::vector<std::string> fitting(names.begin(), names.end());
            refuseOptions(fmt::format("the option '{}' does not fit this call, which takes only: {}", name,
                                      xcapclient::text::join(fitting, ", ")));
        }
        row->store(decoded, OptionValue(name, variant));
    }
    return decoded;
}

std::vector<xcapclient::Wanted> decodeWanted(const std::map<std::string, bus::Dictionary>& statuses) {
    const auto rows = optionRows();
    std::vector<xcapclient::Wanted> wanted;
    for (const auto& [service, status] : statuses) {
        try {
            wanted.push_back(decodeStatus(service, status, rows));
        } catch (const xcapclient::Error& error) {
            refuseOptions(fmt::format("{}: {}", xcapclient::text::excerpt(service), error.what()));
        }
    }
    return wanted;
}

xcapclient::Direction decodeDirection(std::string_view word) {
    constexpr std::array<std::string_view, 2> directions{"incoming", "outgoing"};
    const auto lower = xcapclient::text::lower(word);
    if (lower != directions[0] && lower != directions[1]) {
        refuseOptions(unknownWord("direction", word, directions));
    }
    return lower == directions[0] ? xcapclient::Direction::Incoming : xcapclient::Direction::Outgoing;
}

} // namespace xcapd
