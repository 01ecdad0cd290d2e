#include "modemmanager/modem.hpp"

#include "link/bearers.hpp"
#include "mbim/session.hpp"
#include "modemmanager/apn_settings.hpp"
#include "modemmanager/data_pause.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <libmm-glib.h>

namespace modemd {
namespace {

using namespace std::chrono_literals;
using Kind = Failure::Kind;
using Cause = DialFailure::Cause;
using remote::CallFailure;
using remote::Properties;

constexpr remote::Method createBearer{MM_DBUS_INTERFACE_MODEM, "CreateBearer", "(o)"};
/// It disconnects the bearer first, or ends its attempt.
constexpr remote::Method deleteBearer{MM_DBUS_INTERFACE_MODEM, "DeleteBearer", "()", 20s};
/// TS 24.301 10.3: a request for a PDN connection is given up after five times T3482, of 8 s.
constexpr remote::Method connectBearer{MM_DBUS_INTERFACE_BEARER, "Connect", "()", 60s};
constexpr remote::Method disconnectAll{MM_DBUS_INTERFACE_MODEM_SIMPLE, "Disconnect", "()", 20s};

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

/// ModemManager's names for the causes of TS 24.008 10.5.6.6 and TS 24.301 9.9.4.4, and for MBIM's statuses, which are
/// libmbim's before version 1.22.
Cause causeOf(const CallFailure& failure) {
    const auto among = [&](std::initializer_list<std::string_view> names) {
        return std::ranges::any_of(names, [&](auto name) { return failure.isNamed(name); });
    };
    if (among({"MissingOrUnknownApn", "UserAuthenticationFailed", "PdpAuthFailure", "OperatorDeterminedBarring",
               "RequestedApnNotSupported", "MissingOrUnknownDnnInSlice", "DnnNotSupportedInSlice",
               "InvalidAccessString", "InvalidUserNamePwd", "IncorrectPassword"})) {
        return Cause::Refused;
    }
    if (among({"UnknownPdpAddressOrType", "OnlyAllowed", "ServiceOptionNotSupported", "ServiceOptionNotSubscribed",
               "ActivationRejectedByGgsnOrGw", "ActivationRejectedUnspecified", "ServiceOptionNotAuthorizedInPlmn"})) {
        return Cause::RefusedFamily;
    }
    if (among({"Core.NotFound", "Core.TooMany", "Core.Connected", "MaximumNumberOfBearersReached",
               "ApnRestrictionIncompatible", "MaxActivatedContexts", "MobileEquipment.NoConnection"})) {
        return Cause::NoRoom;
    }
    if (failure.timedOut() || failure.is(G_IO_ERROR, G_IO_ERROR_CANCELLED) ||
        among({"Timeout", "NoNetwork", "Core.WrongState", "Core.Unauthorized", "Core.Cancelled", "Core.Aborted",
               "NoReply", "ServiceUnknown", "UnknownMethod", "Congestion"})) {
        return Cause::NotNow;
    }
    return Cause::Unknown;
}

bool hasLogin(const Apn& apn) {
    return !apn.user.empty() || !apn.password.empty();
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
        throw unavailable(cause);
    }
}

/// A network should narrow IPv4v6 down by itself (TS 23.401 5.3.1.1), but some refuse it, and so do some modems.
net::LinkConfig dialSomeFamily(const Properties& modem, const std::function<net::LinkConfig(MMBearerIpFamily)>& dial) {
    const auto supported = modem.number("SupportedIpFamilies");
    std::optional<DialFailure> verdict;
    for (const auto family : {MM_BEARER_IP_FAMILY_IPV4V6, MM_BEARER_IP_FAMILY_IPV4, MM_BEARER_IP_FAMILY_IPV6}) {
        try {
            if (supported == 0 || (supported & family) != 0) {
                return dial(family);
            }
        } catch (const DialFailure& failure) {
            if (!verdict || failure.cause != Cause::Unknown) {
                verdict.emplace(failure);
            }
            if (failure.cause != Cause::RefusedFamily && failure.cause != Cause::Unknown) {
                break;
            }
        }
    }
    throw verdict.value_or(DialFailure(Cause::NotNow, "the modem supports neither IPv4 nor IPv6"));
}

class ModemBearers final : public Bearers {
public:
    explicit ModemBearers(ManagedModem modem)
        : manager_(managerNamed(MM_DBUS_SERVICE).pinned()), modem_(std::move(modem)), apns_(manager_, modem_, bearer_) {
    }
    ~ModemBearers() override { disconnect(); }

private:
    /// Whether our bearer gets an interface of its own, on top of the data port.
    enum class Multiplex { ByDefault, Wanted, IfPossible };

    [[nodiscard]] Properties readModem() const { return manager_.read(modem_.path, MM_DBUS_INTERFACE_MODEM); }

    bool isRoaming() override {
        const auto state =
            manager_.readIfThere(modem_.path, MM_DBUS_INTERFACE_MODEM_MODEM3GPP).number("RegistrationState");
        return state == MM_MODEM_3GPP_REGISTRATION_STATE_ROAMING ||
               state == MM_MODEM_3GPP_REGISTRATION_STATE_ROAMING_SMS_ONLY ||
               state == MM_MODEM_3GPP_REGISTRATION_STATE_ROAMING_CSFB_NOT_PREFERRED;
    }

    std::vector<Apn> profiles() override { return apns_.profiles(); }
    std::vector<Apn> internetApns() override { return apns_.internetApns(); }

    std::vector<Session> sessions() override {
        std::vector<Session> result;
        const auto notes = net::Note::startingWith(notePrefix());
        for (const auto& path : readModem().texts("Bearers")) {
            const auto noted = std::ranges::find(notes, path, [](const auto& note) { return note.get("bearer"); });
            if (path != bearer_ && noted != notes.end()) {
                deleteNoted(*noted);
                continue;
            }
            const auto bearer = manager_.readIfThere(path, MM_DBUS_INTERFACE_BEARER);
            if (bearer.flag("Connected") && !bearer.text("Interface").empty()) {
                const auto settings = apns_.settingsOf(bearer);
                result.push_back({.apn = settings.text("apn"),
                                  .config = linkConfigOf(bearer),
                                  .ours = path == bearer_,
                                  .forInternet = !isTypedOtherwise(settings),
                                  .multiplexed = bearer.flag("Multiplexed")});
            }
        }
        // NetworkManager takes the data port down with its connection, and our interface with that.
        if (session_ && session_->isActive() && !result.empty()) {
            result.push_back({.ours = true});
        }
        return result;
    }

    Dialled dial(const Apn& apn, const std::vector<Session>& others, const PauseLeave& pause) override {
        const auto modem = readModem();
        requireRegistered(modem);
        const auto freePorts = modem.number("MaxActiveBearers") - std::ssize(others);
        const bool hasSessions = !modem_.mbimPort.empty() && modem.number("MaxActiveMultiplexedBearers") > 0;
        try {
            if (std::ranges::any_of(others, &Session::multiplexed) ||
                (!others.empty() && freePorts <= 0 && !hasSessions)) {
                return askManager(apn, Multiplex::Wanted, modem, freePorts);
            }
            if (!others.empty() && freePorts <= 0) {
                return {openSession(apn, others.front().config.interface, modem)};
            }
            // Under MBIM that leaves the last port to Internet data. Under QMI it would change the port's data format.
            return askManager(apn, hasSessions && freePorts == 1 ? Multiplex::IfPossible : Multiplex::ByDefault, modem,
                              freePorts);
        } catch (const DialFailure& failure) {
            if (failure.cause != Cause::NoRoom || others.empty()) {
                throw;
            }
            hangUp();
            pauseData(others, failure, pause.left());
        }
        return {askManager(apn, Multiplex::ByDefault, modem, 1, pause.withdrawn).config, true};
    }

    Dialled askManager(const Apn& apn, Multiplex multiplex, const Properties& modem, std::int64_t freePorts,
                       const std::stop_token& stop = {}) {
        bool exclusive = false;
        const auto config = dialSomeFamily(modem, [&](MMBearerIpFamily family) {
            for (;; multiplex = Multiplex::ByDefault) {
                try {
                    create(apn, family, multiplex != Multiplex::ByDefault, modem);
                    manager_.call(bearer_, connectBearer, nullptr, stop);
                    const auto bearer = manager_.read(bearer_, MM_DBUS_INTERFACE_BEARER);
                    exclusive = !bearer.flag("Multiplexed") && freePorts <= 1;
                    return linkConfigOf(bearer);
                } catch (const CallFailure& failure) {
                    hangUp();
                    const auto cause = failure.isNamed("Core.Unsupported") && multiplex == Multiplex::Wanted
                                           ? Cause::NoRoom
                                           : causeOf(failure);
                    if (multiplex != Multiplex::IfPossible || (cause != Cause::NoRoom && cause != Cause::Unknown)) {
                        throw DialFailure(cause, failure.what());
                    }
                }
            }
        });
        return {config, exclusive};
    }

    net::LinkConfig openSession(const Apn& apn, const std::string& dataPort, const Properties& modem) {
        const bool isPap = hasLogin(apn) && apns_.authenticationOf(apn) == MM_BEARER_ALLOWED_AUTH_PAP;
        const auto login = isPap ? MBIM_AUTH_PROTOCOL_PAP : MBIM_AUTH_PROTOCOL_CHAP;
        try {
            session_.emplace(modem_.mbimPort, dataPort, mayBeLost);
            return dialSomeFamily(modem, [&](MMBearerIpFamily family) {
                const auto one =
                    family == MM_BEARER_IP_FAMILY_IPV4 ? MBIM_CONTEXT_IP_TYPE_IPV4 : MBIM_CONTEXT_IP_TYPE_IPV6;
                return session_->activate(apn, family == MM_BEARER_IP_FAMILY_IPV4V6 ? MBIM_CONTEXT_IP_TYPE_IPV4V6 : one,
                                          hasLogin(apn) ? login : MBIM_AUTH_PROTOCOL_NONE);
            });
        } catch (const DialFailure& failure) {
            // Firmware that declares more sessions than it has seldom says so.
            throw DialFailure(failure.cause == Cause::Unknown ? Cause::NoRoom : failure.cause, failure.what());
        } catch (const Failure& failure) {
            throw DialFailure(session_ ? Cause::NotNow : Cause::NoRoom, failure.what());
        }
    }

    /// Only NetworkManager's connection is paused, and only where it is alone: nobody would bring another one back.
    void pauseData(const std::vector<Session>& others, const Failure& noRoom, std::chrono::seconds limit) {
        const auto device = others.size() == 1 ? DataPause::connectedDevice(modem_.path) : "";
        const auto cause = fmt::format("the data connection on {} leaves no room for another ({})",
                                       others.front().config.interface, noRoom.what());
        if (device.empty()) {
            throw unavailable(cause + "; switch mobile data off for the call");
        }
        if (limit == 0s) {
            throw Failure(Kind::NeedsPause, cause);
        }
        pause_.emplace(device, limit, [this] { manager_.call(modem_.path, disconnectAll, g_variant_new("(o)", "/")); });
    }

    void resumeData() override { pause_.reset(); }

    void create(const Apn& apn, MMBearerIpFamily family, bool multiplex, const Properties& modem) {
        const guint32 authentication = hasLogin(apn) ? apns_.authenticationOf(apn) : 0;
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
        if (hasLogin(apn)) {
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
            manager_.call(modem_.path, createBearer, g_variant_new("(@a{sv})", g_variant_dict_end(&settings)));
        bearer_ = remote::textOf(reply);
        noteOfBearer().save();
    }

    void hangUp() override {
        session_.reset();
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
        note.set("modem", modem_.path);
        note.set("bearer", bearer_);
        return note;
    }

    remote::Service manager_;
    ManagedModem modem_;
    std::string bearer_;
    ApnSettings apns_;
    std::optional<MbimSession> session_;
    std::optional<DataPause> pause_;
};

} // namespace

std::unique_ptr<Bearers> makeModemManagerBearers(const ManagedModem& modem) {
    return std::make_unique<ModemBearers>(modem);
}

void disconnectLeftoverBearers() {
    const Object<GDBusConnection> bus(g_bus_get_sync(G_BUS_TYPE_SYSTEM, nullptr, nullptr));
    for (const auto& note : net::Note::startingWith("bearer-")) {
        // Another worker may have made one meanwhile.
        if (bus && note.get("owner") != g_dbus_connection_get_unique_name(bus.get())) {
            deleteNoted(note);
        }
    }
    endLeftoverSessions();
    endLeftoverPauses();
}

} // namespace modemd
