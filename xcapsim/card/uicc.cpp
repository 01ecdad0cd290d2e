#include "card/uicc.hpp"

#include <algorithm>

namespace xcapsim::card {

Uicc::Uicc(Profile profile, Switches& switches, Observer& observer)
    : profile_(std::move(profile)), switches_(switches), observer_(observer), t1_(switches.on("t1")),
      files_(personalise(profile_, switches)), pin_(switches), authenticator_(profile_.subscriber, switches) {
    reset();
}

Bytes Uicc::answerToReset() const {
    // TS 102 221 6.3: the protocol, the global bytes of T=15, and historical bytes that announce four channels.
    auto atr = hex(t1_ ? "3b979581b1fe451fc78031e073fe2113" : "3b9795801fc78031e073fe2113");
    std::uint8_t check = 0;
    for (std::size_t i = 1; i < atr.size(); ++i) {
        check ^= atr[i];
    }
    atr.push_back(check);
    return atr;
}

void Uicc::reset() {
    channels_ = {Selection(files_)};
    waiting_ = {};
    pin_.forget();
}

void Uicc::activateUsim() {
    channels_[0]->select({0x00, Instruction::Select, 0x04, 0x0C, hex(usimAidPrefix)});
}

void Uicc::switchTo(Subscriber subscriber) {
    profile_.subscriber = std::move(subscriber);
    authenticator_.switchTo(profile_.subscriber);
    // The channels point to the files, so only their contents change.
    auto fresh = personalise(profile_, switches_);
    for (auto& adf : files_.applications) {
        auto& source = *std::find_if(fresh.applications.begin(), fresh.applications.end(),
                                     [&adf](const File& other) { return other.aid == adf.aid; });
        for (auto& file : adf.children) {
            if (const File* updated = source.child(file.id)) {
                file.content = updated->content;
                file.recordLength = updated->recordLength;
            }
        }
    }
}

std::size_t Uicc::openChannels() const {
    return static_cast<std::size_t>(
        std::count_if(channels_.begin() + 1, channels_.end(), [](const auto& channel) { return channel.has_value(); }));
}

Response Uicc::transmit(const Bytes& apdu) {
    const auto instruction = instructionOf(apdu);
    // TS 102 221 12.1.1: GET RESPONSE must follow at once.
    if (instruction != Instruction::GetResponse) {
        waiting_ = {};
    }
    Response response;
    try {
        response = execute(Command::parse(apdu));
    } catch (const StatusWordError& error) {
        response.status = error.status;
    }
    response.status = withQuirks(apdu, response.status);
    observer_.apdu(nameOf(instruction), apdu.empty() ? 0 : channelOf(apdu[0]), response.status);
    return response;
}

Status Uicc::withQuirks(const Bytes& apdu, Status status) const {
    if (status == Status::Ok && switches_.on("toolkit")) {
        return withCount(Status::OkWithToolkitCommand, 0x0B);
    }
    if (switches_.on("plain-software")) {
        if (status == Status::FileNotFound && instructionOf(apdu) == Instruction::Select && apdu[2] == 0x04) {
            return Status::ReferenceNotFound;
        }
        if (status == Status::ContextNotSupported) {
            return Status::WrongOffset;
        }
    }
    return status;
}

// TS 102 221 10.1.1 and table 10.5.
Selection& Uicc::selectionFor(const Command& command) {
    const bool furtherChannels = (command.cla & 0x40U) != 0;
    require((command.cla & (furtherChannels ? 0x10U : 0x30U)) == 0, Status::UnknownClass);
    require((command.cla & (furtherChannels ? 0x20U : 0x0CU)) == 0, Status::SecureMessagingNotSupported);
    const auto channel = channelOf(command.cla);
    require(channel < channels_.size() && channels_[channel], Status::ChannelNotSupported);
    require(nameOf(command.instruction) != nameOf(Instruction{}), Status::UnknownInstruction);
    require(((command.cla & 0x80U) != 0) == (command.instruction == Instruction::Status), Status::UnknownClass);
    return *channels_[channel];
}

Response Uicc::execute(const Command& command) {
    auto& selection = selectionFor(command);
    switch (command.instruction) {
    case Instruction::Select:
        return select(command, selection);
    case Instruction::Status:
        return status(command, selection);
    case Instruction::ReadBinary:
        return returnUpToLe(command, selection.readBinary(command, pin_.satisfied()));
    case Instruction::ReadRecord: {
        auto response = returnExactLength(command, selection.readRecord(command, pin_.satisfied()));
        selection.advanceRecord(command);
        return response;
    }
    case Instruction::UpdateBinary:
        selection.updateBinary(command, pin_.satisfied());
        break;
    case Instruction::UpdateRecord:
        selection.updateRecord(command, pin_.satisfied());
        break;
    case Instruction::VerifyPin:
        pin_.verify(command);
        break;
    case Instruction::ManageChannel:
        return manageChannel(command, selection);
    case Instruction::Authenticate:
        return authenticate(command, selection);
    case Instruction::GetResponse:
        return getResponse(command);
    }
    return {};
}

Response Uicc::select(const Command& command, Selection& selection) {
    require(command.p1 != 0x04 || command.data.size() >= 16 || !switches_.on("full-aid"), Status::FileNotFound);
    const auto& file = selection.select(command);
    return (command.p2 & 0x0CU) == 0x0C ? Response{} : returnOrDefer(command, file.fcp(pin_.enabled()));
}

// TS 102 221 11.1.17.
Response Uicc::manageChannel(const Command& command, const Selection& origin) {
    require(!switches_.on("no-channels") && !switches_.on("plain-software"), Status::ChannelNotSupported);
    if (command.p1 == 0x80) {
        require(command.data.empty() && command.le.value_or(maxLe) == maxLe, Status::WrongLength);
        require(command.p2 != 0, Status::WrongParameters);
        require(command.p2 < channels_.size() && channels_[command.p2], Status::ChannelNotSupported);
        channels_[command.p2].reset();
        return {};
    }
    require(command.p1 == 0 && command.p2 == 0, Status::WrongParameters);
    require(!switches_.consume("no-free-channel"), Status::FunctionNotSupported);
    const auto last = switches_.number("channels", 1).value_or(channels_.size());
    for (std::size_t channel = 1; channel < channels_.size() && channel <= last; ++channel) {
        if (!channels_[channel]) {
            auto response = returnExactLength(command, bigEndian(channel, 1));
            channels_[channel] = channelOf(command.cla) == 0 ? Selection(files_) : origin.branch();
            return response;
        }
    }
    throw StatusWordError{Status::FunctionNotSupported};
}

// TS 102 221 11.1.2.
Response Uicc::status(const Command& command, const Selection& selection) const {
    require(command.p1 <= 2, Status::WrongParameters);
    if (command.p2 == 0x00) {
        return returnExactLength(command, selection.directory().fcp(pin_.enabled()));
    }
    if (command.p2 == 0x01) {
        require(selection.application() != nullptr, Status::ConditionsNotSatisfied);
        return returnExactLength(command, tlv(0x84, selection.application()->aid));
    }
    require(command.p2 == 0x0C, Status::WrongParameters);
    return {};
}

// TS 31.102 7.1.1: the application must be active, and its ADF the current directory.
Response Uicc::authenticate(const Command& command, const Selection& selection) {
    require(!switches_.consume("toolkit-busy"), Status::ToolkitBusy);
    require(&selection.directory() == selection.application(), Status::ConditionsNotSatisfied);
    require(pin_.satisfied(), Status::SecurityNotSatisfied);
    return returnOrDefer(command, authenticator_.authenticate(command, selection.directory()));
}

// TS 102 221 7.3.1.1: under T=0 a command that only fetches data must ask for its exact length. T=1 also takes 00.
Response Uicc::returnExactLength(const Command& command, Bytes data) const {
    require(command.data.empty() && (command.le || !t1_), Status::WrongLength);
    const auto le = command.le.value_or(maxLe);
    require(le == data.size() || (t1_ && le == maxLe), withCount(Status::WrongLe, data.size()));
    return {std::move(data)};
}

// The same, but a smaller Le gets the start of the data.
Response Uicc::returnUpToLe(const Command& command, Bytes data) const {
    const auto le = command.le.value_or(maxLe);
    if (t1_ && command.data.empty() && le != maxLe && le > data.size()) {
        return {std::move(data), Status::EndOfFile};
    }
    data.resize(std::min(data.size(), le));
    return returnExactLength(command, std::move(data));
}

// TS 102 221 7.3.1.1.4: under T=0 a command that carries data cannot return any. Under T=1 it does if it has Le.
Response Uicc::returnOrDefer(const Command& command, Bytes data) {
    if (t1_) {
        require(command.le.value_or(maxLe) >= data.size(), withCount(Status::WrongLe, data.size()));
        return {command.le ? std::move(data) : Bytes{}};
    }
    waiting_ = {std::move(data), channelOf(command.cla)};
    return {{}, withCount(Status::MoreData, waiting_.data.size())};
}

Response Uicc::getResponse(const Command& command) {
    require(command.p1 == 0 && command.p2 == 0, Status::WrongParameters);
    require(!waiting_.data.empty() && waiting_.channel == channelOf(command.cla), Status::ConditionsNotSatisfied);
    auto response = returnUpToLe(command, waiting_.data);
    response.data.resize(
        std::clamp<std::size_t>(switches_.number("chunks", 16).value_or(maxLe), 1, response.data.size()));
    const auto left = waiting_.data.size() - response.data.size();
    waiting_.data = slice(waiting_.data, response.data.size(), left);
    if (left > 0) {
        response.status = withCount(Status::MoreData, left);
    }
    return response;
}

} // namespace xcapsim::card
