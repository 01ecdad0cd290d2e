#include "card/qmi_modem.hpp"

#include <nlohmann/json.hpp>

#include <algorithm>
#include <stdexcept>

namespace xcapsim::card::qmi {
namespace {

enum ControlMessage : std::uint16_t { VersionInfo = 0x21, Allocate = 0x22, Release = 0x23, Sync = 0x27 };

/// Modems have few, so a host that forgets its clients soon runs out.
constexpr std::size_t maxClients = 16;

/// For events, and for the faults that take a command's name.
std::string messageName(const Request& request) {
    static const std::map<std::pair<Service, std::uint16_t>, const char*> names{
        {{Service::Control, VersionInfo}, "VERSION-INFO"},
        {{Service::Control, Allocate}, "ALLOCATE-CLIENT"},
        {{Service::Control, Release}, "RELEASE-CLIENT"},
        {{Service::Control, Sync}, "SYNC"},
        {{Service::Uim, 0x20}, "READ-BINARY"},
        {{Service::Uim, 0x21}, "READ-RECORD"},
        {{Service::Uim, 0x2F}, "CARD-STATUS"},
        {{Service::Uim, 0x3B}, "APDU"},
        {{Service::Uim, 0x3F}, "CLOSE-CHANNEL"},
        {{Service::Uim, 0x42}, "OPEN-CHANNEL"},
        {{Service::Uim, 0x47}, "SLOT-STATUS"},
    };
    const auto found = names.find({request.service, request.id});
    return found == names.end() ? "OTHER" : found->second;
}

} // namespace

std::string Multiplexer::receive(std::string_view input) {
    channels_.followCard();
    input_ = concat({input_, toBytes(input)});
    std::string output;
    for (;;) {
        input_.erase(input_.begin(), std::find(input_.begin(), input_.end(), 0x01));
        const auto length = 1 + (input_.size() < 3 ? 2 : fromLittleEndian(slice(input_, 1, 2)));
        if (input_.size() < length) {
            return output;
        }
        const auto frame = slice(input_, 0, length);
        input_ = slice(input_, length, input_.size() - length);
        try {
            output += answer(Request::parse(frame));
        } catch (const std::out_of_range&) {
            observer_.event({{"event", "qmi"}, {"command", "MALFORMED"}});
        }
    }
}

void Multiplexer::describe(Json& state) const {
    state["clients"] = clients_.size();
}

std::string Multiplexer::answer(const Request& request) {
    countCommand();
    const auto name = messageName(request);
    observer_.event({{"event", "qmi"}, {"command", name}});
    auto reply = toText(request.reply(execute(request), name == "APDU" && switches().consume("malformed") ? 3 : 0));
    if (name == "APDU" && switches().consume("truncated")) {
        reply.resize(reply.size() / 2);
    }
    channels_.followCard();
    auto names = channels_.terminal().takeApduNames();
    names.push_back(name);
    return deliver(reply, names);
}

Answer Multiplexer::execute(const Request& request) {
    try {
        if (request.service == Service::Control) {
            return control(request);
        }
        if (switches().consume("forget-clients")) {
            releaseAll();
        }
        const bool known = clientsBy_ == ClientsBy::Line || clients_.contains(request.client);
        require(known, Error::InvalidClientId);
        return request.service == Service::Uim ? uim_.execute(request) : profileSettings(request);
    } catch (const Answer& early) {
        return early;
    } catch (const CardMissing&) {
        return {{}, Error::Internal};
    }
}

Answer Multiplexer::control(const Request& request) {
    switch (request.id) {
    case VersionInfo:
        // A count; then each service, with its major and minor version.
        return {{{0x01, hex(switches().on("no-uicc-service") ? "020001000500010100c100"
                                                             : "030001000500010100c1000b01002e00")}}};
    case Allocate:
        return allocate(request);
    case Release: {
        const auto& which = request.tlv(0x01);
        require(which.size() == 2 && clients_.contains(which[1]), Error::InvalidClientId);
        release(which[1]);
        return {{{0x01, which}}};
    }
    case Sync:
        releaseAll();
        return {};
    default:
        return {{}, Error::InvalidCommand};
    }
}

Answer Multiplexer::allocate(const Request& request) {
    const auto service = request.byte(0x01);
    require(Service{service} == Service::Wds || (Service{service} == Service::Uim && !switches().on("no-uicc-service")),
            Error::InvalidServiceType);
    require(clients_.size() < maxClients, Error::ClientIdsExhausted);
    // 0 is no client, and 255 all of them.
    do {
        lastClient_ = static_cast<std::uint8_t>(lastClient_ % 254 + 1);
    } while (!clients_.insert(lastClient_).second);
    observer_.event({{"event", "client-allocated"}, {"client", lastClient_}});
    return {{{0x01, {service, lastClient_}}}};
}

/// Profiles count from 1. The bits of a type are those of Qualcomm's wds_apn_type_mask.
Answer Multiplexer::profileSettings(const Request& request) const {
    require(request.service == Service::Wds && request.id == 0x2B, Error::InvalidCommand);
    const auto& which = request.tlv(0x01);
    require(which.size() == 2 && which[1] >= 1 && which[1] <= network_.profiles().size(), Error::InvalidArgument);
    const auto& profile = network_.profiles()[which[1] - 1U];
    const std::map<ApnType, unsigned> bits{
        {ApnType::Internet, 0}, {ApnType::Ims, 1}, {ApnType::Mms, 2}, {ApnType::Xcap, 10}};
    return {{{0x14, toBytes(profile.name)}, {0xDD, littleEndian(1U << bits.at(profile.type), 8)}}};
}

void Multiplexer::releaseAll() {
    while (!clients_.empty()) {
        release(*clients_.begin());
    }
}

void Multiplexer::release(std::uint8_t client) {
    clients_.erase(client);
    observer_.event({{"event", "client-released"}, {"client", client}});
}

} // namespace xcapsim::card::qmi
