#include "mbim/session.hpp"

#include "card/apdu.hpp"

#include <algorithm>
#include <cstring>
#include <fmt/format.h>
#include <span>

namespace modemd {
namespace {

using namespace std::chrono_literals;
using Cause = DialFailure::Cause;

/// TS 24.301 10.3: a request for a PDN connection is given up after five times T3482, of 8 s.
constexpr auto connectTimeout = 60s;

/// How a reply or an indication of MBIM_CID_CONNECT begins, in every version of MBIM.
struct SessionState {
    guint32 id;
    guint32 activation;
    guint32 voiceCall;
    guint32 ipType;
    MbimUuid contextType;
    guint32 networkError;

    /// All zero where it is too short.
    static SessionState of(const guint8* fields, guint32 size) {
        SessionState raw{};
        if (size >= sizeof raw) {
            std::memcpy(&raw, fields, sizeof raw);
        }
        return {GUINT32_FROM_LE(raw.id),          GUINT32_FROM_LE(raw.activation), 0, GUINT32_FROM_LE(raw.ipType), {},
                GUINT32_FROM_LE(raw.networkError)};
    }
};

MbimFrame command(MbimLink& link, unsigned id, MbimActivationCommand action, const Apn& apn = {},
                  MbimContextIpType type = MBIM_CONTEXT_IP_TYPE_DEFAULT,
                  MbimAuthProtocol authentication = MBIM_AUTH_PROTOCOL_NONE) {
    const auto* purpose = mbim_uuid_from_context_type(MBIM_CONTEXT_TYPE_INTERNET); // as ModemManager's bearers have
    const auto* name = apn.name.c_str();
    const auto* user = apn.user.c_str();
    const auto* password = apn.password.c_str();
    return link.ask(link.hasExtensions(3)
                        ? mbim_message_ms_basic_connect_v3_connect_set_new(
                              id, action, MBIM_COMPRESSION_NONE, authentication, type, purpose,
                              MBIM_ACCESS_MEDIA_TYPE_UNKNOWN, name, user, password, nullptr, nullptr)
                        : mbim_message_connect_set_new(id, action, name, user, password, MBIM_COMPRESSION_NONE,
                                                       authentication, type, purpose, nullptr),
                    action == MBIM_ACTIVATION_COMMAND_ACTIVATE ? connectTimeout : 20s);
}

/// `error` is a cause of TS 24.008 10.5.6.6. Where the network has given none, the modem's status counts.
Cause causeOfRefusal(guint32 status, guint32 error) {
    const auto among = [](guint32 value, std::initializer_list<guint32> values) {
        return std::ranges::count(values, value) != 0;
    };
    error -= error > 113 ? 100 : 0; // as MediaTek's firmware gives them
    if (among(error, {8, 27, 29, 66}) ||
        among(status, {MBIM_STATUS_ERROR_INVALID_ACCESS_STRING, MBIM_STATUS_ERROR_INVALID_USER_NAME_PWD,
                       MBIM_STATUS_ERROR_SERVICE_NOT_ACTIVATED})) {
        return Cause::Refused;
    }
    if (among(error, {28, 30, 31, 32, 33, 50, 51, 52})) {
        return Cause::RefusedFamily;
    }
    if (among(error, {65, 112}) || status == MBIM_STATUS_ERROR_MAX_ACTIVATED_CONTEXTS) {
        return Cause::NoRoom;
    }
    const bool passing = among(status, {MBIM_STATUS_ERROR_BUSY, MBIM_STATUS_ERROR_NOT_REGISTERED,
                                        MBIM_STATUS_ERROR_PACKET_SERVICE_DETACHED, MBIM_STATUS_ERROR_RADIO_POWER_OFF,
                                        MBIM_STATUS_ERROR_VOICE_CALL_IN_PROGRESS});
    return passing || error != 0 ? Cause::NotNow : Cause::Unknown;
}

/// A link-local address is only the one to ask a router from.
template <typename Element, typename Address>
net::IpConfig ipConfigOf(net::Family family, std::span<Element*> addresses, Address Element::*address,
                         std::span<Address> servers, guint32 mtu) {
    net::IpConfig config{.method = net::IpConfig::Method::Automatic, .mtu = mtu};
    for (const auto* each : addresses) {
        if (!config.address || config.address->isLinkLocal()) {
            config.address = net::Address::parse(net::Address::from(family, (each->*address).addr).text());
        }
    }
    if (config.address && !config.address->isLinkLocal()) {
        config.method = net::IpConfig::Method::Static;
    }
    for (const auto& server : servers) {
        config.dns.push_back(net::Address::from(family, server.addr).text());
    }
    return config;
}

/// A modem that was plugged in again has neither our interface nor our session.
void endNoted(const net::Note& note, MbimLink* open) {
    try {
        const auto deactivate = [&note](MbimLink& link) {
            command(link, note.number("session"), MBIM_ACTIVATION_COMMAND_DEACTIVATE);
        };
        if (net::findInterface(note.get("interface"))) {
            std::optional<MbimLink> link;
            try {
                deactivate(open != nullptr ? *open : link.emplace(note.get("port"), briefTimeout));
            } catch (const LinkLost&) {
                deactivate(link.emplace(note.get("port"), briefTimeout)); // the proxy may have restarted
            }
        }
    } catch (const std::exception& failure) {
        g_warning("an MBIM session may still be up: %s", failure.what());
    }
    try {
        net::removeInterface(net::findInterface(note.get("interface")).value_or(net::Interface()).index);
        note.remove();
    } catch (const std::exception& failure) {
        g_warning("%s", failure.what());
    }
}

} // namespace

MbimSession::MbimSession(const std::string& port, const std::string& base, std::function<void()> ended)
    : note_("session-" + base), link_(port, briefTimeout, [this, ended = std::move(ended)](MbimMessage* indication) {
          guint32 size = 0;
          const auto* fields = mbim_message_indicate_status_get_raw_information_buffer(indication, &size);
          const auto state = SessionState::of(fields, size);
          if (state.id == id_ && state.activation == MBIM_ACTIVATION_STATE_DEACTIVATED && active_.exchange(false)) {
              ended();
          }
      }) {
    guint32 sessions = 0;
    if (const auto caps = inquire(link_, mbim_message_device_caps_query_new(nullptr))) {
        mbim_message_device_caps_response_parse(caps.get(), nullptr, nullptr, nullptr, nullptr, nullptr, nullptr,
                                                nullptr, &sessions, nullptr, nullptr, nullptr, nullptr, nullptr);
    }
    if (sessions < 2) {
        throw unavailable("the modem has only one session");
    }
    id_ = std::min(sessions - 1, guint32{MBIM_DEVICE_SESSION_ID_MAX}); // ModemManager takes them from the lowest up
    const auto prefix = fmt::format("xcap{}.", net::findInterface(base).value_or(net::Interface()).index);
    note_.set("port", port);
    note_.set("session", std::to_string(id_));
    note_.set("interface", prefix + std::to_string(id_));
    note_.save();
    try {
        command(link_, id_, MBIM_ACTIVATION_COMMAND_DEACTIVATE); // it may be up from before, with another APN
        interface_ = link_.addInterface(id_, base, prefix);
    } catch (const Failure&) {
        note_.remove();
        throw;
    }
}

MbimSession::~MbimSession() {
    active_ = false;
    endNoted(note_, &link_);
}

net::LinkConfig MbimSession::activate(const Apn& apn, MbimContextIpType type, MbimAuthProtocol authentication) {
    const auto reply = command(link_, id_, MBIM_ACTIVATION_COMMAND_ACTIVATE, apn, type, authentication);
    guint32 size = 0;
    const auto* fields = mbim_message_command_done_get_raw_information_buffer(reply.get(), &size);
    const auto state = SessionState::of(fields, size);
    if (mbimStatus(reply) != MBIM_STATUS_ERROR_NONE ||
        (state.activation != MBIM_ACTIVATION_STATE_ACTIVATED && state.activation != MBIM_ACTIVATION_STATE_ACTIVATING)) {
        throw DialFailure(causeOfRefusal(mbimStatus(reply), state.networkError),
                          state.networkError != 0 ? fmt::format("cause {} of TS 24.008", state.networkError)
                                                  : mbimStatusText(mbimStatus(reply)));
    }
    active_ = true;
    return askAddresses(state.ipType);
}

net::LinkConfig MbimSession::askAddresses(guint32 type) {
    constexpr auto none = MBIM_IP_CONFIGURATION_AVAILABLE_FLAG_NONE;
    const auto reply =
        link_.ask(mbim_message_ip_configuration_query_new(id_, none, none, 0, nullptr, 0, nullptr, nullptr, nullptr, 0,
                                                          nullptr, 0, nullptr, 0, 0, nullptr),
                  connectTimeout);
    g_autoptr(MbimIPv4ElementArray) ipv4 = nullptr;
    g_autoptr(MbimIPv6ElementArray) ipv6 = nullptr;
    g_autofree MbimIPv4* dns4 = nullptr;
    g_autofree MbimIPv6* dns6 = nullptr;
    struct Counts {
        guint32 addresses, servers, mtu;
    };
    Counts four{};
    Counts six{};
    if (mbimStatus(reply) != MBIM_STATUS_ERROR_NONE ||
        mbim_message_ip_configuration_response_parse(reply.get(), nullptr, nullptr, nullptr, &four.addresses, &ipv4,
                                                     &six.addresses, &ipv6, nullptr, nullptr, &four.servers, &dns4,
                                                     &six.servers, &dns6, &four.mtu, &six.mtu, nullptr) == FALSE) {
        throw DialFailure(Cause::NotNow, "the modem does not tell the session's addresses");
    }
    net::LinkConfig config{interface_};
    if (type != MBIM_CONTEXT_IP_TYPE_IPV6) {
        config.ipv4 = ipConfigOf(net::Family::Ipv4, std::span(ipv4, four.addresses), &MbimIPv4Element::ipv4_address,
                                 std::span(dns4, four.servers), four.mtu);
    }
    if (type > MBIM_CONTEXT_IP_TYPE_IPV4) {
        config.ipv6 = ipConfigOf(net::Family::Ipv6, std::span(ipv6, six.addresses), &MbimIPv6Element::ipv6_address,
                                 std::span(dns6, six.servers), six.mtu);
    }
    return config;
}

void endLeftoverSessions() {
    for (const auto& note : net::Note::startingWith("session-")) {
        endNoted(note, nullptr);
    }
}

} // namespace modemd
