#include "ofono/ofono.hpp"

#include "link/bearers.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <fmt/format.h>

namespace modemd::ofono {
namespace {

constexpr const char* contextInterface = "org.ofono.ConnectionContext";
/// oFono keeps contexts on the disk, so ours are known by their name, which outlasts even a loss of power.
constexpr const char* ourContextName = "xcap-modemd";
/// There is no type for XCAP. ConnMan takes an "internet" context over, the MMS and IMS daemons take theirs, and for
/// "mms" oFono sets an address and a route itself. For this one it only brings the interface up.
constexpr const char* ourContextType = "wap";
/// It deactivates the context first.
constexpr remote::Method removeContext{connectionManager, "RemoveContext", "()", std::chrono::seconds(20)};

std::vector<remote::Entry> contextsOf(const remote::Service& ofono, const std::string& modem) {
    if (!ofono.read(modem, modemInterface).lists("Interfaces", connectionManager)) {
        return {};
    }
    return remote::entries(ofono.call(modem, {connectionManager, "GetContexts", "(a(oa{sv}))"}));
}

/// binder and ril, which name their modems so, have no driver for our type, but one for "mms". To find that out by
/// trying would do harm: oFono loses a context id with each try that finds no driver.
bool hasTypedDrivers(const std::string& modem) {
    return modem.starts_with("/ril_");
}

bool isOurs(const remote::Properties& context) {
    return context.text("Name") == ourContextName;
}

Apn apnOf(const remote::Properties& context) {
    return {context.text("AccessPointName"), context.text("Username"), context.text("Password"),
            context.text("Type") == "xcap"};
}

/// Some builds of oFono add no context, and a modem may have no driver free for ours.
Failure noContextOfOurs(const Failure& failure) {
    return {Failure::Kind::Unavailable,
            fmt::format("this oFono connects no context but the system's own ({}); switch mobile data on for the call",
                        failure.what())};
}

net::IpConfig ipConfigOf(const remote::Properties& settings, net::Family family) {
    using Method = net::IpConfig::Method;
    if (settings.text("Interface").empty()) {
        return {};
    }
    const auto address = net::Address::parse(settings.text("Address"));
    const bool automatic = family == net::Family::Ipv6 || settings.text("Method") == "dhcp";
    return {.method = !address && automatic ? Method::Automatic : Method::Static,
            .address = address,
            .gateway = net::Address::parse(settings.text("Gateway")),
            .dns = settings.texts("DomainNameServers")};
}

net::LinkConfig linkConfigOf(const remote::Properties& context) {
    const auto ipv4 = context.nested("Settings");
    const auto ipv6 = context.nested("IPv6.Settings");
    return {(ipv4.text("Interface").empty() ? ipv6 : ipv4).text("Interface"), ipConfigOf(ipv4, net::Family::Ipv4),
            ipConfigOf(ipv6, net::Family::Ipv6)};
}

/// For the type "mms", upstream oFono tells only the interface and the proxy of IPv4. Sailfish's fork tells all.
void requireSettings(const remote::Properties& context) {
    const auto ipv4 = context.nested("Settings");
    if (!ipv4.text("Interface").empty() && ipv4.text("Method").empty() &&
        context.nested("IPv6.Settings").text("Interface").empty()) {
        throw unavailable("this oFono tells no IPv4 address or name server for any context but "
                          "the system's own; switch mobile data on for the call");
    }
}

/// It activates no context but its own, even for the Internet APN: another's owner, such as ConnMan, could begin to
/// route over that, and we would then drop it.
class Contexts final : public Bearers {
public:
    explicit Contexts(const Modem& modem)
        : ofono_(serviceOf(modem.owner, Failure::Kind::Unavailable)), modem_(modem.path) {}
    ~Contexts() override { disconnect(); }

private:
    bool isRoaming() override {
        return ofono_.readIfThere(modem_, "org.ofono.NetworkRegistration").text("Status") == "roaming";
    }

    std::vector<Apn> apnsWhere(bool (*fits)(const remote::Properties& context)) const {
        std::vector<Apn> result;
        for (const auto& context : contextsOf(ofono_, modem_)) {
            if (fits(context.properties)) {
                result.push_back(apnOf(context.properties));
            }
        }
        return result;
    }

    std::vector<Apn> profiles() override {
        return apnsWhere(
            [](const auto& context) { return !isOurs(context) && !context.text("AccessPointName").empty(); });
    }

    std::vector<Apn> internetApns() override {
        return apnsWhere([](const auto& context) { return context.text("Type") == "internet"; });
    }

    std::vector<Session> sessions() override {
        std::vector<Session> result;
        for (const auto& [path, context] : contextsOf(ofono_, modem_)) {
            const auto config = linkConfigOf(context);
            if (isOurs(context) && path != context_) {
                remove(path);
            } else if (context.flag("Active") && !config.interface.empty()) {
                result.push_back({.apn = context.text("AccessPointName"),
                                  .config = config,
                                  .ours = isOurs(context),
                                  .forInternet = context.text("Type") == "internet"});
            }
        }
        return result;
    }

    /// oFono does not say how many contexts can be active. Unless another is, ours may have taken the only place.
    /// With typed drivers it has taken that of MMS.
    Dialled dial(const Apn& apn, const std::vector<Session>& others, const PauseLeave& /*pause*/) override {
        requireAttached();
        const auto model = contextFor(apn);
        add(apn, model);
        std::vector<std::string> protocols;
        for (const auto& protocol : std::initializer_list<std::string>{model.text("Protocol"), "dual", "ip", "ipv6"}) {
            if (!protocol.empty()) {
                xcapclient::text::addOnce(protocols, protocol);
            }
        }
        if (std::ranges::any_of(protocols, [&](const auto& protocol) { return activate(protocol, others); })) {
            const auto context = ofono_.read(context_, contextInterface);
            requireSettings(context);
            return {linkConfigOf(context), others.empty() || hasTypedDrivers(modem_)};
        }
        requireAttached();
        if (others.empty()) {
            throw Failure(Failure::Kind::Refused, "oFono gives no cause");
        }
        throw unavailable("oFono does not say whether the network refuses it, or the modem has "
                          "no room for it; to tell which, disconnect mobile data for the call");
    }

    void requireAttached() {
        const auto manager = ofono_.readIfThere(modem_, connectionManager);
        if (manager.flag("Attached")) {
            return;
        }
        const char* cause = "the modem is not registered for data with a network; try again where there is coverage";
        if (!ofono_.read(modem_, modemInterface).flag("Online")) {
            cause = "the modem is offline; switch the radio on, or leave flight mode";
        } else if (!manager.flag("Powered", true)) {
            // To set that ourselves would let ConnMan connect the user's context as well.
            cause = "mobile data is switched off in oFono, which then connects no APN; switch it on";
        } else if (!manager.flag("RoamingAllowed", true) && isRoaming()) {
            cause = "data roaming is switched off in oFono, which then connects no APN; allow it for the call";
        }
        throw unavailable(cause);
    }

    /// The operator's settings for that APN, if oFono has them.
    [[nodiscard]] remote::Properties contextFor(const Apn& apn) const {
        for (const auto& context : contextsOf(ofono_, modem_)) {
            if (isSameApn(context.properties.text("AccessPointName"), apn.name)) {
                return context.properties;
            }
        }
        return {};
    }

    void add(const Apn& apn, const remote::Properties& model) {
        try {
            const auto reply =
                ofono_.call(modem_, {connectionManager, "AddContext", "(o)"}, g_variant_new("(s)", ourContextType));
            context_ = remote::textOf(reply);
        } catch (const remote::CallFailure& failure) {
            if (failure.isNamed(".NotSupported")) {
                throw noContextOfOurs(failure);
            }
            throw;
        }
        set("Name", ourContextName);
        // Only now, so that no MMS daemon is told of a new context of its type.
        if (hasTypedDrivers(modem_)) {
            set("Type", "mms");
        }
        set("AccessPointName", apn.name);
        set("Username", apn.user);
        set("Password", apn.password);
        if (const auto method = model.text("AuthenticationMethod");
            !method.empty() && !model.text("Username").empty()) {
            set("AuthenticationMethod", method);
        }
    }

    void set(const char* property, const std::string& value) const {
        try {
            ofono_.call(context_, {contextInterface, "SetProperty"},
                        g_variant_new("(sv)", property, g_variant_new_string(value.c_str())));
        } catch (const remote::CallFailure& failure) {
            throw Failure(failure.kind(), fmt::format("cannot set the context's {} ({})", property, failure.what()));
        }
    }

    /// False where the modem has tried and failed.
    [[nodiscard]] bool activate(const std::string& protocol, const std::vector<Session>& others) const {
        set("Protocol", protocol);
        try {
            ofono_.call(context_, {contextInterface, "SetProperty", "()", std::chrono::seconds(60)},
                        g_variant_new("(sv)", "Active", g_variant_new_boolean(TRUE)));
            return true;
        } catch (const remote::CallFailure& failure) {
            if (failure.isNamed("ofono.Error.Failed")) {
                return false;
            }
            // Its word for having no context driver free.
            if (failure.isNamed(".NotImplemented")) {
                if (others.empty()) {
                    throw noContextOfOurs(failure);
                }
                throw Failure(failure.kind(), fmt::format("the data connection on {} has the last data port that oFono "
                                                          "has for this modem; disconnect mobile data for the call",
                                                          others.front().config.interface));
            }
            throw;
        }
    }

    /// After a swap, the path may be that of a context of the new card. One that is not named yet has no APN either.
    void hangUp() override {
        if (context_.empty()) {
            return;
        }
        const auto path = std::exchange(context_, {});
        try {
            const auto context = ofono_.read(path, contextInterface);
            if (isOurs(context) ||
                (context.text("Type") == ourContextType && context.text("AccessPointName").empty())) {
                remove(path);
            }
        } catch (const remote::CallFailure& failure) {
            g_debug("the context has gone: %s", failure.what());
        }
    }

    /// What stays is tried again by the next sessions().
    void remove(const std::string& context) const {
        try {
            ofono_.call(modem_, removeContext, g_variant_new("(o)", context.c_str()));
        } catch (const remote::CallFailure& failure) {
            g_warning("cannot remove the context %s yet: %s", context.c_str(), failure.what());
        }
    }

    remote::Service ofono_;
    std::string modem_;
    std::string context_;
};

} // namespace

std::unique_ptr<Bearers> makeBearers(const Modem& modem) {
    return std::make_unique<Contexts>(modem);
}

void removeLeftoverContexts(const Modem& modem) {
    const auto ofono = serviceOf(modem.owner, Failure::Kind::Unavailable);
    for (const auto& context : contextsOf(ofono, modem.path)) {
        if (isOurs(context.properties)) {
            g_dbus_connection_call(ofono.bus(), modem.owner.c_str(), modem.path.c_str(), removeContext.interface,
                                   removeContext.name, g_variant_new("(o)", context.path.c_str()), nullptr,
                                   G_DBUS_CALL_FLAGS_NO_AUTO_START, -1, nullptr, nullptr, nullptr);
        }
    }
}

} // namespace modemd::ofono
