#include "card/qmi_uim.hpp"

#include <array>

namespace xcapsim::card::qmi {
namespace {

Bytes statusWord(const Response& response) {
    return bigEndian(static_cast<std::uint16_t>(response.status), 2);
}

Bytes applicationStatus(const File& adf, const Pin& pin) {
    enum Type : std::uint8_t { Usim = 2, Isim = 5 };
    enum State : std::uint8_t { PinRequired = 2, PukRequired = 3, Ready = 7 };
    enum PinState : std::uint8_t { NotVerified = 1, Verified = 2, Disabled = 3, Blocked = 4 };
    const auto attempts = static_cast<std::uint8_t>(pin.attempts());
    const auto state = pin.satisfied() ? Ready : attempts == 0 ? PukRequired : PinRequired;
    const auto pinState = !pin.enabled()    ? Disabled
                          : pin.satisfied() ? Verified
                          : attempts == 0   ? Blocked
                                            : NotVerified;
    // Nothing is personalised, and there is no universal PIN and no PIN2.
    return concat({{adf.application == Application::Usim ? Usim : Isim, state, 2, 11, 0, 0},
                   counted(adf.aid, 1),
                   {0, pinState, attempts, 10, 0, 0, 0}});
}

Bytes physicalSlot(const Bytes& iccid, bool active, std::uint8_t logical) {
    return concat(
        {littleEndian(iccid.empty() ? 1 : 2, 4), littleEndian(active ? 1 : 0, 4), {logical}, counted(iccid, 1)});
}

} // namespace

Answer Uim::execute(const Request& request) {
    switch (static_cast<UimMessage>(request.id)) {
    case UimMessage::OpenChannel:
        return open(request, 0x11);
    case UimMessage::LogicalChannel:
        // The older message opens where it has an AID, and closes where it has a channel.
        return request.tlvs.contains(0x10) && !request.tlvs.contains(0x11) ? open(request, 0x12) : close(request);
    case UimMessage::SendApdu:
        return sendApdu(request);
    case UimMessage::ReadTransparent:
    case UimMessage::ReadRecord:
        require(!switches_.on("channels-only"), Error::InvalidCommand);
        return readFile(request);
    case UimMessage::CardStatus:
        require(!switches_.on("channels-only"), Error::InvalidCommand);
        return {{{0x10, cardStatus()}}};
    case UimMessage::SlotStatus:
        require(!switches_.on("channels-only"), Error::InvalidCommand);
        return {{{0x10, slotStatus()}}};
    }
    return {{}, Error::InvalidCommand};
}

/// Requests name the logical slot.
void Uim::requireCard(std::uint8_t slot) {
    require(slot >= 1 && slot <= logicalSlot(), Error::InvalidArgument);
    if (slot != logicalSlot() || !slot_.present()) {
        throw CardMissing{};
    }
    require(!switches_.consume("busy"), Error::DeviceNotReady);
}

/// The AID that the request's session stands for: none for the modem's own USIM, or for the card as a whole.
Bytes Uim::sessionApplication(const Request& request) {
    enum Session : std::uint8_t { Primary = 0, OnSlot1 = 4, OnSlot2 = 5, Card1 = 6, Card2 = 7 };
    const auto& session = request.tlv(0x01);
    require(session.size() >= 2 && session.size() == 2U + session[1], Error::MalformedMessage);
    const auto type = session[0];
    const bool named = type == OnSlot1 || type == OnSlot2;
    require(named ? session[1] > 0 && session[1] <= 32 : type == Primary || type == Card1 || type == Card2,
            Error::InvalidArgument);
    requireCard(type == Primary ? logicalSlot() : type == OnSlot1 || type == Card1 ? 1 : 2);
    return named ? slice(session, 2, session[1]) : Bytes{};
}

/// TLV 0x02 has the file's id and then its directory's path, each id with its low byte first.
Answer Uim::readFile(const Request& request) {
    const auto aid = sessionApplication(request);
    const auto& file = request.tlv(0x02);
    const auto& range = request.tlv(0x03);
    require(file.size() >= 3 && file.size() == 3U + file[2] && range.size() == 4, Error::MalformedMessage);
    const auto start = fromLittleEndian(slice(range, 0, 2));
    const auto length = fromLittleEndian(slice(range, 2, 2));
    const bool binary = static_cast<UimMessage>(request.id) == UimMessage::ReadTransparent;
    require(file[2] % 2 == 0 && file[2] <= 10 && start <= (binary ? maxOffset : 0xFF) && length <= maxLe,
            Error::InvalidArgument);
    Bytes path;
    for (std::size_t at = 3; at < file.size(); at += 2) {
        path = concat({path, {file[at + 1], file[at]}});
    }
    const auto response =
        channels_.terminal().onFileOf(aid, concat({path, {file[1], file[0]}}),
                                      binary ? readBinaryApdu(start, length) : readRecordApdu(start, length));
    if (response.succeeded()) {
        return {{{0x10, statusWord(response)}, {0x11, counted(response.data, 2)}}};
    }
    return {{{0x10, statusWord(response)}},
            response.status == Status::FileNotFound           ? Error::SimFileNotFound
            : response.status == Status::SecurityNotSatisfied ? Error::AccessDenied
                                                              : Error::Internal};
}

Answer Uim::open(const Request& request, std::uint8_t controlInformationTlv) {
    // SELECT's P2 for no data, FCP, FCI, FCI with interfaces, and FMD.
    constexpr std::array<std::uint8_t, 5> selectP2{0x0C, 0x04, 0x00, 0x40, 0x08};
    requireCard(request.byte(0x01));
    const auto aid = request.tlvs.contains(0x10) ? request.array(0x10, 1) : Bytes{};
    const std::size_t wanted = request.tlvs.contains(controlInformationTlv) ? request.byte(controlInformationTlv) : 1;
    require(aid.size() <= 32 && wanted < selectP2.size(), Error::InvalidArgument);
    require(!switches_.on("open-denied"), Error::AccessDenied);
    const auto opening = channels_.open(aid, selectP2.at(wanted), 0);
    require(opening.result != Opening::Result::NoChannel, Error::InsufficientResources);
    if (opening.result == Opening::Result::SelectFailed) {
        return {{{0x11, statusWord(opening.response)}}, Error::SimFileNotFound};
    }
    return {{{0x10, littleEndian(opening.channel, 1)},
             {0x11, statusWord(opening.response)},
             {0x12, counted(opening.response.data, 1)}}};
}

Answer Uim::close(const Request& request) {
    requireCard(request.byte(0x01));
    require(channels_.isOpen(request.byte(0x11)), Error::InvalidArgument);
    channels_.close(request.byte(0x11));
    return {};
}

/// 61xx and 6Cxx come back to the host, unless it asks the modem to skip them with TLV 0x11.
Answer Uim::sendApdu(const Request& request) {
    requireCard(request.byte(0x01));
    auto apdu = request.array(0x02, 2);
    require(apdu.size() >= 4, Error::InvalidArgument);
    if (request.tlvs.contains(0x10)) {
        const auto channel = request.byte(0x10);
        require(channel == 0 || channels_.isOpen(channel), Error::InvalidArgument);
        if (!switches_.on("cla-as-given")) {
            apdu[0] = onChannel(apdu[0], channel);
        }
    }
    const bool skip = switches_.on("auto-response") || (request.tlvs.contains(0x11) && request.byte(0x11) == 1);
    auto& terminal = channels_.terminal();
    auto response = counted((skip ? terminal.complete(apdu) : terminal.transmit(apdu)).encode(), 2);
    if (switches_.consume("garbage")) {
        response[1] = 0xFF;
    }
    return {{{0x10, response}}};
}

Bytes Uim::cardStatus() const {
    const Bytes absent(6);
    const std::uint8_t index = switches_.on("slot-2") ? 1 : 0;
    // The application and the card that the modem registers with; three other such pairs are unused.
    Bytes primary{0xFF, 0xFF};
    auto card = absent;
    if (slot_.present()) {
        card.front() = 1;
        for (const auto& adf : slot_.card().files().applications) {
            primary = adf.application == Application::Usim ? Bytes{card[5], index} : primary;
            card = concat({card, applicationStatus(adf, slot_.card().pin())});
            ++card[5];
        }
    }
    return concat({primary, Bytes(6, 0xFF), littleEndian(index + 1U, 1), index == 0 ? Bytes{} : absent, card});
}

Bytes Uim::slotStatus() const {
    const auto iccid = slot_.present() ? iccidContent(slot_.card().iccid()) : Bytes{};
    if (switches_.on("slot-2")) {
        return concat({{2}, physicalSlot({}, true, 1), physicalSlot(iccid, true, 2)});
    }
    if (switches_.on("slot-2-mapped")) {
        return concat({{2}, physicalSlot({}, false, 0), physicalSlot(iccid, true, 1)});
    }
    return concat({{1}, physicalSlot(iccid, true, 1)});
}

} // namespace xcapsim::card::qmi
