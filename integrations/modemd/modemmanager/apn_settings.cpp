#include "modemmanager/apn_settings.hpp"

#include "link/linked_bearers.hpp"

#include <ModemManager.h>
#include <algorithm>

namespace modemd {
namespace {

using remote::Properties;

/// Of a profile, or of a bearer's settings.
Apn apnOf(const Properties& settings) {
    return {settings.text("apn"), settings.text("user"), settings.text("password")};
}

bool isTypedInternet(const Properties& settings) {
    return (settings.number("apn-type") & MM_BEARER_APN_TYPE_DEFAULT) != 0;
}

} // namespace

// "Initial" says nothing about the purpose.
bool isTypedOtherwise(const Properties& settings) {
    return (settings.number("apn-type") & ~std::int64_t{MM_BEARER_APN_TYPE_INITIAL}) != 0 && !isTypedInternet(settings);
}

std::vector<Apn> ApnSettings::profiles() {
    std::vector<Apn> result;
    for (const auto& profile : profiles_.list()) {
        if (!profile.text("apn").empty()) {
            result.emplace_back(apnOf(profile)).forXcap = profiles_.isForXcap(profile);
        }
    }
    return result;
}

std::vector<Apn> ApnSettings::internetApns() {
    std::vector<Apn> result;
    for (const auto& settings : knownSettings()) {
        if (!isForAnotherService(settings)) {
            result.push_back(apnOf(settings));
        }
    }
    return result;
}

/// Those of the user's bearers that have been connected, of the default profiles, and of the attach.
std::vector<Properties> ApnSettings::knownSettings() {
    std::vector<Properties> result;
    // ModemManager lists the newest first, and keeps a bearer when it is disconnected.
    for (const auto& path : manager_.read(modem_, MM_DBUS_INTERFACE_MODEM).texts("Bearers")) {
        const auto bearer = manager_.readIfThere(path, MM_DBUS_INTERFACE_BEARER);
        const auto stats = bearer.nested("Stats");
        if (path != ours_ && stats.number("attempts") > stats.number("failed-attempts")) {
            result.push_back(settingsOf(bearer));
        }
    }
    for (const auto& profile : profiles_.list()) {
        if (isTypedInternet(profile) && profile.flag("profile-enabled", true)) {
            result.push_back(profile);
        }
    }
    result.push_back(attachSettings());
    return result;
}

/// The network may give another APN than the modem has asked for. Only the request is sure to have the login.
Properties ApnSettings::attachSettings() const {
    const auto network = manager_.readIfThere(modem_, MM_DBUS_INTERFACE_MODEM_MODEM3GPP);
    const auto path = network.text("InitialEpsBearer");
    const auto given =
        path.size() > 1 ? manager_.readIfThere(path, MM_DBUS_INTERFACE_BEARER).nested("Properties") : Properties();
    const auto asked = network.nested("InitialEpsBearerSettings");
    return given.text("apn").empty() || net::isSameApn(given.text("apn"), asked.text("apn")) ? asked : given;
}

/// A bearer seldom has a type, so the profiles of its APN speak for it.
bool ApnSettings::isForAnotherService(const Properties& settings) {
    auto all = profiles_.list();
    std::erase_if(all, [&](const auto& profile) { return !net::isSameApn(profile.text("apn"), settings.text("apn")); });
    all.push_back(settings);
    return isTypedOtherwise(settings) ||
           (std::ranges::any_of(all, isTypedOtherwise) && std::ranges::none_of(all, isTypedInternet));
}

guint32 ApnSettings::authenticationOf(const Apn& apn) {
    for (const auto& list : {knownSettings(), profiles_.list()}) {
        for (const auto& settings : list) {
            if (net::isSameApn(settings.text("apn"), apn.name) && settings.text("user") == apn.user) {
                return static_cast<guint32>(settings.number("allowed-auth"));
            }
        }
    }
    return MM_BEARER_ALLOWED_AUTH_UNKNOWN;
}

Properties ApnSettings::settingsOf(const Properties& bearer) {
    auto settings = bearer.nested("Properties");
    if (const auto id = settings.number("profile-id", -1); id >= 0) {
        for (const auto& profile : profiles_.list()) {
            if (profile.number("profile-id", -1) == id) {
                return profile;
            }
        }
    }
    return settings;
}

} // namespace modemd
