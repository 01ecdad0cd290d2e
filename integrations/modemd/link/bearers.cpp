#include "link/bearers.hpp"

#include "text/text.hpp"

#include <algorithm>

namespace modemd {
namespace {

std::string networkIdentifier(const std::string& apn) {
    const auto name = xcapclient::text::lower(apn);
    return name.ends_with(".gprs") ? name.substr(0, name.rfind(".mnc")) : name;
}

/// Whoever connects these seldom gives their type.
bool isServiceApn(const std::string& apn) {
    const auto name = networkIdentifier(apn);
    return name == "ims" || name == "mms" || name == "sos";
}

/// Stricter, since this one is to be opened unasked: "ims.example" is left out too, and the usual names for XCAP.
bool mayBeInternetApn(const Apn& apn) {
    const auto label = xcapclient::text::lower(apn.name.substr(0, apn.name.find('.')));
    return !label.empty() && !isServiceApn(label) && label != "xcap" && label != "hos";
}

/// For PPP, ModemManager names the serial port. Which interface pppd has made of it is plain only where there is one.
std::optional<std::string> networkInterface(const net::LinkConfig& config) {
    const bool ppp =
        config.ipv4.method == net::IpConfig::Method::Ppp || config.ipv6.method == net::IpConfig::Method::Ppp;
    auto found = net::interfaces();
    std::erase_if(found, [&](const net::Interface& each) { return ppp ? !each.ppp : each.name != config.interface; });
    return found.size() == 1 ? std::optional(found.front().name) : std::nullopt;
}

} // namespace

bool isSameApn(const std::string& left, const std::string& right) {
    return networkIdentifier(left) == networkIdentifier(right);
}

Bearers::State Bearers::describe() {
    State state{.roaming = isRoaming(), .profiles = profiles()};
    state.data = dataConnection();
    if (state.data) {
        return state;
    }
    const auto apns = internetApns();
    if (const auto internet = std::ranges::find_if(apns, mayBeInternetApn); internet != apns.end()) {
        state.internet = *internet;
    }
    return state;
}

std::optional<Connection> Bearers::dataConnection() {
    const auto others = othersSessions();
    const auto data =
        std::ranges::find_if(others, [](const Session& each) { return each.forInternet && !isServiceApn(each.apn); });
    return data == others.end() ? std::nullopt : std::optional(borrow(*data));
}

Connection Bearers::connect(const Apn& apn, const PauseLeave& pause) {
    const auto others = othersSessions();
    if (ours_ && isSameApn(ours_->apn, apn.name)) {
        return *ours_;
    }
    disconnect();
    for (const auto& session : others) {
        if (isSameApn(session.apn, apn.name)) {
            return borrow(session);
        }
    }
    if (pause.left().count() > 0) {
        borrowed_.clear(); // its end is no loss
    }
    try {
        const auto [config, exclusive] = dial(apn, others, pause);
        if (isOthers(config.interface)) {
            throw unavailable("the modem has put the APN on " + config.interface + ", which another connection uses");
        }
        link_ = net::Link::configure(config, [this, interface = config.interface] { return isOthers(interface); });
        ours_ = Connection{apn.name, config.interface, link_->nameServers(), exclusive};
        return *ours_;
    } catch (const Failure&) {
        disconnect();
        throw;
    }
}

/// The bearer goes first: once the link is as it was, the kernel may take routes from its advertisements.
void Bearers::disconnect() {
    hangUp();
    link_.reset();
    ours_.reset();
    resumeData();
}

/// The link goes first: the next connection on that port must carry nothing from our address.
bool Bearers::dropIfLost() {
    if (const auto borrowed = borrowed_.size(); !ours_ && borrowed > 0) {
        othersSessions();
        return borrowed_.size() < borrowed;
    }
    if (!ours_ || std::ranges::any_of(sessions(), &Session::ours)) {
        return false;
    }
    link_.reset();
    disconnect();
    return true;
}

/// The modem manager knows that before the connection's owner has set an address.
bool Bearers::isOthers(const std::string& interface) {
    try {
        return std::ranges::any_of(
            sessions(), [&](const Session& each) { return !each.ours && each.config.interface == interface; });
    } catch (const Failure&) {
        return false; // the modem or its manager has gone
    }
}

/// Also drops the links of connections that have ended.
std::vector<Bearers::Session> Bearers::othersSessions() {
    auto others = sessions();
    if (std::erase_if(others, [](const Session& each) { return each.ours; }) == 0) {
        disconnect();
    }
    for (auto& session : others) {
        session.config.interface = networkInterface(session.config).value_or(session.config.interface);
    }
    std::erase_if(borrowed_, [&](const auto& link) {
        return std::ranges::none_of(others, [&](const Session& each) { return each.config.interface == link.first; });
    });
    return others;
}

Connection Bearers::borrow(const Session& session) {
    const auto& config = session.config;
    borrowed_.erase(config.interface);
    try {
        borrowed_[config.interface] = net::Link::borrow(config);
    } catch (const Failure& failure) {
        // It may work as it is. If not, xcapd finds that out, and must still know that there is such a connection.
        g_warning("%s", failure.what());
    }
    return {.apn = session.apn, .interface = config.interface, .dns = config.nameServers()};
}

} // namespace modemd
