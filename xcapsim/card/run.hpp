#pragma once

#include "common/switches.hpp"

#include <vector>

namespace xcapsim {

/// The arguments of `xcapsim card`. Exactly one of the first seven is given.
struct CardOptions {
    /// HOST:PORT of vsmartcard's virtual reader.
    std::string vpcd;
    /// The symbolic link to make to the modem's AT port.
    std::string pty;
    /// The same for an MBIM and for a QMI control port.
    std::string mbim;
    std::string qmi;
    /// HOST:PORT, or the path of a Unix socket, where the AT modem listens.
    std::string atListen;
    /// The MBIM modem as a USB device of this kernel, and the QMI modem on its QRTR bus.
    bool usb = false;
    bool qrtr = false;
    /// NAME[,KEY=VALUE]...: what the network accepts, and what the modem is provisioned with.
    std::vector<std::string> apns;
    std::vector<std::string> profiles;
    /// Empty for the default subscriber.
    std::string subscriberFile;
    std::vector<std::string> quirks;
    std::vector<std::string> faults;
    bool usimOnly = false;
    bool json = false;
    bool control = false;
};

/// The quirks and faults of the card and the modem.
std::span<const Switch> cardSwitches();

/// Serves until SIGTERM, SIGINT or the end of control input, and returns the exit code.
/// Throws UsageError for bad options, and std::runtime_error where the port cannot be set up.
int runCard(const CardOptions& options);

} // namespace xcapsim
