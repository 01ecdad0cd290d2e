#include "card/packet_network.hpp"

#include "common/error.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <arpa/inet.h>

namespace xcapsim::card {
namespace {

/// The words are in the order of the enumerators.
template <typename Enum>
Enum apnChoice(std::string_view key, std::string_view value, std::string_view words) {
    const auto list = splitAt(words, '|');
    const auto found = std::find(list.begin(), list.end(), value);
    if (found == list.end()) {
        throw UsageError(fmt::format("an APN's {} is one of {}, not '{}'", key, words, value));
    }
    return static_cast<Enum>(found - list.begin());
}

void setApnKey(Apn& apn, const std::string& key, const std::string& value) {
    if (key == "user") {
        apn.user = value;
    } else if (key == "password") {
        apn.password = value;
    } else if (key == "type") {
        apn.type = apnChoice<ApnType>(key, value, "internet|ims|mms|xcap");
    } else if (key == "ip") {
        apn.addressing = apnChoice<Addressing>(key, value, "ipv4|ipv6|ipv4v6|dhcp");
    } else if (key != "dns") {
        throw UsageError("an APN is NAME[,KEY=VALUE]..., with the keys user, password, type, ip and dns");
    } else if (value == "none") {
        apn.dns = apn.dns6 = "";
    } else if (const auto size = addressBytes(value).size(); size != 0) {
        (size == 4 ? apn.dns : apn.dns6) = value;
    } else {
        throw UsageError(fmt::format("an APN's dns is an IP address or none, not '{}'", value));
    }
}

} // namespace

Bytes addressBytes(const std::string& text) {
    const bool ipv6 = text.find(':') != std::string::npos;
    Bytes bytes(ipv6 ? 16 : 4);
    return ::inet_pton(ipv6 ? AF_INET6 : AF_INET, text.c_str(), bytes.data()) == 1 ? bytes : Bytes{};
}

Apn Apn::parse(std::string_view text) {
    const auto parts = splitAt(text, ',');
    Apn apn{parts.front()};
    for (std::size_t i = 1; i < parts.size(); ++i) {
        const auto equals = parts[i].find('=');
        setApnKey(apn, equals == std::string::npos ? "" : parts[i].substr(0, equals), parts[i].substr(equals + 1));
    }
    return apn;
}

PacketNetwork::PacketNetwork(const std::vector<std::string>& apns, const std::vector<std::string>& profiles,
                             Switches& switches, Observer& observer)
    : switches_(switches), observer_(observer) {
    std::transform(apns.begin(), apns.end(), std::back_inserter(accepted_), Apn::parse);
    accepted_.push_back({"internet"});
    std::transform(profiles.begin(), profiles.end(), std::back_inserter(profiles_), Apn::parse);
    if (profiles_.empty()) {
        profiles_.push_back({"internet"});
    }
}

bool PacketNetwork::holds(const Activation& request) const {
    const auto target = switches_.value("hold-connect");
    return target && (target->empty() || sameIgnoringCase(*target, request.apn));
}

Cause PacketNetwork::judge(const Activation& request, const Apn* apn) const {
    if (apn == nullptr) {
        return static_cast<Cause>(switches_.number("reject-cause", 33).value_or(std::uint64_t(Cause::UnknownApn)));
    }
    if (!(apn->user + apn->password).empty() && (apn->user != request.user || apn->password != request.password)) {
        return Cause::AuthenticationFailed;
    }
    if (apn->addressing == Addressing::Ipv6) {
        return request.ipv6 ? Cause::None : Cause::Ipv6Only;
    }
    return request.ipv4 || apn->addressing == Addressing::Ipv4v6 ? Cause::None : Cause::Ipv4Only;
}

Cause PacketNetwork::connect(const Activation& request) {
    // TS 23.401 5.3.2.1: a request without an APN gets the subscription's default.
    const auto found = std::find_if(accepted_.begin(), accepted_.end(), [&request](const Apn& apn) {
        return sameIgnoringCase(apn.name, request.apn.empty() ? "internet" : request.apn);
    });
    const auto cause = judge(request, found == accepted_.end() ? nullptr : &*found);
    if (cause != Cause::None || found == accepted_.end()) {
        observer_.event({{"event", "connect-refused"}, {"apn", request.apn}, {"cause", cause}});
        return cause == Cause::None ? Cause::UnknownApn : cause;
    }
    auto& granted = connections_[request.session] = *found;
    if (granted.addressing == Addressing::Ipv4v6 && request.ipv4 != request.ipv6) {
        granted.addressing = request.ipv4 ? Addressing::Ipv4 : Addressing::Ipv6;
    }
    observer_.event({{"event", "connect"}, {"apn", granted.name}, {"session", request.session}});
    return Cause::None;
}

void PacketNetwork::disconnect(std::uint32_t session, std::string_view by) {
    if (const auto ended = connections_.extract(session)) {
        observer_.event({{"event", "disconnect"}, {"apn", ended.mapped().name}, {"session", session}, {"by", by}});
    }
}

void PacketNetwork::drop(std::string_view apn) {
    for (const auto& [session, connection] : std::map(connections_)) {
        if (apn.empty() || sameIgnoringCase(apn, connection.name)) {
            disconnect(session, "network");
        }
    }
}

} // namespace xcapsim::card
