#include "sim/files.hpp"

#include "sim/formats.hpp"
#include "sim/transport.hpp"

#include <algorithm>
#include <fmt/format.h>

namespace xcapclient::sim {
namespace {

constexpr std::size_t largestFile = 1024; ///< no more of a file is read; an identity is far shorter
constexpr std::size_t largestPiece = 255;

constexpr std::uint8_t selectPathFromMaster = 0x08;
constexpr std::uint8_t returnFcp = 0x04;
constexpr std::uint8_t absoluteMode = 0x04;

bool delivered(const Response& response) {
    return response.ok() || (response.status == Status::EndOfFile && !response.data.empty());
}

} // namespace

Bytes aidPrefix(Application application) {
    return {0xA0, 0x00, 0x00, 0x00, 0x87, 0x10, lowByte(application == Application::Usim ? 0x02 : 0x04)};
}

bool isUsimAid(ByteView aid) {
    return asText(aid).starts_with(asText(aidPrefix(Application::Usim)));
}

Command selectById(std::uint16_t id) {
    return {.instruction = Instruction::Select, .p2 = returnFcp, .data = {highByte(id), lowByte(id)}};
}

Command selectByAid(ByteView aid) {
    return {.instruction = Instruction::Select, .p1 = 0x04, .p2 = returnFcp, .data = {aid.begin(), aid.end()}};
}

Command readByShortId(const File& file, std::size_t size) {
    return {.instruction = Instruction::ReadBinary, .p1 = lowByte(0x80U | file.shortId), .expected = lowByte(size)};
}

Response Files::read(const File& file, std::size_t size) {
    auto selected = select(file, size == 0 ? ApduSession::Fetch::Data : ApduSession::Fetch::StatusOnly);
    if (!selected.ok()) {
        return {.status = selected.status};
    }
    // A size that is still unknown becomes Le 00, which asks for all there is.
    size = std::min(size == 0 ? parseLayout(selected.data).size : size, largestFile);
    Response whole;
    for (std::size_t offset = 0; offset == 0 || offset < size; offset += largestPiece) {
        const auto piece = send({.instruction = Instruction::ReadBinary,
                                 .p1 = highByte(offset),
                                 .p2 = lowByte(offset),
                                 .expected = lowByte(std::min(size - offset, largestPiece))},
                                file);
        if (!delivered(piece)) {
            return {.status = piece.status};
        }
        whole.data.insert(whole.data.end(), piece.data.begin(), piece.data.end());
    }
    return whole;
}

Response Files::readQuickly(const File& file, std::size_t size, const Judge& fits, std::size_t selectedSize) {
    const auto quick = size <= largestPiece ? sendByShortId(readByShortId(file, size)) : std::nullopt;
    if (quick && delivered(*quick) && fits(quick->data)) {
        *shortIds_ = ShortIds::Work;
        return {.data = quick->data};
    }
    auto selected = read(file, selectedSize);
    if (quick && *shortIds_ == ShortIds::Untried && selected.ok() && quick->status != Status::WrongLength &&
        !(delivered(*quick) && asText(selected.data).starts_with(asText(quick->data)))) {
        *shortIds_ = ShortIds::Fail;
    }
    return selected;
}

Bytes Files::firstRecordQuickly(const File& file) {
    const auto record = sendByShortId({.instruction = Instruction::ReadRecord,
                                       .p1 = 1,
                                       .p2 = lowByte(file.shortId * 8U + absoluteMode),
                                       .expected = 0});
    return record && delivered(*record) ? record->data : Bytes();
}

std::vector<Bytes> Files::records(const File& file, unsigned most) {
    const auto selected = select(file, ApduSession::Fetch::Data);
    if (!selected.ok()) {
        return {};
    }
    const auto layout = parseLayout(selected.data);
    const auto count = layout.recordCount == 0 ? most : std::min(layout.recordCount, most);
    std::vector<Bytes> found;
    for (unsigned number = 1; number <= count; ++number) {
        const auto record = send({.instruction = Instruction::ReadRecord,
                                  .p1 = lowByte(number),
                                  .p2 = absoluteMode,
                                  .expected = layout.recordLength},
                                 file);
        if (!delivered(record)) {
            break;
        }
        found.push_back(record.data);
    }
    return found;
}

Status Files::write(const File& file, Bytes content) {
    const auto selected = select(file, ApduSession::Fetch::Data);
    if (!selected.ok()) {
        return selected.status;
    }
    const auto size = std::min(parseLayout(selected.data).size, largestFile);
    if (size != 0 && size < content.size()) {
        return Status::WrongLength;
    }
    content.resize(std::max(size, content.size()), 0xFF);
    for (std::size_t offset = 0; offset < content.size(); offset += largestPiece) {
        const auto piece = ByteView(content).subspan(offset, std::min(content.size() - offset, largestPiece));
        const auto written = send({.instruction = Instruction::UpdateBinary,
                                   .p1 = highByte(offset),
                                   .p2 = lowByte(offset),
                                   .data = {piece.begin(), piece.end()}},
                                  file);
        if (!written.ok()) {
            return written.status;
        }
    }
    return Status::Ok;
}

Bytes Files::iccid() {
    try {
        return read(ef::iccid, 10).data;
    } catch (const Interrupted&) {
        return {}; // a modem may keep a channel of its own from leaving the application
    }
}

std::vector<Bytes> Files::applications() {
    std::vector<Bytes> aids;
    for (const auto& record : records(ef::dir, 32)) {
        if (auto aid = parseDirectoryRecord(record)) {
            aids.push_back(std::move(*aid));
        }
    }
    return aids;
}

std::optional<Response> Files::sendByShortId(const Command& command) {
    if (shortIds_ == nullptr || *shortIds_ == ShortIds::Fail) {
        return std::nullopt;
    }
    try {
        return session_.send(command);
    } catch (const Locked&) {
        throw;
    } catch (const Error&) { // it may be this form of command that the modem or the agent refuses
        if (*shortIds_ == ShortIds::Untried && !session_.context().expired()) {
            *shortIds_ = ShortIds::Fail;
        }
        throw;
    }
}

Response Files::select(const File& file, ApduSession::Fetch fetch) {
    auto command = selectById(file.id);
    if (file.parent == File::Parent::Application) {
        return send(command, file, fetch);
    }
    command.p1 = selectPathFromMaster;
    if (auto byPath = send(command, file, fetch); byPath.ok()) {
        return byPath;
    }
    auto master = send(selectById(masterFile), file, ApduSession::Fetch::StatusOnly);
    return master.ok() ? send(selectById(file.id), file, fetch) : master;
}

/// A passing fault must not be taken for a missing file: the wrong identity would be remembered.
Response Files::send(const Command& command, const File& file, ApduSession::Fetch fetch) {
    auto response = session_.send(command, fetch);
    if (response.status == Status::ChannelUnsupported || response.malfunction()) {
        throw Interrupted(session_.place(), fmt::format("the card answered {} for {}; try again, or reseat the card",
                                                        describe(response.status), file.name));
    }
    return response;
}

bool Directory::select(ByteView prefix, const Reader& read, const Selector& trySelect) {
    if (const auto remembered = find(prefix); remembered && trySelect(*remembered)) {
        return true;
    }
    aids_ = read();
    if (aids_.empty()) {
        return trySelect(prefix);
    }
    const auto listed = find(prefix);
    return listed && trySelect(*listed);
}

std::optional<Bytes> Directory::find(ByteView prefix) const {
    const auto found =
        std::ranges::find_if(aids_, [prefix](const Bytes& aid) { return asText(aid).starts_with(asText(prefix)); });
    return found == aids_.end() ? std::nullopt : std::optional(*found);
}

} // namespace xcapclient::sim
