#include "link/link.hpp"

#include "os/descriptor.hpp"
#include "os/os.hpp"
#include "slot.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <cerrno>
#include <fcntl.h>
#include <fmt/format.h>

namespace modemd::net {
namespace {

using namespace std::chrono_literals;
using IpMethod = IpConfig::Method;

/// Before the rules of VPNs, which would take a bound socket's packets too.
constexpr unsigned earlyPriority = 900;
/// After the main and default tables: only for what would have no route at all.
constexpr unsigned latePriority = 32800;

/// "xc" in ASCII, and the interface's index.
unsigned tableOf(unsigned index) {
    return 0x78630000U + index;
}

/// `setting` is such as "ipv6/accept_ra".
std::string settingPath(const std::string& interface, const std::string& setting) {
    return fmt::format("/proc/sys/net/{}/conf/{}/{}", setting.substr(0, 4), interface, setting.substr(5));
}

/// Empty where the kernel has no such setting.
std::string readSetting(const std::string& interface, const std::string& setting) {
    return std::string(
        xcapclient::text::trim(xcapclient::os::readFile(settingPath(interface, setting), 64).value_or("")));
}

bool writeSetting(const std::string& interface, const std::string& setting, const std::string& value) {
    const xcapclient::Descriptor file(open(settingPath(interface, setting).c_str(), O_WRONLY | O_CLOEXEC));
    return file && xcapclient::os::writeAll(file.get(), value);
}

/// Drops all that routers have advertised, and has the kernel solicit again if it accepts advertisements.
void restartIpv6(const std::string& interface) {
    if (readSetting(interface, "ipv6/disable_ipv6") == "0") {
        writeSetting(interface, "ipv6/disable_ipv6", "1");
        writeSetting(interface, "ipv6/disable_ipv6", "0");
    }
}

std::optional<Address> advertisedAddress(unsigned index) {
    for (const auto& [address, prefix, expires] : addressesOf(index)) {
        if (expires && address.family == Family::Ipv6 && !address.isLinkLocal()) {
            return address;
        }
    }
    return std::nullopt;
}

std::vector<std::string> globalAddresses(unsigned index) {
    std::vector<std::string> result;
    for (const auto& [address, prefix, expires] : addressesOf(index)) {
        if (!address.isLinkLocal()) {
            result.push_back(fmt::format("{}/{}", address.text(), prefix));
        }
    }
    return result;
}

void removeAddresses(const Note& note, const std::string& key, unsigned index) {
    for (const auto& text : note.list(key)) {
        if (const auto address = Address::parse(text)) {
            removeAddress(index, *address);
        }
    }
}

/// An address that is neither ours nor was there before us means that another program has the interface by now.
bool isTakenOver(const Note& note, unsigned index) {
    const auto before = note.list("found");
    return std::ranges::any_of(globalAddresses(index),
                               [&](const auto& address) { return std::ranges::count(before, address) == 0; });
}

void restoreInterface(const Note& note, const Interface& interface, const std::function<bool()>& isOthers) {
    const auto stillOurs = [&](const std::string& setting) {
        return readSetting(interface.name, setting) == note.get("ours/" + setting);
    };
    removeAddresses(note, "addresses", interface.index);
    if (note.get("ours/ipv6/accept_ra") == "2" && stillOurs("ipv6/accept_ra") && stillOurs("ipv6/accept_ra_defrtr")) {
        restartIpv6(interface.name);
    }
    // Before it goes down: to set addr_gen_mode makes a link-local address.
    for (const auto& setting : note.list("settings")) {
        if (stillOurs(setting)) {
            writeSetting(interface.name, setting, note.get("was/" + setting));
        }
    }
    if (!(isOthers && isOthers()) && !isTakenOver(note, interface.index)) {
        removeAddresses(note, "link-local", interface.index);
        if (note.get("was") == "down") {
            takeDown(interface.index);
        }
        if (interface.mtu == note.number("ours/mtu")) {
            setMtu(interface.index, note.number("was/mtu"));
        }
    }
}

void undo(const Note& note, const std::function<bool()>& isOthers = {}) {
    try {
        if (note.number("table") != 0) {
            removeTable(note.number("table"));
        }
        // By its index: a modem that was plugged in again has the old name, and nothing of ours.
        for (const auto& interface : interfaces()) {
            if (interface.index == note.number("index")) {
                restoreInterface(note, interface, isOthers);
            }
        }
        note.remove();
    } catch (const Failure& failure) {
        g_warning("%s", failure.what());
    }
}

Interface existingInterface(const std::string& name) {
    const auto interface = findInterface(name);
    if (!interface) {
        throw unavailable(fmt::format("the modem names \"{}\" as the bearer's network "
                                      "interface, and there is no such interface",
                                      xcapclient::text::printable(name)));
    }
    return *interface;
}

bool hasAddress(const IpConfig& config, Family family) {
    return config.method == IpMethod::Static && config.address && config.address->family == family &&
           !config.address->isLinkLocal();
}

[[noreturn]] void failForNoAddress(const LinkConfig& config) {
    std::string cause = "the network gave the bearer no address";
    if (config.ipv4.method == IpMethod::Ppp || config.ipv6.method == IpMethod::Ppp) {
        cause = "the modem wants PPP on this bearer, which xcap-modemd does not run";
    } else if (config.ipv4.method == IpMethod::Automatic) {
        cause = "the modem wants DHCP on this bearer, which xcap-modemd does not run";
    } else if (config.ipv6.method != IpMethod::None) {
        throw unavailable(fmt::format("no router has advertised an IPv6 prefix (SLAAC) on {}", config.interface));
    }
    throw unavailable(cause + "; bring that APN up with the system's connection manager, and it will be used");
}

std::optional<Address> gatewayOf(const std::vector<Route>& routes, const IpConfig& config, unsigned index,
                                 Family family) {
    if (config.gateway) {
        return config.gateway;
    }
    const auto known = std::ranges::find_if(routes, [](const Route& route) { return route.gateway.has_value(); });
    if (known != routes.end()) {
        return known->gateway;
    }
    return family == Family::Ipv6 ? routerOf(index) : std::nullopt;
}

} // namespace

std::vector<std::string> LinkConfig::nameServers() const {
    std::vector<std::string> result;
    for (const auto* config : {&ipv4, &ipv6}) {
        for (const auto& server : config->dns) {
            if (const auto address = Address::parse(server)) {
                xcapclient::text::addOnce(result, address->text());
            }
        }
    }
    return result;
}

Link::Link(const std::string& interface)
    : interface_(existingInterface(interface)), note_(fmt::format("link-{}", interface_.index)) {
    note_.set("index", std::to_string(interface_.index));
    note_.set("found", xcapclient::text::join(globalAddresses(interface_.index), " "));
}

Link::~Link() {
    undo(note_, isOthers_);
}

std::unique_ptr<Link> Link::configure(const LinkConfig& config, std::function<bool()> isOthers) {
    const bool hasIpv4 = hasAddress(config.ipv4, Family::Ipv4);
    const bool offersIpv6 = config.ipv6.method == IpMethod::Static || config.ipv6.method == IpMethod::Automatic;
    if (!hasIpv4 && !offersIpv6) {
        failForNoAddress(config);
    }
    auto link = std::make_unique<Link>(config.interface);
    link->isOthers_ = std::move(isOthers);
    link->bringUpQuietly(config);

    LinkConfig used{.ipv4 = hasIpv4 ? config.ipv4 : IpConfig()};
    if (offersIpv6 && !readSetting(config.interface, "ipv6/disable_ipv6").empty()) {
        // The kernel solicits again after 4 s (RFC 4861 section 10), which is worth the wait only with nothing else.
        const bool canDoWithout = hasIpv4 || hasAddress(config.ipv6, Family::Ipv6);
        const auto ipv6 = link->autoconfigure(config.ipv6, canDoWithout ? 3s : 10s);
        used.ipv6 = hasAddress(ipv6, Family::Ipv6) ? ipv6 : IpConfig();
    }
    if (!used.ipv4.address && !used.ipv6.address) {
        failForNoAddress(config);
    }
    link->use(used.ipv4);
    link->use(used.ipv6);
    link->nameServers_ = used.nameServers();
    return link;
}

std::unique_ptr<Link> Link::borrow(const LinkConfig& config) {
    auto link = std::make_unique<Link>(config.interface);
    const auto index = link->interface_.index;
    const auto addresses = addressesOf(index);
    for (const auto family : {Family::Ipv4, Family::Ipv6}) {
        const auto source = std::ranges::find_if(addresses, [&](const Assigned& each) {
            return each.address.family == family && !each.address.isLinkLocal();
        });
        const auto routes = routesOf(index, family);
        if (link->interface_.up && source != addresses.end() && std::ranges::none_of(routes, &Route::isMainDefault)) {
            const auto& given = family == Family::Ipv4 ? config.ipv4 : config.ipv6;
            link->route(source->address, gatewayOf(routes, given, index, family), latePriority);
        }
    }
    // The greater of the two counts. 1 is strict, and 2 loose (RFC 3704).
    if (std::max(readSetting("all", "ipv4/rp_filter"), readSetting(config.interface, "ipv4/rp_filter")) == "1") {
        link->change("ipv4/rp_filter", "2");
    }
    return link;
}

/// No advertisement may add a route to the main table.
void Link::bringUpQuietly(const LinkConfig& config) {
    change("ipv6/accept_ra", "0");
    // oFono has brought the interface up already.
    if (advertisedAddress(interface_.index)) {
        restartIpv6(interface_.name);
    }
    // The least that IPv6 allows (RFC 8200 section 5). Below it, the kernel forgets the interface's IPv6 settings.
    constexpr unsigned leastMtu = 1280;
    unsigned mtu = 0;
    for (const unsigned given : {config.ipv4.mtu, config.ipv6.mtu}) {
        mtu = given != 0 && (mtu == 0 || given < mtu) ? std::max(given, leastMtu) : mtu;
    }
    note_.set("was", interface_.up ? "up" : "down");
    note_.set("was/mtu", std::to_string(interface_.mtu));
    note_.set("ours/mtu", std::to_string(mtu));
    note_.save();
    if (mtu != 0) {
        setMtu(interface_.index, mtu);
    }
    bringUp(interface_.index);
}

/// Has the kernel run SLAAC once, for what the modem has not told. The result is then set like a static address, since
/// the kernel would keep the prefix's route in the main table, and the prefix lasts as long as the bearer (TS 29.061
/// 11.2.1.3.2).
IpConfig Link::autoconfigure(IpConfig config, std::chrono::seconds patience) {
    change("ipv6/disable_ipv6", "0");
    if (hasAddress(config, Family::Ipv6) && (config.gateway || !interface_.needsGateway)) {
        return config;
    }
    const auto linkLocal = config.address && config.address->isLinkLocal() ? config.address : std::nullopt;
    const auto restart = [&](const char* acceptAdvertisements) {
        change("ipv6/accept_ra", acceptAdvertisements);
        restartIpv6(interface_.name);
        if (linkLocal) {
            assign(*linkLocal);
        }
    };
    for (const char* setting : {"accept_ra_defrtr", "accept_ra_rtr_pref", "accept_dad", "use_tempaddr"}) {
        change(std::string("ipv6/") + setting, "0");
    }
    change("ipv6/autoconf", "1");
    change("ipv6/accept_ra_pinfo", "1");
    // The network may answer only the link-local address that it has assigned. Without one, the kernel makes its own.
    if (linkLocal || readSetting(interface_.name, "ipv6/addr_gen_mode") == "1") {
        change("ipv6/addr_gen_mode", linkLocal ? "1" : "0");
    }
    AdvertisementListener listener(interface_.index);
    // 2 holds on a gateway too, which forwards.
    restart("2");

    const auto deadline = std::chrono::steady_clock::now() + patience;
    while (!advertisedAddress(interface_.index) && listener.waitUntil(deadline)) {
    }
    // The kernel reports an advertisement's options after its prefix.
    const auto rest = std::chrono::steady_clock::now() + 200ms;
    const bool hasDns = !LinkConfig{.ipv6 = config}.nameServers().empty();
    while (!hasDns && listener.nameServers().empty() && listener.waitUntil(rest)) {
    }
    if (!hasAddress(config, Family::Ipv6)) {
        config.address = advertisedAddress(interface_.index);
    }
    if (const auto router = routerOf(interface_.index)) {
        config.gateway = router;
    }
    config.method = IpMethod::Static;
    config.dns.insert(config.dns.end(), listener.nameServers().begin(), listener.nameServers().end());
    restart("0");
    return config;
}

void Link::assign(const Address& address) {
    note_.append(address.isLinkLocal() ? "link-local" : "addresses", address.text());
    note_.save();
    addAddress(interface_.index, address);
}

void Link::use(const IpConfig& config) {
    if (config.address) {
        assign(*config.address);
        route(*config.address, config.gateway, earlyPriority);
    }
}

/// Reverse-path filtering looks up the way back from our address, with no interface: hence the second rule.
void Link::route(const Address& source, std::optional<Address> gateway, unsigned sourcePriority) {
    if (!interface_.needsGateway || gateway == source || (gateway && gateway->family != source.family)) {
        gateway.reset();
    }
    const auto table = tableOf(interface_.index);
    note_.set("table", std::to_string(table));
    note_.save();
    addDefaultRoute(table, interface_.index, source, gateway);
    addRule({.family = source.family, .priority = earlyPriority, .table = table, .interface = interface_.name});
    addRule({.family = source.family, .priority = sourcePriority, .table = table, .source = source});
}

void Link::change(const std::string& setting, const std::string& value) {
    const auto now = readSetting(interface_.name, setting);
    if (now.empty()) {
        return;
    }
    if (note_.get("was/" + setting).empty()) {
        note_.append("settings", setting);
        note_.set("was/" + setting, now);
    }
    note_.set("ours/" + setting, value);
    note_.save();
    if (now != value && !writeSetting(interface_.name, setting, value)) {
        const char* cause = g_strerror(errno);
        throw unavailable(fmt::format("xcap-modemd cannot write {}: {}", settingPath(interface_.name, setting), cause));
    }
}

void removeLeftovers() {
    for (const auto& note : Note::startingWith("link-")) {
        undo(note);
    }
}

} // namespace modemd::net
