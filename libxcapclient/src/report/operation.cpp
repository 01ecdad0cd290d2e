#include "report/operation.hpp"

#include <algorithm>
#include <array>
#include <fmt/format.h>
#include <utility>

namespace xcapclient::report {
namespace {

constexpr std::size_t shortBody = 512;

/// Writes "PREFIX NAME TYPE: VALUE" for each option that is set, with the D-Bus type.
struct OptionWriter {
    Fields& fields;
    std::string_view prefix;

    void add(std::string_view name, std::string_view type, std::string_view value,
             Field::Trust trust = Field::Trust::Harmless) const {
        fields.push_back({fmt::format("{} {} {}", prefix, name, type), std::string(value), trust});
    }
    void word(std::string_view name, std::string_view value) const { add(name, "s", value); }
    void truth(std::string_view name, bool value) const { add(name, "b", value ? "true" : "false"); }
    void text(std::string_view name, const std::optional<std::string>& value) const {
        if (value) {
            add(name, "s", *value, Field::Trust::Foreign);
        }
    }
    void number(std::string_view name, std::optional<unsigned> value) const {
        if (value) {
            add(name, "u", std::to_string(*value));
        }
    }
    void ifSet(std::initializer_list<std::pair<std::string_view, bool>> switches) const {
        for (const auto& [name, isSet] : switches) {
            if (isSet) {
                truth(name, true);
            }
        }
    }
    /// A line for each entry. An empty list has one without a value.
    void list(std::string_view name, const std::optional<std::vector<std::string>>& values) const {
        for (const auto& value :
             values && values->empty() ? std::vector{std::string()} : values.value_or(std::vector<std::string>())) {
            add(name, "as", value, Field::Trust::Foreign);
        }
    }

    void all(const Options& options) const {
        text("target", options.target);
        number("timer", options.timer);
        list("identities", options.identities);
        list("callers", options.callers);
        text("rule", options.rule);
        text("start", options.start);
        text("end", options.end);
        text("now", options.now);
        text("if-version", options.ifVersion);
        number("classes", options.classes);
        if (options.media) {
            word("media", options.media == Media::Audio ? "audio" : "video");
        }
        if (options.password) {
            word("password", "0000");
        }
        for (const auto& [name, value] : options.flags) {
            truth(name, value);
        }
        ifSet({{"erase", options.erase},
               {"per-call", options.perCall},
               {"dry-run", options.dryRun},
               {"anonymous", options.anonymous},
               {"add", options.add},
               {"remove", options.remove},
               {"with-cfnl", options.withCfnl},
               {"with-all", options.withAll}});
    }
};

} // namespace

Invocation Invocation::of(Action action, std::string_view service, const Options& options) {
    const auto* method = action == Action::Query ? "Query" : action == Action::Activate ? "Activate" : "Deactivate";
    return Invocation{method, {}, action != Action::Query}.with(service).with(options);
}

Invocation Invocation::ofMmi(std::string code, const simservs::Request& request, const Options& options) {
    if (const auto& password = request.options.password; password && !options.password) {
        const auto at = code.rfind(password->reveal());
        code = at == std::string::npos ? "" : code.replace(at, password->reveal().size(), "0000");
    }
    return Invocation{"Mmi", {}, request.action != Action::Query}.with(code, Field::Trust::MmiCode).with(options);
}

Invocation Invocation::of(const Scenario& scenario) {
    auto call = Invocation{"Explain"}.with(scenario.direction == Direction::Incoming ? "incoming" : "outgoing",
                                           Field::Trust::Harmless);
    const OptionWriter write{call.fields, "option"};
    write.text("from", scenario.from);
    write.text("to", scenario.to);
    write.text("at", scenario.at);
    write.text("now", scenario.now);
    if (scenario.when) {
        constexpr std::array words{"busy", "no-answer", "not-reachable", "not-registered"};
        write.word("when", words.at(static_cast<std::size_t>(*scenario.when)));
    }
    write.ifSet({{"anonymous", scenario.anonymous},
                 {"roaming", scenario.roaming},
                 {"video", scenario.video},
                 {"international", scenario.international},
                 {"to-home-country", scenario.toHomeCountry},
                 {"emergency", scenario.emergency}});
    return call;
}

Invocation& Invocation::with(std::string_view argument, Field::Trust trust) {
    fields.push_back({"argument", std::string(argument), trust});
    return *this;
}

Invocation& Invocation::with(const Options& options) {
    OptionWriter{fields, "option"}.all(options);
    changes = changes && !options.dryRun;
    return *this;
}

Invocation& Invocation::with(const Wanted& wanted) {
    fields.push_back({"wanted", wanted.service});
    const OptionWriter write{fields, "status"};
    if (wanted.state) {
        write.word("state", name(*wanted.state));
    }
    if (wanted.perCall) {
        write.truth("per-call", *wanted.perCall);
    }
    write.text("narrows", wanted.narrows);
    write.all(wanted.options);
    return *this;
}

std::string Body::text() const {
    const auto whole = model ? model->text() : "";
    return whole.substr(0, head) + middle + whole.substr(whole.size() - tail);
}

Operation::Operation(Invocation asked, std::string lineName) : call(std::move(asked)), line(std::move(lineName)) {
    const auto room = std::ranges::find_if(call.fields, [this](const Field& field) {
        const auto size = sizeof field + field.key.size() + field.value.size();
        const bool fits = bytes + size <= mostBytes / 2;
        bytes += fits ? size : 0;
        return !fits;
    });
    leftOut = static_cast<std::size_t>(call.fields.end() - room);
    call.fields = {call.fields.begin(), room};
    if (!call.body.empty()) {
        add("input", "the body that was given", std::exchange(call.body, {}));
    }
}

void Operation::add(std::string_view layer, std::string_view text, std::string_view body) {
    const std::lock_guard lock(mutex_);
    Event event{std::chrono::round<std::chrono::milliseconds>(std::chrono::steady_clock::now() - start_),
                std::string(layer), std::string(text)};
    body = body.substr(0, longestBody);
    auto& last = text.starts_with('>') ? lastSent_ : lastReceived_;
    const auto model = last && body.size() > shortBody ? last->text() : "";
    const auto [head, tail] = sharedEnds<std::string_view>(body, model);
    const auto middle = body.substr(head, body.size() - head - tail);
    const auto size = sizeof event + text.size() + middle.size();
    if (leftOut > 0 || bytes + size > mostBytes) {
        ++leftOut;
        return;
    }
    if (!body.empty()) {
        event.body =
            std::make_shared<const Body>(Body{model.empty() ? nullptr : last, head, tail, std::string(middle)});
        last = body.size() > shortBody ? event.body : last;
    }
    bytes += size;
    events.push_back(std::move(event));
}

} // namespace xcapclient::report
