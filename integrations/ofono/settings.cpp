#include "drivers.hpp"
#include "session.hpp"

#include <ofono/dbus.h>

namespace plugin {
namespace {

/// Of TS 27.007 7.4. Each of these services has one switch for all calls.
constexpr int voice = 1;
constexpr int video = 16;

/// <m> of TS 27.007's +CLIP, +COLP and +CDIP.
enum Presentation { NotPresented = 0, Presented = 1, PresentationUnknown = 2 };

/// <m> of +CLIR.
enum Restriction { RestrictionNotProvisioned = 0, TemporaryAllowed = 4 };

Session& sessionOf(ofono_call_settings* atom) {
    return *static_cast<Session*>(ofono_call_settings_get_data(atom));
}

void querySwitch(ofono_call_settings* atom, const std::string& service, int whenOn,
                 ofono_call_settings_status_cb_t callback, void* data) {
    sessionOf(atom).read(service, voice, [=](const Result& result, const Statuses& statuses) {
        callback(&result, statuses.contains(service) && statuses.at(service).active() ? whenOn : NotPresented, data);
    });
}

/// Ut has no such service. Without an answer, oFono would call it disabled.
void queryCalledLine(ofono_call_settings* /*atom*/, ofono_call_settings_status_cb_t callback, void* data) {
    const Result result{OFONO_ERROR_TYPE_NO_ERROR, 0};
    callback(&result, PresentationUnknown, data);
}

/// "Default" switches oir off, which shows the number, so the subscription's mode is always "allowed". With the mode
/// "restricted", oFono would answer *#31# with "disabled" while the number is hidden.
void queryRestriction(ofono_call_settings* atom, ofono_call_settings_clir_cb_t callback, void* data) {
    sessionOf(atom).read("oir", voice, [=](const Result& result, const Statuses& statuses) {
        const auto status = statuses.contains("oir") ? statuses.at("oir") : Status();
        const auto whenShown = status.perCall ? OFONO_CLIR_OPTION_SUPPRESSION : OFONO_CLIR_OPTION_DEFAULT;
        callback(&result, status.active() ? OFONO_CLIR_OPTION_INVOCATION : whenShown,
                 status.state == "not-provisioned" ? RestrictionNotProvisioned : TemporaryAllowed, data);
    });
}

void setRestriction(ofono_call_settings* atom, int mode, ofono_call_settings_set_cb_t callback, void* data) {
    const auto options = mode == OFONO_CLIR_OPTION_SUPPRESSION ? Options{{"per-call", true}} : Options();
    sessionOf(atom).change(Call::toSwitch(mode == OFONO_CLIR_OPTION_INVOCATION, "oir", options), {callback, data});
}

void setWaiting(ofono_call_settings* atom, int mode, int classes, ofono_call_settings_set_cb_t callback, void* data) {
    sessionOf(atom).change(Call::toSwitch(mode != 0, "cw", forClasses(classes)), {callback, data});
}

int probeSettings(ofono_call_settings* atom, unsigned /*vendor*/, void* /*data*/) {
    ofono_call_settings_set_data(atom, new Session(OFONO_CALL_SETTINGS_INTERFACE, {"*#31#", "*#43#"},
                                                   [atom] { ofono_call_settings_register(atom); }));
    return 0;
}

} // namespace

ofono_call_settings_driver settingsDriver(const char* name) {
    return {.name = name,
            .probe = probeSettings,
            .remove = [](ofono_call_settings* atom) { delete &sessionOf(atom); },
            .clip_query = [](auto* atom, auto shown, void* data) { querySwitch(atom, "oip", Presented, shown, data); },
            .cdip_query = queryCalledLine,
            .colp_query = [](auto* atom, auto shown, void* data) { querySwitch(atom, "tip", Presented, shown, data); },
            .clir_query = queryRestriction,
            .colr_query = [](auto* atom, auto shown, void* data) { querySwitch(atom, "tir", Presented, shown, data); },
            .clir_set = setRestriction,
            .cw_query = [](auto* atom, int /*classes*/, auto shown,
                           void* data) { querySwitch(atom, "cw", voice | video, shown, data); },
            .cw_set = setWaiting};
}

} // namespace plugin
