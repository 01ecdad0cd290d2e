#pragma once

#include "os/descriptor.hpp"

#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace xcapclient::os {

/// The convention of minicom, pppd and their like (FHS 5.9): a file that holds the id of a living process.
bool hasLockFile(const std::string& device);

/// A modem's AT port, which other programs may share. Nothing here waits.
class SerialPort {
public:
    SerialPort() = default;
    /// False where it cannot be opened, and errno then says why: ENOTTY for what cannot be an AT port.
    explicit SerialPort(std::string device);

    explicit operator bool() const { return static_cast<bool>(port_); }
    [[nodiscard]] int descriptor() const { return port_.get(); }

    /// Takes flock(2), and the first time makes the port raw. False where another program has that lock, or TIOCEXCL as
    /// ModemManager does, or a lock file.
    bool tryLock();
    void unlock();

    /// Removes from `bytes` what the port takes now. False where the port has gone.
    [[nodiscard]] bool write(std::string_view& bytes);
    /// The part of `buffer` that has been filled. No value where the port has gone.
    std::optional<std::string_view> read(std::span<char> buffer);
    [[nodiscard]] bool hasInput() const;
    /// Closing the port would wait up to 30 seconds for a stuck modem to take what is left.
    void dropUnsent();

private:
    std::string device_;
    Descriptor port_;
    bool raw_ = false;
};

} // namespace xcapclient::os
