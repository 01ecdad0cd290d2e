#include "card/mbim_uicc.hpp"

namespace xcapsim::card::mbim {
namespace {

/// SW1 is the field's first byte, so 9000 reads as 0x0090.
Buffer withStatus(const Response& response) {
    return Buffer().raw(concat({bigEndian(static_cast<std::uint16_t>(response.status), 2), {0, 0}}));
}

Answer openChannel(const Request& request, Channels& channels, const Switches& switches) {
    const auto aid = request.sizedBytes(0);
    require(aid.size() <= 32 && request.word(2) <= 0xFF, Result::InvalidParameters);
    require(!switches.on("open-fails") && (request.word(2) == 0x0C || !switches.on("open-p2-0c")), Result::Failure);
    const auto opening = channels.open(aid, static_cast<std::uint8_t>(request.word(2)), request.word(3));
    return {withStatus(opening.response).add({opening.channel}).sizeAndOffset(opening.response.data).bytes(),
            opening.result == Opening::Result::Opened      ? Result::Success
            : opening.result == Opening::Result::NoChannel ? Result::NoLogicalChannels
                                                           : Result::SelectFailed};
}

Answer closeChannel(const Request& request, Channels& channels, const Switches& switches) {
    if (request.word(0) == 0) {
        require(!switches.on("no-group-close"), Result::Failure);
        if (!switches.on("group-close-ignored")) {
            channels.closeGroup(request.word(1));
        }
        return {withStatus({}).bytes()};
    }
    require(channels.isOpen(request.word(0)), Result::InvalidLogicalChannel);
    return {withStatus(channels.close(request.word(0))).bytes()};
}

/// The modem makes the class byte anew, from the channel, the kind of secure messaging and the type of class.
Answer sendApdu(const Request& request, Channels& channels, Switches& switches) {
    auto apdu = request.sizedBytes(3);
    require(apdu.size() >= 4 && apdu.size() <= 261, Result::InvalidParameters);
    require(channels.isOpen(request.word(0)), Result::InvalidLogicalChannel);
    require(request.word(2) != 0 || !switches.on("extended-class"), Result::Failure);
    const bool proprietary = switches.on("extended-class") ? apdu[0] >= 0x80 : request.word(2) != 0;
    apdu[0] = onChannel((proprietary ? 0x80 : 0x00) | (request.word(1) != 0 ? 0x08 : 0x00), request.word(0));
    const auto response = channels.terminal().complete(apdu);
    if (switches.consume("garbage")) {
        return {withStatus(response).add({0xFFFF, 0xFFF0}).bytes()};
    }
    return {withStatus(response).sizeAndOffset(response.data).bytes()};
}

Answer listApplications(const Uicc& card) {
    std::vector<Bytes> list;
    std::size_t active = 0;
    std::size_t size = 0;
    for (const auto& adf : card.files().applications) {
        const bool usim = adf.application == Application::Usim;
        active = usim ? list.size() : active;
        Buffer entry;
        entry.add({usim ? 4U : 6U}).offsetAndSize(adf.aid).offsetAndSize(toBytes(usim ? "USIM" : "ISIM"));
        size += list.emplace_back(entry.add({1}).offsetAndSize({0x01}).bytes()).size();
    }
    return {Buffer().add({1, list.size(), active, size}).list(list).bytes()};
}

} // namespace

Answer accessUicc(const Request& request, const Slot& slot, Channels& channels, Switches& switches) {
    const auto cid = static_cast<UiccCid>(request.cid);
    const bool onChannels = cid == UiccCid::OpenChannel || cid == UiccCid::CloseChannel || cid == UiccCid::Apdu;
    const bool list = cid == UiccCid::ApplicationList && !switches.on("no-application-list");
    const bool query = (cid == UiccCid::Atr || list) && !switches.on("channels-only");
    require(!switches.on("no-uicc-service") && (request.set ? onChannels : query), Result::NoDeviceSupport);
    require(slot.present(), Result::SimNotInserted);
    require(query || !switches.consume("busy"), Result::Busy);
    switch (cid) {
    case UiccCid::OpenChannel:
        return openChannel(request, channels, switches);
    case UiccCid::CloseChannel:
        return closeChannel(request, channels, switches);
    case UiccCid::Apdu:
        return sendApdu(request, channels, switches);
    case UiccCid::ApplicationList:
        return listApplications(slot.card());
    case UiccCid::Atr:
        break;
    }
    return {Buffer().sizeAndOffset(slot.card().answerToReset()).bytes()};
}

} // namespace xcapsim::card::mbim
