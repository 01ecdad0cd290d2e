#include "modemmanager/apn_settings.hpp"

#include "link/bearers.hpp"
#include "qmi/port.hpp"
#include "wait.hpp"

#include <ModemManager.h>
#include <algorithm>
#include <utility>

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

ApnSettings::ApnSettings(const remote::Service& manager, const ManagedModem& modem, const std::string& ours)
    : manager_(manager), modem_(modem), ours_(ours),
      updates_(manager.bus(),
               {nullptr, modem.path.c_str(), MM_DBUS_INTERFACE_MODEM_MODEM3GPP_PROFILEMANAGER, "Updated"},
               [this](auto...) { keptUntil_ = {}; }) {}

/// None where the modem does not tell. ModemManager asks the modem each time, so its answer is kept until it signals a
/// change, and for a minute at most, since it does not see every one.
std::vector<Properties> ApnSettings::storedProfiles() {
    using namespace std::chrono_literals;
    constexpr remote::Method method{MM_DBUS_INTERFACE_MODEM_MODEM3GPP_PROFILEMANAGER, "List", "(aa{sv})", 5s};
    drain(g_main_context_get_thread_default()); // signals wait there
    const auto now = std::chrono::steady_clock::now();
    if (now < keptUntil_) {
        return kept_;
    }
    kept_.clear();
    forUt_.reset();
    try {
        for (auto& profile : remote::children(remote::child(manager_.call(modem_.path, method), 0))) {
            kept_.emplace_back(std::move(profile));
        }
        keptUntil_ = now + 1min;
    } catch (const remote::CallFailure& failure) {
        g_debug("no profiles: %s", failure.what());
    }
    return kept_;
}

/// Of a stored profile. ModemManager drops that bit of a QMI profile's type, so the modem is asked.
bool ApnSettings::isForXcap(const Properties& profile) {
    if (!forUt_ && !modem_.qmiPort.empty()) {
        std::set<std::int64_t> ids;
        for (const auto& each : kept_) {
            ids.insert(each.number("profile-id"));
        }
        try {
            forUt_ = QmiPort(modem_.qmiPort, QmiPort::Framing::Plain).profilesForUt(ids);
        } catch (const Failure& failure) {
            g_debug("no types of profiles: %s", failure.what());
            forUt_.emplace();
        }
    }
    return (profile.number("apn-type") & MM_BEARER_APN_TYPE_XCAP) != 0 ||
           (forUt_ && forUt_->contains(profile.number("profile-id")));
}

std::vector<Apn> ApnSettings::profiles() {
    std::vector<Apn> result;
    for (const auto& profile : storedProfiles()) {
        if (!profile.text("apn").empty()) {
            result.emplace_back(apnOf(profile)).forXcap = isForXcap(profile);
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
    for (const auto& path : manager_.read(modem_.path, MM_DBUS_INTERFACE_MODEM).texts("Bearers")) {
        const auto bearer = manager_.readIfThere(path, MM_DBUS_INTERFACE_BEARER);
        const auto stats = bearer.nested("Stats");
        if (path != ours_ && stats.number("attempts") > stats.number("failed-attempts")) {
            result.push_back(settingsOf(bearer));
        }
    }
    for (const auto& profile : storedProfiles()) {
        if (isTypedInternet(profile) && profile.flag("profile-enabled", true)) {
            result.push_back(profile);
        }
    }
    result.push_back(attachSettings());
    return result;
}

/// The network may give another APN than the modem has asked for. Only the request is sure to have the login.
Properties ApnSettings::attachSettings() const {
    const auto network = manager_.readIfThere(modem_.path, MM_DBUS_INTERFACE_MODEM_MODEM3GPP);
    const auto path = network.text("InitialEpsBearer");
    const auto given =
        path.size() > 1 ? manager_.readIfThere(path, MM_DBUS_INTERFACE_BEARER).nested("Properties") : Properties();
    const auto asked = network.nested("InitialEpsBearerSettings");
    return given.text("apn").empty() || isSameApn(given.text("apn"), asked.text("apn")) ? asked : given;
}

/// A bearer seldom has a type, so the profiles of its APN speak for it.
bool ApnSettings::isForAnotherService(const Properties& settings) {
    auto all = storedProfiles();
    std::erase_if(all, [&](const auto& profile) { return !isSameApn(profile.text("apn"), settings.text("apn")); });
    all.push_back(settings);
    return isTypedOtherwise(settings) ||
           (std::ranges::any_of(all, isTypedOtherwise) && std::ranges::none_of(all, isTypedInternet));
}

guint32 ApnSettings::authenticationOf(const Apn& apn) {
    for (const auto& list : {knownSettings(), storedProfiles()}) {
        for (const auto& settings : list) {
            if (isSameApn(settings.text("apn"), apn.name) && settings.text("user") == apn.user) {
                return static_cast<guint32>(settings.number("allowed-auth"));
            }
        }
    }
    return MM_BEARER_ALLOWED_AUTH_UNKNOWN;
}

Properties ApnSettings::settingsOf(const Properties& bearer) {
    auto settings = bearer.nested("Properties");
    if (const auto id = settings.number("profile-id", -1); id >= 0) {
        for (const auto& profile : storedProfiles()) {
            if (profile.number("profile-id", -1) == id) {
                return profile;
            }
        }
    }
    return settings;
}

} // namespace modemd
