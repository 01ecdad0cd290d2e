#include "card/usbip.hpp"

#include <algorithm>
#include <cerrno>

namespace xcapsim::card::usbip {
namespace {

enum Code : std::uint32_t { Submit = 1, Unlink = 2, SubmitReply = 3, UnlinkReply = 4 };

constexpr std::size_t headerSize = 48;

Bytes replyHeader(Code code, const Command& command, int status, const Bytes& rest = {}) {
    auto header = concat({bigEndian(code, 4), bigEndian(command.sequence, 4), Bytes(12),
                          bigEndian(static_cast<std::uint32_t>(status), 4), rest});
    header.resize(headerSize);
    return header;
}

} // namespace

std::optional<Command> takeCommand(Bytes& stream) {
    if (stream.size() < headerSize) {
        return std::nullopt;
    }
    const auto field = [&stream](std::size_t at) {
        return static_cast<std::uint32_t>(fromBigEndian(slice(stream, at, 4)));
    };
    Command command{field(0x04)};
    if (field(0x00) == Unlink) {
        command.unlinks = field(0x14);
    } else {
        command.in = field(0x0C) == 1;
        command.endpoint = field(0x10);
        command.length = field(0x18);
        command.isochronous = slice(stream, 0x1C, 8);
        command.setup = slice(stream, 0x28, 8);
    }
    const auto sent = command.in ? 0 : command.length;
    if (stream.size() - headerSize < sent) {
        return std::nullopt;
    }
    command.data = slice(stream, headerSize, sent);
    stream.erase(stream.begin(), stream.begin() + static_cast<std::ptrdiff_t>(headerSize + sent));
    return command;
}

Bytes completed(const Command& transfer, Bytes data) {
    data.resize(transfer.in ? std::min(data.size(), transfer.length) : 0);
    const auto length = bigEndian(transfer.in ? data.size() : transfer.length, 4);
    return concat({replyHeader(SubmitReply, transfer, 0, concat({length, transfer.isochronous})), data});
}

Bytes stalled(const Command& transfer) {
    return replyHeader(SubmitReply, transfer, -EPIPE);
}

Bytes unlinked(const Command& unlink, bool wasPending) {
    return replyHeader(UnlinkReply, unlink, wasPending ? -ECONNRESET : 0);
}

} // namespace xcapsim::card::usbip
