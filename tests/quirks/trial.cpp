#include "trial.hpp"

#include "config/configuration.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <thread>

namespace quirks {

xcapclient::Configuration& configurationOf(xcapclient::Settings& settings);

/// An explicit instantiation may name a private member, so the library needs no way in for tests.
template <auto member>
struct SettingsAccess {
    friend xcapclient::Configuration& configurationOf(xcapclient::Settings& settings) { return *(settings.*member); }
};
template struct SettingsAccess<&xcapclient::Settings::configuration_>;

void setPatience(xcapclient::Settings& settings, std::chrono::milliseconds patience) {
    configurationOf(settings).write.patience = patience;
}

namespace {

using xcapclient::ErrorCode;

constexpr std::chrono::milliseconds shortPatience{20};

void require(bool condition, std::string_view otherwise) {
    if (!condition) {
        throw std::logic_error(std::string(otherwise));
    }
}

/// A server can only be particular about identities where the card has several, and one with a plus.
xcapsim::Subscriber subscriberFor(const std::vector<std::string>& quirks) {
    const auto on = [&quirks](const char* quirk) { return std::ranges::count(quirks, quirk) > 0; };
    auto subscriber = xcapsim::defaultSubscriber();
    if (on("last-identity") || on("guess-403") || on("plus-escaped")) {
        // A barring password travels in a SIP URI.
        const bool password = on("barring-password");
        subscriber.impus = {"sip:+15555550100@example.org", password ? "sip:me@example.org" : "tel:+15555550100"};
    }
    return subscriber;
}

/// What the card needs to meet a server with these quirks.
std::vector<std::string> cardQuirksFor(const xcapsim::Switches& server) {
    std::vector<std::string> quirks;
    if (server.on("gba-u")) {
        quirks.emplace_back("gba-u");
    }
    if (server.on("number-identity")) {
        quirks.emplace_back("msisdn");
    }
    return quirks;
}

/// The rule that takes the job's voice calls, or null.
const Rule* ruleInEffect(const Job& job, const Effects& effects) {
    for (const auto& rule : effects.services.at(job.element).rules) {
        if (rule.conditions == job.conditions && rule.inEffect && !rule.video) {
            return &rule;
        }
    }
    return nullptr;
}

bool isOn(const Job& job, const Effects& effects) {
    return job.conditions ? ruleInEffect(job, effects) != nullptr : effects.services.at(job.element).on;
}

/// Whether it is a standing rule of a service that is to end, and does the same as the job's rule.
bool endsWith(const Job& job, const Rule& rule) {
    return job.makesRule() && !job.rule &&
           job.conditions == rule.conditions + (rule.conditions.empty() ? "" : " ") + "validity" &&
           rule.parties == partyOf(job.party);
}

void requireDone(const Job& job, bool on, const Effects& after) {
    const auto& service = after.services.at(job.element);
    require(isOn(job, after) == on, "false success: the service is not as asked");
    for (const auto& rule : service.rules) {
        require(!endsWith(job, rule) || !rule.inEffect, "false success: rule " + rule.id + " has no end");
        if (rule.conditions == job.conditions && rule.inEffect) {
            require(on, "false success: a variant is still in effect");
            require(!job.makesRule() || rule.from == "2000-01-01T00:00:00", "the rule starts at " + rule.from);
            require(rule.until == job.end, "false success: the rule ends at " + rule.until);
            require((rule.fallback && &rule != ruleInEffect(job, after)) ||
                        rule.parties == partyOf(job.caller) + partyOf(job.party),
                    "false success: rule " + rule.id + " names " + rule.parties);
        }
    }
    require(!on || !job.timer || service.timers.contains(std::to_string(*job.timer)),
            "false success: the timer is not set");
}

/// All that the job has no business with. The order of forwarding rules decides which one wins.
Effects withoutJob(const Job& job, Effects effects) {
    auto& service = effects.services.at(job.element);
    // A rule that allows every call has to give way to any barring.
    std::erase_if(service.rules, [&job](const Rule& rule) {
        return rule.conditions == job.conditions || endsWith(job, rule) ||
               (rule.conditions.empty() && rule.allow == "true");
    });
    service.on = false;
    if (job.timer) {
        service.timers.clear();
    }
    return effects;
}

/// A fallback rule keeps its number, and is named where it is switched off.
void requireFallbacksKept(const Service& before, const Service& after, const xcapclient::Status& status) {
    for (const auto& old : before.rules) {
        const auto now = std::ranges::find(after.rules, old.id, &Rule::id);
        if (old.fallback && now != after.rules.end()) {
            require(now->parties == old.parties, old.id + " has lost its number");
            require(!old.inEffect || now->inEffect ||
                        (status.state != xcapclient::State::Active &&
                         std::ranges::count(status.alsoChanged, "rule/" + old.id) > 0),
                    old.id + " was switched off unasked, or is not named");
        }
    }
}

bool keepsOrder(const Service& before, const Service& after) {
    auto next = after.rules.begin();
    return std::ranges::all_of(before.rules, [&](const Rule& rule) {
        next = std::find_if(next, after.rules.end(), [&rule](const Rule& other) { return other.id == rule.id; });
        return next != after.rules.end();
    });
}

void requireOnlyThatDone(const Job& job, bool on, const Effects& before, const Effects& after,
                         const xcapclient::Status& status) {
    require((status.state == xcapclient::State::Active) == on, "the status is not as asked");
    requireDone(job, on, after);
    require(withoutJob(job, after) == withoutJob(job, before), "something else has changed");
    require(keepsOrder(before.services.at(job.element), after.services.at(job.element)),
            "a rule is lost, or their order has changed");
    requireFallbacksKept(before.services.at(job.element), after.services.at(job.element), status);
}

} // namespace

Trial::Trial(const std::vector<std::string>& quirks, const std::string& document)
    : subscriber_(subscriberFor(quirks)),
      network_({.listen = {"127.0.0.1", 0}, .bsfListen = {"127.0.0.1", 0}, .subscriber = subscriber_},
               [this](const xcapsim::Exchange& exchange) {
                   const std::lock_guard lock(mutex_);
                   const auto target = exchange.request.originForm();
                   const auto node = target.find("/~~/");
                   requests_ +=
                       fmt::format("    {} {} {} {}\n", exchange.response.status, exchange.request.method,
                                   node == std::string::npos ? "" : target.substr(node),
                                   exchange.response.status >= 400 ? exchange.response.body.substr(0, 300) : "");
               }) {
    for (const auto& quirk : quirks) {
        network_.switches().enable(xcapsim::SwitchKind::Quirk, quirk);
    }
    // Only a UE that runs GBA_U can answer that realm.
    if (has("uicc-realm")) {
        network_.switches().enable(xcapsim::SwitchKind::Quirk, "gba-u");
    }
    // The first guess has to be wrong for its 403 to be seen.
    if (has("guess-403")) {
        network_.switches().enable(xcapsim::SwitchKind::Quirk, "last-identity");
    }
    network_.load(document);
    network_.listen();
    xcapclient::Settings settings;
    settings.set("xcap-root", network_.xcapRoot()).set("bsf", network_.bsfUrl());
    if (has("user-agent")) {
        settings.set("user-agent", "Operator-UE/1.0");
    }
    if (has("header")) {
        settings.set("header", "X-IMEI: 490154203237518");
    }
    if (const auto card = cardQuirksFor(network_.switches()); subscriber_.impus.size() > 1 || !card.empty()) {
        settings.set("sim", "at:" + modem_.emplace(subscriber_, card).link());
    } else {
        settings.set("sim", "soft").set("imsi", subscriber_.imsi).set("mnc-length", "2");
        settings.set("k", xcapsim::toHex(subscriber_.k)).set("opc", xcapsim::toHex(subscriber_.opc));
    }
    // A lag that is counted in reads could outlast a short patience on a busy machine.
    if (!has("stale-reads")) {
        setPatience(settings, shortPatience);
    }
    client_.emplace(settings);
}

bool Trial::has(std::string_view quirk) {
    return network_.switches().on(quirk);
}

/// Empty where the change must succeed.
std::set<ErrorCode> Trial::expectedErrors(const Job& job, bool on) {
    if (!on) {
        // RFC 4825 8.2.3 would put a new cp:conditions after cp:actions, where the schema forbids it.
        const bool unmarkable = job.service == "cfu" && has("no-conditions") && has("only-conditions");
        const bool readOnly = has("read-only-rules") &&
                              std::ranges::any_of(stored().services.at(job.element).rules, [&job](const Rule& rule) {
                                  return rule.conditions == job.conditions && rule.inEffect && rule.id.ends_with("-vm");
                              });
        // A rule under an inactive element is marked too, or it would wake with that.
        const bool needsMarker = job.conditions && (has("inactive-services") || isOn(job, stored()));
        return unmarkable || readOnly || (needsMarker && has("only-attribute")) ? std::set{ErrorCode::Rejected}
                                                                                : std::set<ErrorCode>();
    }
    const bool allowsAll = job.bars() && (has("allow-all") || has("allow-all-deactivated"));
    const bool newRule =
        job.makesRule() || (job.conditions && has("empty-rulesets")) || (allowsAll && !job.conditions->empty());
    const bool asleep = job.conditions && has("inactive-services");
    const bool timerInRule = has("timer-in-rule") || has("timer-in-conditions");
    const bool timerOutsideRule = job.timer && (!timerInRule || has("timer-missing") || newRule);
    const bool changesActions = job.forwards() || allowsAll || (job.bars() && has("no-actions"));
    const bool changesBehaviour = job.service == "oir";

    const bool inexpressible = (has("only-attribute") && (job.conditions || changesBehaviour)) ||
                               (has("only-rule") && (!job.conditions || asleep || timerOutsideRule)) ||
                               (has("only-conditions") && (!job.conditions || asleep || newRule || changesActions)) ||
                               (has("only-document") && has("no-etag"));
    std::set<ErrorCode> errors;
    if (inexpressible || (job.timer && has("timer-refused"))) {
        errors.insert(ErrorCode::Rejected);
    }
    const bool noModel = has("needs-media") && has("empty-rulesets");
    if (newRule && (inexpressible || noModel || has("no-new-rules"))) {
        errors.insert(ErrorCode::NotProvisioned);
    }
    // The card's country is unknown, so only the document can tell how a local number is to be written.
    const bool local = job.forwards() && !job.party.starts_with('+');
    if (local && (has("international-targets") || (has("own-context") && has("empty-rulesets")))) {
        errors.insert(newRule ? ErrorCode::NotProvisioned : ErrorCode::Rejected);
    }
    const bool forbidden = job.makesRule() && (has("no-validity") || has("capabilities"));
    if (forbidden) {
        errors.insert(ErrorCode::NotProvisioned);
    }
    return errors;
}

xcapclient::Options Trial::optionsFor(const Job& job, bool on) {
    xcapclient::Options options;
    if (on && job.forwards()) {
        options.target = job.party;
        options.timer = job.timer;
    } else if (on && !job.party.empty()) {
        options.identities = {{job.party}};
    }
    if (on && job.makesRule()) {
        options.rule = job.rule;
        options.end = job.end + "Z";
        options.callers = job.caller.empty() ? std::nullopt : std::optional(std::vector{job.caller});
    }
    if (job.bars() && (has("barring-password") || has("password-500"))) {
        options.password = xcapclient::Secret("1234");
    }
    return options;
}

void Trial::change(const Job& job, bool on, int formsLeft) {
    auto before = stored();
    const auto expected = expectedErrors(job, on);
    xcapclient::Status status;
    try {
        const auto options = optionsFor(job, on);
        status = on ? client_->activate(job.service, options) : client_->deactivate(job.subject(), options);
    } catch (const xcapclient::Error& error) {
        const auto said = fmt::format("{}: {}", name(error.code()), error.what());
        require(stored() == before, "changed, in spite of " + said);
        // A call risks the password once, so each refused form of write takes a call of its own.
        if (formsLeft > 0 && has("barring-password") && said.find("try again") != std::string::npos) {
            change(job, on, formsLeft - 1);
            return;
        }
        require(expected.contains(error.code()), said);
        require(on || !has("fallback-rules") || !has("read-only-rules") || said.find("-vm") != std::string::npos,
                "the rule in the way is not named in " + said);
        return;
    }
    // Such a server switches other barring off by itself, which has to be named.
    if (on && job.bars() && has("exclusive-barring")) {
        for (auto& rule : before.services.at(job.element).rules) {
            rule.inEffect = rule.inEffect && std::ranges::count(status.alsoChanged, "rule/" + rule.id) == 0;
        }
    }
    requireOnlyThatDone(job, on, before, stored(), status);
    require(expected.empty(), "it succeeded on a server that should not allow it");
}

void Trial::query(const Job& job) {
    const auto effects = stored();
    const auto status = client_->query(job.subject());
    require((status.state == xcapclient::State::Active) == isOn(job, effects), "the state is wrong");
    if (const auto* rule = ruleInEffect(job, effects); rule != nullptr && job.forwards()) {
        require(partyOf(status.target.value_or("")) == rule->parties, "the target is wrong");
        require(!job.timer || status.timer == job.timer, "the timer is wrong");
        require(status.end.value_or("").substr(0, rule->until.size()) == rule->until, "the end is wrong");
    }
}

std::optional<ErrorCode> Trial::failureUnder(xcapsim::SwitchKind kind, std::string_view name,
                                             const xcapclient::Options& options) {
    network_.switches().enable(kind, name);
    const auto before = network_.document();
    try {
        client_->activate("cfu", options);
    } catch (const xcapclient::Error& error) {
        // An undo leaves the meaning as it was, but not the white space.
        const bool unchanged = options.rule ? stored() == Effects(before.value()) : network_.document() == before;
        return unchanged ? std::optional(error.code()) : std::nullopt;
    }
    return std::nullopt;
}

bool Trial::restores(const Job& job) {
    change(job, true);
    const auto backup = network_.document().value();
    client_->deactivate(job.subject(), {.erase = true});
    const bool gone = !isOn(job, stored());
    client_->restore(backup);
    return gone && stored() == Effects(backup);
}

std::string Trial::runUnder(const std::vector<std::string>& faults, const Job& job) {
    const auto before = stored();
    network_.switches().enableAll({}, faults);
    const auto atLast = [this] {
        std::this_thread::sleep_for(std::chrono::milliseconds(network_.switches().number("late-write", 0).value_or(0)));
        return stored();
    };
    try {
        try {
            const auto status =
                client_->activate(job.service, optionsFor(job, true), {.timeout = std::chrono::milliseconds(500)});
            requireOnlyThatDone(job, true, before, atLast(), status);
        } catch (const xcapclient::Error& error) {
            require(error.code() == ErrorCode::Unconfirmed || atLast() == before,
                    fmt::format("changed, in spite of {}: {}", name(error.code()), error.what()));
        }
    } catch (const std::exception& error) {
        const std::lock_guard lock(mutex_);
        return fmt::format("activate {}: {}\n{}", job.service, error.what(), requests_);
    }
    return {};
}

std::string Trial::runAfterStandingRule(const Job& job) {
    try {
        client_->activate(job.service, optionsFor({job.service, job.element, {}, job.party}, true));
    } catch (const xcapclient::Error&) {
        // The other jobs judge that.
    }
    return run(job);
}

std::string Trial::run(const Job& job) {
    const char* step = "activate";
    try {
        change(job, true);
        // A rule that could not be made is not there to be asked about.
        if (!job.makesRule() || isOn(job, stored())) {
            step = "query";
            query(job);
            step = "deactivate";
            change(job, false);
        }
    } catch (const std::exception& error) {
        const std::lock_guard lock(mutex_);
        return fmt::format("{} {}: {}\n{}", step, job.service, error.what(), requests_);
    }
    const std::lock_guard lock(mutex_);
    requests_.clear();
    return {};
}

} // namespace quirks
