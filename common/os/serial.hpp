#pragma once

#include <string>

/// Sharing a modem's AT port with other programs.
namespace xcapclient::os {

/// Not every AT port is a terminal (rpmsg channels are not), but each is a character device, and none is /dev/null
/// or one of its kin.
bool mayBeSerialPort(int descriptor);

/// The convention of minicom, pppd and their like (FHS 5.9): a file that holds the id of a living process.
bool hasLockFile(const std::string& device);

/// Takes flock(2). False where another program has that, or TIOCEXCL as ModemManager does.
bool tryLockSerialPort(int descriptor);

} // namespace xcapclient::os
