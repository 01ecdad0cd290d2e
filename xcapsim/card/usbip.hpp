#pragma once

#include "common/bytes.hpp"

/// The messages of USB/IP after a device is attached (Linux, Documentation/usb/usbip_protocol.rst).
namespace xcapsim::card::usbip {

/// USBIP_CMD_SUBMIT or USBIP_CMD_UNLINK.
struct Command {
    std::uint32_t sequence = 0;
    /// Of an unlink: the sequence number of the transfer to cancel.
    std::optional<std::uint32_t> unlinks;
    bool in = false;
    std::uint32_t endpoint = 0;
    /// How much the host sends, or has room for.
    std::size_t length = 0;
    /// start_frame and number_of_packets, which the reply repeats.
    Bytes isochronous;
    Bytes setup;
    Bytes data;
};

/// Removes the first command from the stream, if all of it has come.
std::optional<Command> takeCommand(Bytes& stream);
/// The transfer has succeeded. `data` is for an IN transfer, and is cut to the host's room.
Bytes completed(const Command& transfer, Bytes data = {});
Bytes stalled(const Command& transfer);
/// A transfer that was still pending gets no reply of its own.
Bytes unlinked(const Command& unlink, bool wasPending);

} // namespace xcapsim::card::usbip
