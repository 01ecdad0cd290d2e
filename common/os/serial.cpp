#include "os/serial.hpp"

#include "os/os.hpp"

#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <fcntl.h>
#include <filesystem>
#include <linux/major.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

namespace xcapclient::os {

bool mayBeSerialPort(int descriptor) {
    struct stat status {};
    return ::fstat(descriptor, &status) == 0 && S_ISCHR(status.st_mode) && major(status.st_rdev) != MEM_MAJOR;
}

bool hasLockFile(const std::string& device) {
    std::error_code ignored;
    const auto real = std::filesystem::canonical(device, ignored);
    const auto content = readFile("/var/lock/LCK.." + real.filename().string(), 16, O_NONBLOCK).value_or("");
    const auto owner = static_cast<pid_t>(std::strtol(content.c_str(), nullptr, 10));
    return owner > 0 && (::kill(owner, 0) == 0 || errno == EPERM);
}

bool tryLockSerialPort(int descriptor) {
    // TIOCEXCL does not keep root out, so it is asked for. We do not set it: it could outlive a killed daemon.
    int exclusive = 0;
    return (::ioctl(descriptor, TIOCGEXCL, &exclusive) != 0 || exclusive == 0) &&
           (::flock(descriptor, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK);
}

} // namespace xcapclient::os
