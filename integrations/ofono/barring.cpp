#include "drivers.hpp"
#include "session.hpp"

#include <algorithm>
#include <array>
#include <ofono/dbus.h>

namespace plugin {
namespace {

/// TS 27.007's <fac>.
struct Facility {
    std::string_view code;
    const char* service;
    std::string_view property; ///< of which it is a value; "disabled" comes as the group
    bool isGroup = false;
};

constexpr std::array<Facility, 8> facilities{{
    {"AO", "ocb", "VoiceOutgoing"},
    {"OI", "ocb-intl", "VoiceOutgoing"},
    {"OX", "ocb-intl-exhc", "VoiceOutgoing"},
    {"AG", "outgoing-barring", "VoiceOutgoing", true},
    {"AI", "icb", "VoiceIncoming"},
    {"IR", "icb-roaming", "VoiceIncoming"},
    {"AC", "incoming-barring", "VoiceIncoming", true},
    {"AB", "all-barring", "", true},
}};

Session& sessionOf(ofono_call_barring* atom) {
    return *static_cast<Session*>(ofono_call_barring_get_data(atom));
}

/// oFono has these eight and no others.
const Facility& facilityFor(std::string_view code) {
    return facilities.at(
        static_cast<std::size_t>(std::ranges::find(facilities, code, &Facility::code) - facilities.begin()));
}

/// A property has one value, and oFono counts on the network to drop the last one (TS 22.088). On Ut each is a rule by
/// itself. What the property cannot show stays.
Call callToChoose(const Facility& chosen, const Options& options) {
    Call call{"Apply", {}, options};
    for (const auto& each : facilities) {
        if (each.property == chosen.property && !each.isGroup) {
            call.wanted[each.service]["state"] = std::string(each.code == chosen.code ? "active" : "inactive");
        }
    }
    return call;
}

void setBarring(ofono_call_barring* atom, const char* code, int enable, const char* password, int classes,
                ofono_call_barring_set_cb_t callback, void* data) {
    auto& session = sessionOf(atom);
    const auto facility = facilityFor(code);
    const auto options =
        forClasses(classes, *password == '\0' ? Options() : Options{{"password", std::string(password)}});
    session.change(session.isSettingProperty() ? callToChoose(facility, options)
                                               : Call::toSwitch(enable != 0, facility.service, options),
                   {callback, data});
}

void queryBarring(ofono_call_barring* atom, const char* code, int classes, ofono_call_barring_query_cb_t callback,
                  void* data) {
    const std::string service = facilityFor(code).service;
    sessionOf(atom).read(service, classes, [=](const Result& result, const Statuses& statuses) {
        int barred = 0;
        for (const auto& active : activeIn(statuses, service)) {
            barred |= active.first;
        }
        callback(&result, barred, data);
    });
}

/// All facilities share one password.
void changePassword(ofono_call_barring* atom, const char* /*code*/, const char* current, const char* next,
                    ofono_call_barring_set_cb_t callback, void* data) {
    sessionOf(atom).change({"ChangePassword", {current, next}}, {callback, data});
}

int probeBarring(ofono_call_barring* atom, unsigned /*vendor*/, void* /*data*/) {
    ofono_call_barring_set_data(
        atom, new Session(OFONO_CALL_BARRING_INTERFACE, {"*#330#"}, [atom] { ofono_call_barring_register(atom); }));
    return 0;
}

} // namespace

ofono_call_barring_driver barringDriver(const char* name) {
    return {.name = name,
            .probe = probeBarring,
            .remove = [](ofono_call_barring* atom) { delete &sessionOf(atom); },
            .set = setBarring,
            .query = queryBarring,
            .set_passwd = changePassword};
}

} // namespace plugin
