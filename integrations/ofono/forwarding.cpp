#include "drivers.hpp"
#include "session.hpp"

#include <algorithm>
#include <array>
#include <glib.h>
#include <ofono/dbus.h>

namespace plugin {
namespace {

/// By TS 27.007's <reason>.
constexpr std::array<const char*, 6> reasons{"cfu", "cfb", "cfnr", "cfnrc", "all-forwarding", "conditional-forwarding"};
constexpr int noReply = 2;

/// What oFono fills in where no time was given.
constexpr int usualSeconds = 20;

/// oFono copies cfu's number into a record of EF_CFIS, which holds this many digits, and does not check the length.
constexpr std::size_t longestNumber = 20;

Session& sessionOf(ofono_call_forwarding* atom) {
    return *static_cast<Session*>(ofono_call_forwarding_get_data(atom));
}

std::string serviceFor(int reason) {
    return reasons.at(static_cast<std::size_t>(reason));
}

/// oFono has no name for "not logged in", so "not reachable" stands for both (IR.92 2.3.8).
Call callFor(bool on, int reason, int classes, Options options = {}) {
    if (serviceFor(reason) == "cfnrc") {
        options["with-cfnl"] = true;
    }
    return Call::toSwitch(on, serviceFor(reason), forClasses(classes, std::move(options)));
}

/// A target that is no number is shown as its URI, since oFono takes an empty number for "off".
ofono_phone_number numberOf(const Status& status) {
    const bool international = status.number.starts_with('+');
    auto text = status.number.empty() ? status.target : status.number.substr(international ? 1 : 0);
    // A character that is cut in two would make libdbus abort.
    std::ranges::replace_if(
        text, [](char character) { return !g_ascii_isprint(character); }, '?');
    if (text.size() > longestNumber) {
        text = text.substr(0, longestNumber - 3) + "...";
    }
    ofono_phone_number number{.type = international ? OFONO_NUMBER_TYPE_INTERNATIONAL : OFONO_NUMBER_TYPE_UNKNOWN};
    text.copy(number.number, longestNumber);
    return number;
}

/// oFono always passes a number and a time, and takes the one that was not given from its cache or its default. That
/// must not replace what the network holds.
Options registrationOptions(const std::string& subject, int reason, const ofono_phone_number& number, int seconds) {
    Options options;
    const bool timeAlone = subject == "VoiceNoReplyTimeout";
    const bool timeDialled = subject.ends_with('#') && (seconds != usualSeconds || subject.ends_with("*20#"));
    if (!timeAlone) {
        options["target"] = (number.type == OFONO_NUMBER_TYPE_INTERNATIONAL ? "+" : "") + std::string(number.number);
    }
    if ((timeAlone || timeDialled) && (reason == noReply || serviceFor(reason).ends_with("-forwarding"))) {
        options["timer"] = static_cast<std::uint32_t>(seconds);
    }
    return options;
}

void registerTarget(ofono_call_forwarding* atom, int reason, int classes, const ofono_phone_number* number, int seconds,
                    ofono_call_forwarding_set_cb_t callback, void* data) {
    auto& session = sessionOf(atom);
    const auto options = registrationOptions(session.subject(), reason, *number, seconds);
    session.change(callFor(true, reason, classes, options), {callback, data});
}

template <bool On>
void switchForwarding(ofono_call_forwarding* atom, int reason, int classes, ofono_call_forwarding_set_cb_t callback,
                      void* data) {
    sessionOf(atom).change(callFor(On, reason, classes), {callback, data});
}

void eraseTarget(ofono_call_forwarding* atom, int reason, int classes, ofono_call_forwarding_set_cb_t callback,
                 void* data) {
    sessionOf(atom).change(callFor(false, reason, classes, {{"erase", true}}), {callback, data});
}

void queryForwarding(ofono_call_forwarding* atom, int reason, int classes, ofono_call_forwarding_query_cb_t callback,
                     void* data) {
    const auto service = serviceFor(reason);
    sessionOf(atom).read(service, classes, [=](const Result& result, const Statuses& statuses) {
        std::vector<ofono_call_forwarding_condition> conditions;
        for (const auto& [each, status] : activeIn(statuses, service)) {
            conditions.push_back({1, each, numberOf(status), static_cast<int>(status.timer.value_or(usualSeconds))});
        }
        callback(&result, static_cast<int>(conditions.size()), conditions.data(), data);
    });
}

int probeForwarding(ofono_call_forwarding* atom, unsigned /*vendor*/, void* /*data*/) {
    ofono_call_forwarding_set_data(atom, new Session(OFONO_CALL_FORWARDING_INTERFACE, {"*#002#"},
                                                     [atom] { ofono_call_forwarding_register(atom); }));
    return 0;
}

} // namespace

ofono_call_forwarding_driver forwardingDriver(const char* name) {
    return {.name = name,
            .probe = probeForwarding,
            .remove = [](ofono_call_forwarding* atom) { delete &sessionOf(atom); },
            .activation = switchForwarding<true>,
            .registration = registerTarget,
            .deactivation = switchForwarding<false>,
            .erasure = eraseTarget,
            .query = queryForwarding};
}

} // namespace plugin
