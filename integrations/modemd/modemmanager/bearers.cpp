#include "modemmanager/bearers.hpp"

#include "link/linked_bearers.hpp"
#include "link/note.hpp"
#include "modemmanager/profiles.hpp"
#include "remote.hpp"

#include <algorithm>
#include <fmt/core.h>
#include <libmm-glib.h>

namespace modemd::mmbearers {
namespace {

using namespace std::chrono_literals;
using Kind = Failure::Kind;
using remote::CallFailure;
using remote::Properties;

constexpr remote::Method getAll{"org.freedesktop.DBus.Properties", "GetAll", "(a{sv})"};
constexpr remote::Method createBearer{MM_DBUS_INTERFACE_MODEM, "CreateBearer", "(o)"};
/// It disconnects the bearer first, or ends its attempt.
constexpr remote::Method deleteBearer{MM_DBUS_INTERFACE_MODEM, "DeleteBearer", "()", 20s};
/// TS 24.301 10.3: a request for a PDN connection is given up after five times T3482, of 8 s.
constexpr remote::Method connectBearer{MM_DBUS_INTERFACE_BEARER, "Connect", "()", 60s};

remote::Service managerNamed(const std::string& busName) {
    return {"ModemManager", busName, Kind::Unavailable};
}

/// A note names ModemManager by its unique name, which only this run of the bus gives to it and to no other.
void deleteNoted(const net::Note& note) {
    const auto modem = note.get("modem");
    const auto bearer = note.get("bearer");
    try {
        const auto manager = managerNamed(note.get("manager"));
        if (note.get("bus") == g_dbus_connection_get_guid(manager.bus()) && g_variant_is_object_path(bearer.c_str())) {
            manager.call(modem, deleteBearer, g_variant_new("(o)", bearer.c_str()));
        }
    } catch (const CallFailure& failure) {
        const bool gone = failure.isNamed(".ServiceUnknown") || failure.isNamed(".NameHasNoOwner") ||
                          failure.isNamed(".UnknownMethod") || failure.isNamed(".UnknownObject") ||
                          failure.isNamed(".Core.NotFound") || failure.isNamed(".Core.InvalidArgs");
        if (!gone) {
            g_warning("cannot delete the bearer %s yet: %s", bearer.c_str(), failure.what());
            return;
        }
    }
    note.remove();
}

net::IpConfig ipConfigOf(const Properties& given) {
    using Method = net::IpConfig::Method;
    const auto method = given.number("method");
    return {.method = method == MM_BEARER_IP_METHOD_STATIC ? Method::Static
                      : method == MM_BEARER_IP_METHOD_DHCP ? Method::Automatic
                      : method == MM_BEARER_IP_METHOD_PPP  ? Method::Ppp
                                                           : Method::None,
            .address = net::Address::parse(given.text("address")),
            .gateway = net::Address::parse(given.text("gateway")),
            .dns = {given.text("dns1"), given.text("dns2"), given.text("dns3")},
            .mtu = static_cast<unsigned>(given.number("mtu"))};
}

net::LinkConfig linkConfigOf(const Properties& bearer) {
    return {bearer.text("Interface"), ipConfigOf(bearer.nested("Ip4Config")), ipConfigOf(bearer.nested("Ip6Config"))};
}

/// Of a profile, or of a bearer's settings.
Apn apnOf(const Properties& settings) {
    return {settings.text("apn"), settings.text("user"), settings.text("password"),
            (settings.number("apn-type") & MM_BEARER_APN_TYPE_XCAP) != 0};
}

bool isTypedInternet(const Properties& settings) {
    return (settings.number("apn-type") & MM_BEARER_APN_TYPE_DEFAULT) != 0;
}

/// Such as IMS or MMS, and not the Internet as well. "Initial" says nothing about the purpose.
bool isTypedOtherwise(const Properties& settings) {
    return (settings.number("apn-type") & ~std::int64_t{MM_BEARER_APN_TYPE_INITIAL}) != 0 && !isTypedInternet(settings);
}

/// What a failure to connect means.
enum class Cause {
    Refused,       ///< by the network, whatever the IP family
    RefusedFamily, ///< by the network, which may take another family
    NoRoom,        ///< for one more connection
    NotNow,        ///< nothing that we could ask in another way would help
    Unknown,
};

/// ModemManager's names for the causes of TS 24.008 10.5.6.6 and TS 24.301 9.9.4.4, and libmbim's for MBIM's statuses.
Cause causeOf(const CallFailure& failure) {
    const auto among = [&](std::initializer_list<std::string_view> names) {
        return std::ranges::any_of(names, [&](auto name) { return failure.isNamed(name); });
    };
    if (among({"MissingOrUnknownApn", "UserAuthenticationFailed", "PdpAuthFailure", "OperatorDeterminedBarring",
               "RequestedApnNotSupported", "MissingOrUnknownDnnInSlice", "DnnNotSupportedInSlice",
               "InvalidAccessString", "InvalidUserNamePwd"})) {
        return Cause::Refused;
    }
    if (among({"UnknownPdpAddressOrType", "OnlyAllowed", "ServiceOptionNotSupported", "ServiceOptionNotSubscribed",
               "ActivationRejectedByGgsnOrGw", "ActivationRejectedUnspecified", "ServiceOptionNotAuthorizedInPlmn"})) {
        return Cause::RefusedFamily;
    }
    if (among({"Core.NotFound", "Core.TooMany", "Core.Connected", "MaximumNumberOfBearersReached",
               "ApnRestrictionIncompatible", "MaxActivatedContexts"})) {
        return Cause::NoRoom;
    }
    if (failure.timedOut() || among({"Timeout", "NoNetwork", "Core.WrongState", "Core.Unauthorized", "Core.Cancelled",
                                     "Core.Aborted", "NoReply", "ServiceUnknown", "UnknownMethod", "Congestion"})) {
        return Cause::NotNow;
    }
    return Cause::Unknown;
}

void requireRegistered(const Properties& modem) {
    const auto state = modem.number("State");
    const auto power = modem.number("PowerState");
    const char* cause = nullptr;
    if (state == MM_MODEM_STATE_LOCKED) {
        cause = "the card is locked; enter its PIN in the modem manager";
    } else if (state == MM_MODEM_STATE_FAILED) {
        cause = "ModemManager cannot use the modem; `mmcli --modem any` says why";
    } else if (state < MM_MODEM_STATE_ENABLED) {
        cause = "the modem is switched off; switch the radio on, for example with `mmcli --modem any --enable`";
    } else if (state < MM_MODEM_STATE_REGISTERED) {
        cause = power == MM_MODEM_POWER_STATE_LOW || power == MM_MODEM_POWER_STATE_OFF
                    ? "the modem is in low power; switch the radio on, or leave flight mode"
                    : "the modem is not registered with a network; see that the radio is on, and try again where there "
                      "is coverage";
    } else if (state == MM_MODEM_STATE_CONNECTING) {
        cause = "the modem is busy making another connection; try again";
    }
    if (cause != nullptr) {
        throw Failure(Kind::Unavailable, cause);
    }
}

class ModemBearers final : public net::LinkedBearers {
public:
    explicit ModemBearers(std::string modem)
        : manager_(managerNamed(MM_DBUS_SERVICE).pinned()), modem_(std::move(modem)), profiles_(manager_, modem_) {}
    ~ModemBearers() override { disconnect(); }

private:
    Properties read(const std::string& path, const char* interface) const {
        return Properties(remote::child(manager_.call(path, getAll, g_variant_new("(s)", interface)), 0));
    }

    /// Empty where the object has gone, or lacks the interface, as a modem does until it is enabled.
    Properties readIfThere(const std::string& path, const char* interface) const {
        try {
            return read(path, interface);
        } catch (const CallFailure& failure) {
            if (failure.timedOut()) {
                throw;
            }
            return {};
        }
    }

    bool isRoaming() override {
        const auto state = readIfThere(modem_, MM_DBUS_INTERFACE_MODEM_MODEM3GPP).number("RegistrationState");
        return state == MM_MODEM_3GPP_REGISTRATION_STATE_ROAMING ||
               state == MM_MODEM_3GPP_REGISTRATION_STATE_ROAMING_SMS_ONLY ||
               state == MM_MODEM_3GPP_REGISTRATION_STATE_ROAMING_CSFB_NOT_PREFERRED;
    }

    std::vector<Apn> profiles() override {
        std::vector<Apn> result;
        for (const auto& profile : profiles_.list()) {
            if (!profile.text("apn").empty()) {
                result.push_back(apnOf(profile));
            }
        }
        return result;
    }

    std::vector<Apn> internetApns() override {
        std::vector<Apn> result;
        for (const auto& settings : knownSettings()) {
            if (!isForAnotherService(settings)) {
                result.push_back(apnOf(settings));
            }
        }
        return result;
    }

    /// Those of the user's bearers that have been connected, of the default profiles, and of the attach.
    std::vector<Properties> knownSettings() const {
        std::vector<Properties> result;
        // ModemManager lists the newest first, and keeps a bearer when it is disconnected.
        for (const auto& path : read(modem_, MM_DBUS_INTERFACE_MODEM).texts("Bearers")) {
            const auto bearer = readIfThere(path, MM_DBUS_INTERFACE_BEARER);
            const auto stats = bearer.nested("Stats");
            if (path != bearer_ && stats.number("attempts") > stats.number("failed-attempts")) {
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
    Properties attachSettings() const {
        const auto network = readIfThere(modem_, MM_DBUS_INTERFACE_MODEM_MODEM3GPP);
        const auto path = network.text("InitialEpsBearer");
        const auto given =
            path.size() > 1 ? readIfThere(path, MM_DBUS_INTERFACE_BEARER).nested("Properties") : Properties();
        const auto asked = network.nested("InitialEpsBearerSettings");
        return given.text("apn").empty() || net::isSameApn(given.text("apn"), asked.text("apn")) ? asked : given;
    }

    /// A bearer seldom has a type, so the profiles of its APN speak for it.
    bool isForAnotherService(const Properties& settings) const {
        auto all = profiles_.list();
        std::erase_if(all,
                      [&](const auto& profile) { return !net::isSameApn(profile.text("apn"), settings.text("apn")); });
        all.push_back(settings);
        return isTypedOtherwise(settings) ||
               (std::ranges::any_of(all, isTypedOtherwise) && std::ranges::none_of(all, isTypedInternet));
    }

    /// PAP or CHAP, as the modem's own settings for that APN have it; 0 leaves the choice to ModemManager.
    guint32 authenticationOf(const Apn& apn) const {
        for (const auto& list : {knownSettings(), profiles_.list()}) {
            for (const auto& settings : list) {
                if (net::isSameApn(settings.text("apn"), apn.name) && settings.text("user") == apn.user) {
                    return static_cast<guint32>(settings.number("allowed-auth"));
                }
            }
        }
        return MM_BEARER_ALLOWED_AUTH_UNKNOWN;
    }

    /// A bearer that was asked for by its profile has its APN and type only there.
    Properties settingsOf(const Properties& bearer) const {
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

    std::vector<Session> sessions() override {
        std::vector<Session> result;
        const auto notes = net::Note::startingWith(notePrefix());
        for (const auto& path : read(modem_, MM_DBUS_INTERFACE_MODEM).texts("Bearers")) {
            const auto noted = std::ranges::find(notes, path, [](const auto& note) { return note.get("bearer"); });
            if (path != bearer_ && noted != notes.end()) {
                deleteNoted(*noted);
                continue;
            }
            const auto bearer = readIfThere(path, MM_DBUS_INTERFACE_BEARER);
            if (bearer.flag("Connected") && !bearer.text("Interface").empty()) {
                const auto settings = settingsOf(bearer);
                result.push_back({.apn = settings.text("apn"),
                                  .config = linkConfigOf(bearer),
                                  .ours = path == bearer_,
                                  .forInternet = !isTypedOtherwise(settings),
                                  .multiplexed = bearer.flag("Multiplexed")});
            }
        }
        return result;
    }

    Dialled dial(const Apn& apn, const std::vector<Session>& others) override {
        const auto modem = read(modem_, MM_DBUS_INTERFACE_MODEM);
        requireRegistered(modem);
        // With a port free, the driver's default is right: to ask for multiplexing fails where the kernel lacks it.
        const auto freePorts = modem.number("MaxActiveBearers") - std::ssize(others);
        const bool multiplex =
            std::ranges::any_of(others, &Session::multiplexed) || (!others.empty() && freePorts <= 0);
        connectSomeFamily(apn, others, multiplex, modem);
        const auto bearer = read(bearer_, MM_DBUS_INTERFACE_BEARER);
        return {linkConfigOf(bearer), !bearer.flag("Multiplexed") && freePorts <= 1};
    }

    /// A network should narrow IPv4v6 down by itself (TS 23.401 5.3.1.1), but some refuse it, and so do some modems.
    void connectSomeFamily(const Apn& apn, const std::vector<Session>& others, bool multiplex,
                           const Properties& modem) {
        const auto supported = modem.number("SupportedIpFamilies");
        std::optional<Failure> verdict;
        for (const auto family : {MM_BEARER_IP_FAMILY_IPV4V6, MM_BEARER_IP_FAMILY_IPV4, MM_BEARER_IP_FAMILY_IPV6}) {
            if (supported != 0 && (supported & family) == 0) {
                continue;
            }
            try {
                create(apn, family, multiplex, modem);
                manager_.call(bearer_, connectBearer);
                return;
            } catch (const CallFailure& failure) {
                hangUp();
                const auto cause = causeOf(failure);
                if (!others.empty() && (cause == Cause::NoRoom || (multiplex && failure.isNamed("Core.Unsupported")))) {
                    throw noRoom(others.front(), failure);
                }
                if (cause == Cause::Refused || cause == Cause::RefusedFamily) {
                    verdict.emplace(Kind::Refused, failure.what());
                } else if (!verdict || cause == Cause::NotNow) {
                    verdict.emplace(Kind::Unavailable, failure.what());
                }
                if (cause != Cause::RefusedFamily && cause != Cause::Unknown) {
                    break;
                }
            }
        }
        throw verdict.value_or(Failure(Kind::Unavailable, "the modem supports neither IPv4 nor IPv6"));
    }

    static Failure noRoom(const Session& other, const Failure& failure) {
        return {Kind::Unavailable,
                fmt::format(
                    "the data connection on {} leaves no room for another ({}); switch mobile data off for the call{}",
                    other.config.interface, failure.what(),
                    other.multiplexed ? ""
                                      : ", or connect it with multiplexing (ModemManager's multiplex=required) "
                                        "where the modem and the kernel support that")};
    }

    void create(const Apn& apn, MMBearerIpFamily family, bool multiplex, const Properties& modem) {
        const bool hasLogin = !apn.user.empty() || !apn.password.empty();
        const guint32 authentication = hasLogin ? authenticationOf(apn) : 0;
        GVariantDict settings;
        g_variant_dict_init(&settings, nullptr);
        g_variant_dict_insert(&settings, "apn", "s", apn.name.c_str());
        g_variant_dict_insert(&settings, "ip-type", "u", family);
        // Whether to connect while roaming is xcapd's decision.
        g_variant_dict_insert(&settings, "allow-roaming", "b", TRUE);
        // Simple.Connect, which NetworkManager calls, takes over any bearer whose settings equal its own. This one
        // sets ours apart, and means nothing outside CDMA. A "profile-name" would use up an AT modem's profiles.
        if ((modem.number("CurrentCapabilities") & MM_MODEM_CAPABILITY_CDMA_EVDO) == 0) {
            g_variant_dict_insert(&settings, "rm-protocol", "u", MM_MODEM_CDMA_RM_PROTOCOL_ASYNC);
        }
        if (hasLogin) {
            g_variant_dict_insert(&settings, "user", "s", apn.user.c_str());
            g_variant_dict_insert(&settings, "password", "s", apn.password.c_str());
        }
        if (authentication != 0) {
            g_variant_dict_insert(&settings, "allowed-auth", "u", authentication);
        }
        if (multiplex) {
            g_variant_dict_insert(&settings, "multiplex", "u", MM_BEARER_MULTIPLEX_SUPPORT_REQUESTED);
        }
        const auto reply =
            manager_.call(modem_, createBearer, g_variant_new("(@a{sv})", g_variant_dict_end(&settings)));
        bearer_ = g_variant_get_string(remote::child(reply, 0).get(), nullptr);
        noteOfBearer().save();
    }

    void hangUp() override {
        if (!bearer_.empty()) {
            deleteNoted(noteOfBearer());
            bearer_.clear();
        }
    }

    [[nodiscard]] std::string notePrefix() const {
        return fmt::format("bearer-{}{}-", g_dbus_connection_get_guid(manager_.bus()), manager_.busName());
    }

    [[nodiscard]] net::Note noteOfBearer() const {
        net::Note note(notePrefix() + bearer_.substr(bearer_.rfind('/') + 1));
        note.set("bus", g_dbus_connection_get_guid(manager_.bus()));
        note.set("owner", g_dbus_connection_get_unique_name(manager_.bus()));
        note.set("manager", manager_.busName());
        note.set("modem", modem_);
        note.set("bearer", bearer_);
        return note;
    }

    remote::Service manager_;
    std::string modem_;
    mutable StoredProfiles profiles_;
    std::string bearer_;
};

} // namespace
} // namespace modemd::mmbearers

namespace modemd {

std::unique_ptr<Bearers> makeModemManagerBearers(const std::string& modemPath) {
    return std::make_unique<mmbearers::ModemBearers>(modemPath);
}

void disconnectLeftoverBearers() {
    const Object<GDBusConnection> bus(g_bus_get_sync(G_BUS_TYPE_SYSTEM, nullptr, nullptr));
    for (const auto& note : net::Note::startingWith("bearer-")) {
        // Another worker may have made one meanwhile.
        if (bus && note.get("owner") != g_dbus_connection_get_unique_name(bus.get())) {
            mmbearers::deleteNoted(note);
        }
    }
}

} // namespace modemd
