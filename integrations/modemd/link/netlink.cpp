#include "link/netlink.hpp"

#include "slot.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <arpa/inet.h>
#include <cerrno>
#include <cstring>
#include <fmt/format.h>
#include <functional>
#include <linux/fib_rules.h>
#include <linux/rtnetlink.h>
#include <net/if.h>
#include <net/if_arp.h>
#include <poll.h>

namespace modemd::net {
namespace {

using Reader = std::function<void(const nlmsghdr&)>;
constexpr std::uint16_t createOrReplace = NLM_F_CREATE | NLM_F_REPLACE;

void require(bool succeeded, std::string_view action) {
    if (!succeeded) {
        const char* cause = g_strerror(errno);
        throw unavailable(fmt::format("xcap-modemd cannot {}: {}", action, cause));
    }
}

Owned<mnl_socket, mnl_socket_close> openNetlink(unsigned groups) {
    Owned<mnl_socket, mnl_socket_close> socket(mnl_socket_open2(NETLINK_ROUTE, SOCK_CLOEXEC));
    require(socket && mnl_socket_bind(socket.get(), groups, MNL_SOCKET_AUTOPID) == 0, "open a netlink socket");
    return socket;
}

/// One datagram. The result is that of mnl_cb_run().
int receive(mnl_socket* socket, Reader reader) {
    std::vector<char> buffer(32768);
    const auto size = mnl_socket_recvfrom(socket, buffer.data(), buffer.size());
    const auto each = [](const nlmsghdr* message, void* data) {
        (*static_cast<Reader*>(data))(*message);
        return MNL_CB_OK;
    };
    return size < 0 ? MNL_CB_ERROR : mnl_cb_run(buffer.data(), static_cast<std::size_t>(size), 0, 0, each, &reader);
}

template <typename Header>
const Header& headerOf(const nlmsghdr& message) {
    return *static_cast<const Header*>(mnl_nlmsg_get_payload(&message));
}

template <typename Header>
const nlattr* attributeOf(const nlmsghdr& message, std::uint16_t type) {
    const auto* end = static_cast<const char*>(mnl_nlmsg_get_payload_tail(&message));
    for (const auto* each = static_cast<const nlattr*>(mnl_nlmsg_get_payload_offset(&message, sizeof(Header)));
         mnl_attr_ok(each, static_cast<int>(end - reinterpret_cast<const char*>(each))); each = mnl_attr_next(each)) {
        if (mnl_attr_get_type(each) == type) {
            return each;
        }
    }
    return nullptr;
}

unsigned numberIn(const nlattr* attribute) {
    return attribute != nullptr ? mnl_attr_get_u32(attribute) : 0;
}

std::optional<Address> addressIn(const nlattr* attribute, std::uint8_t family) {
    if (attribute == nullptr || (family != AF_INET && family != AF_INET6)) {
        return std::nullopt;
    }
    return Address::from(static_cast<Family>(family), mnl_attr_get_payload(attribute));
}

class Request {
public:
    template <typename Header>
    Request(std::uint16_t type, std::uint16_t flags, const Header& header) {
        message_->nlmsg_type = type;
        message_->nlmsg_flags = NLM_F_REQUEST | NLM_F_ACK | flags;
        *static_cast<Header*>(mnl_nlmsg_put_extra_header(message_, sizeof header)) = header;
    }
    Request(const Request&) = delete;

    Request& with(std::uint16_t type, unsigned value) { return with(type, &value, sizeof value); }
    Request& with(std::uint16_t type, const Address& value) { return with(type, value.bytes.data(), value.size()); }
    Request& with(std::uint16_t type, const void* value, std::size_t size) {
        mnl_attr_put(message_, type, size, value);
        return *this;
    }

    /// A failure leaves its cause in errno.
    bool send(const Reader& reader = [](const nlmsghdr&) {}) {
        const auto socket = openNetlink(0);
        int result = mnl_socket_sendto(socket.get(), message_, message_->nlmsg_len) < 0 ? MNL_CB_ERROR : MNL_CB_OK;
        while (result == MNL_CB_OK) {
            result = receive(socket.get(), reader);
        }
        return result == MNL_CB_STOP;
    }

private:
    alignas(nlmsghdr) std::array<char, 256> buffer_{};
    nlmsghdr* message_ = mnl_nlmsg_put_header(buffer_.data());
};

/// The kernel interrupts a dump when its table changes meanwhile.
template <typename Item, typename Header, typename Parse>
std::vector<Item> dump(std::uint16_t type, const Header& header, Parse parse) {
    for (int attempt = 1;; ++attempt) {
        std::vector<Item> items;
        if (Request(type, NLM_F_DUMP, header).send([&](const nlmsghdr& message) { parse(message, items); })) {
            return items;
        }
        require(errno == EINTR && attempt < 10, "read the network's settings");
    }
}

bool setUp(unsigned index, unsigned flags) {
    const ifinfomsg header{.ifi_index = static_cast<int>(index), .ifi_flags = flags, .ifi_change = IFF_UP};
    return Request(RTM_NEWLINK, 0, header).send();
}

bool changeAddress(std::uint16_t type, std::uint16_t flags, unsigned index, const Address& address) {
    const ifaddrmsg header{.ifa_family = static_cast<std::uint8_t>(address.family),
                           .ifa_prefixlen = address.isLinkLocal() ? std::uint8_t{64} : address.bits(),
                           .ifa_index = index};
    // TS 29.061 11.2.1.3.2: the prefix is this bearer's alone, so there are no duplicates to detect.
    const unsigned ipv6Flags = IFA_F_NODAD | (address.isLinkLocal() ? 0 : IFA_F_NOPREFIXROUTE);
    return Request(type, flags, header)
        .with(IFA_LOCAL, address)
        .with(IFA_ADDRESS, address)
        .with(IFA_FLAGS, address.family == Family::Ipv6 ? ipv6Flags : 0)
        .send();
}

} // namespace

std::optional<Address> Address::parse(const std::string& text) {
    const auto host = text.substr(0, text.find('/'));
    for (const auto family : {Family::Ipv4, Family::Ipv6}) {
        Address address{family};
        if (inet_pton(static_cast<int>(family), host.c_str(), address.bytes.data()) == 1 &&
            address != Address{family}) {
            return address;
        }
    }
    return std::nullopt;
}

Address Address::from(Family family, const void* bytes) {
    Address address{family};
    std::memcpy(address.bytes.data(), bytes, address.size());
    return address;
}

bool Address::isLinkLocal() const {
    return family == Family::Ipv6 && bytes[0] == 0xFE && (bytes[1] & 0xC0) == 0x80;
}

std::string Address::text() const {
    std::array<char, INET6_ADDRSTRLEN> buffer{};
    return inet_ntop(static_cast<int>(family), bytes.data(), buffer.data(), buffer.size());
}

std::vector<Interface> interfaces() {
    return dump<Interface>(RTM_GETLINK, ifinfomsg{}, [](const nlmsghdr& message, auto& items) {
        const auto& header = headerOf<ifinfomsg>(message);
        items.push_back({.index = static_cast<unsigned>(header.ifi_index),
                         .name = mnl_attr_get_str(attributeOf<ifinfomsg>(message, IFLA_IFNAME)),
                         .mtu = numberIn(attributeOf<ifinfomsg>(message, IFLA_MTU)),
                         .up = (header.ifi_flags & IFF_UP) != 0,
                         .ppp = header.ifi_type == ARPHRD_PPP,
                         .needsGateway = header.ifi_type == ARPHRD_ETHER && (header.ifi_flags & IFF_NOARP) == 0});
    });
}

std::optional<Interface> findInterface(const std::string& name) {
    const auto all = interfaces();
    const auto found = std::ranges::find(all, name, &Interface::name);
    return found == all.end() ? std::nullopt : std::optional(*found);
}

std::vector<Assigned> addressesOf(unsigned index) {
    return dump<Assigned>(RTM_GETADDR, ifaddrmsg{}, [&](const nlmsghdr& message, auto& items) {
        const auto& header = headerOf<ifaddrmsg>(message);
        const auto* local = attributeOf<ifaddrmsg>(message, IFA_LOCAL);
        const auto address =
            addressIn(local != nullptr ? local : attributeOf<ifaddrmsg>(message, IFA_ADDRESS), header.ifa_family);
        if (address && header.ifa_index == index) {
            items.push_back({*address, header.ifa_prefixlen, (header.ifa_flags & IFA_F_PERMANENT) == 0});
        }
    });
}

std::vector<Route> routesOf(unsigned index, Family family) {
    const rtmsg request{.rtm_family = static_cast<std::uint8_t>(family)};
    return dump<Route>(RTM_GETROUTE, request, [&](const nlmsghdr& message, auto& items) {
        const auto& header = headerOf<rtmsg>(message);
        if (numberIn(attributeOf<rtmsg>(message, RTA_OIF)) == index) {
            items.push_back({header.rtm_table == RT_TABLE_MAIN && header.rtm_dst_len == 0,
                             addressIn(attributeOf<rtmsg>(message, RTA_GATEWAY), header.rtm_family)});
        }
    });
}

std::optional<Address> routerOf(unsigned index) {
    const auto routers =
        dump<Address>(RTM_GETNEIGH, ndmsg{.ndm_family = AF_INET6}, [&](const nlmsghdr& message, auto& items) {
            const auto& header = headerOf<ndmsg>(message);
            const auto address = addressIn(attributeOf<ndmsg>(message, NDA_DST), header.ndm_family);
            if (address && header.ndm_ifindex == static_cast<int>(index) && (header.ndm_flags & NTF_ROUTER) != 0) {
                items.push_back(*address);
            }
        });
    return routers.empty() ? std::nullopt : std::optional(routers.front());
}

void bringUp(unsigned index) {
    require(setUp(index, IFF_UP), "bring the bearer's interface up");
}

void takeDown(unsigned index) {
    setUp(index, 0);
}

void removeInterface(unsigned index) {
    Request(RTM_DELLINK, 0, ifinfomsg{.ifi_index = static_cast<int>(index)}).send();
}

void setMtu(unsigned index, unsigned mtu) {
    Request(RTM_NEWLINK, 0, ifinfomsg{.ifi_index = static_cast<int>(index)}).with(IFLA_MTU, mtu).send();
}

void addAddress(unsigned index, const Address& address) {
    require(changeAddress(RTM_NEWADDR, createOrReplace, index, address), "give the bearer its address");
}

void removeAddress(unsigned index, const Address& address) {
    changeAddress(RTM_DELADDR, 0, index, address);
}

void addDefaultRoute(unsigned table, unsigned index, const Address& source, const std::optional<Address>& gateway) {
    Request request(RTM_NEWROUTE, createOrReplace,
                    rtmsg{.rtm_family = static_cast<std::uint8_t>(source.family),
                          .rtm_protocol = RTPROT_STATIC,
                          .rtm_scope = static_cast<std::uint8_t>(gateway ? RT_SCOPE_UNIVERSE : RT_SCOPE_LINK),
                          .rtm_type = RTN_UNICAST,
                          .rtm_flags = gateway ? RTNH_F_ONLINK : 0U});
    request.with(RTA_TABLE, table).with(RTA_OIF, index);
    if (gateway) {
        request.with(RTA_GATEWAY, *gateway);
    }
    // IPv6 prefers the outgoing interface's address by itself (RFC 6724 section 5, rule 5).
    if (source.family == Family::Ipv4) {
        request.with(RTA_PREFSRC, source);
    }
    require(request.send(), "give the bearer its route");
}

void addRule(const Rule& rule) {
    Request request(RTM_NEWRULE, NLM_F_CREATE,
                    fib_rule_hdr{.family = static_cast<std::uint8_t>(rule.family),
                                 .src_len = rule.source ? rule.source->bits() : std::uint8_t{0},
                                 .action = FR_ACT_TO_TBL});
    request.with(FRA_TABLE, rule.table).with(FRA_PRIORITY, rule.priority);
    if (rule.source) {
        request.with(FRA_SRC, *rule.source);
    } else {
        request.with(FRA_OIFNAME, rule.interface.c_str(), rule.interface.size() + 1);
    }
    require(request.send(), "add a routing rule, for which the kernel needs CONFIG_IP_MULTIPLE_TABLES and "
                            "CONFIG_IPV6_MULTIPLE_TABLES");
}

void removeTable(unsigned table) {
    for (const auto family : {std::uint8_t{AF_INET}, std::uint8_t{AF_INET6}}) {
        while (Request(RTM_DELRULE, 0, fib_rule_hdr{.family = family}).with(FRA_TABLE, table).send()) {
        }
        Request(RTM_DELROUTE, 0, rtmsg{.rtm_family = family, .rtm_scope = RT_SCOPE_NOWHERE})
            .with(RTA_TABLE, table)
            .send();
    }
}

AdvertisementListener::AdvertisementListener(unsigned index)
    : index_(index), socket_(openNetlink(RTMGRP_IPV6_IFADDR | 1U << (RTNLGRP_ND_USEROPT - 1))) {}

bool AdvertisementListener::waitUntil(std::chrono::steady_clock::time_point deadline) {
    const auto left = std::chrono::ceil<std::chrono::milliseconds>(deadline - std::chrono::steady_clock::now());
    pollfd wanted{.fd = mnl_socket_get_fd(socket_.get()), .events = POLLIN};
    if (left.count() <= 0 || poll(&wanted, 1, static_cast<int>(left.count())) <= 0) {
        return false;
    }
    receive(socket_.get(), [this](const nlmsghdr& message) { take(message); });
    return true;
}

void AdvertisementListener::take(const nlmsghdr& message) {
    // RFC 8106 5.1: type 25, and the addresses after eight bytes. The kernel sends one option in each message.
    constexpr std::uint8_t nameServerOption = 25;
    const auto& header = headerOf<nduseroptmsg>(message);
    if (message.nlmsg_type != RTM_NEWNDUSEROPT || header.nduseropt_ifindex != static_cast<int>(index_)) {
        return;
    }
    const auto* option = static_cast<const std::uint8_t*>(mnl_nlmsg_get_payload_offset(&message, sizeof header));
    for (std::size_t at = 8; at + 16 <= header.nduseropt_opts_len && option[0] == nameServerOption; at += 16) {
        xcapclient::text::addOnce(nameServers_, Address::from(Family::Ipv6, option + at).text());
    }
}

} // namespace modemd::net
