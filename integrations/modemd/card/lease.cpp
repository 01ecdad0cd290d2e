#include "card/lease.hpp"

#include "card/apdu.hpp"
#include "os/os.hpp"

#include <cerrno>
#include <fmt/format.h>
#include <glib.h>
#include <iomanip>
#include <sstream>
#include <sys/stat.h>
#include <unistd.h>

namespace modemd {

constexpr unsigned leaseFormat = 1;

ChannelLease::ChannelLease(const std::string& key, const std::string& folder)
    : folder_(folder), path_(folder + "/card-" + shortDigest(key)) {}

bool ChannelLease::bindTo(const std::string& modemRun) {
    const auto digest = shortDigest(modemRun);
    if (digest == modemRun_) {
        return true;
    }
    modemRun_ = digest;
    std::istringstream file(xcapclient::os::readFile(path_, 256).value_or(""));
    unsigned format = 0;
    std::string written;
    Numbers numbers;
    if (file >> format >> written >> numbers.channel >> numbers.client >> numbers.slot && format == leaseFormat &&
        written == modemRun_) {
        file >> std::quoted(numbers.session) >> numbers.aid;
        numbers_ = numbers;
    } else {
        clear();
    }
    return false;
}

void ChannelLease::set(const Numbers& numbers) {
    numbers_ = numbers;
    ::mkdir(folder_.c_str(), 0700);
    if (!xcapclient::os::replaceFile(path_,
                                     fmt::format("{} {} {} {} {} \"{}\" {}\n", leaseFormat, modemRun_, numbers.channel,
                                                 numbers.client, numbers.slot, numbers.session, numbers.aid))) {
        g_warning("cannot write %s: %s", path_.c_str(), g_strerror(errno));
    }
}

void ChannelLease::clear() {
    numbers_.reset();
    ::unlink(path_.c_str());
}

std::string plugIdOf(const std::string& device) {
    struct stat node {};
    if (::stat(device.c_str(), &node) != 0) {
        throw Failure(
            fmt::format("cannot find {} ({}); check that the modem is plugged in", device, g_strerror(errno)));
    }
    if (!S_ISCHR(node.st_mode)) {
        throw Failure(device + " is not a device; name a control port, such as /dev/cdc-wdm0");
    }
    return fmt::format("{} {} {}.{}", node.st_rdev, node.st_ino, node.st_ctim.tv_sec, node.st_ctim.tv_nsec);
}

} // namespace modemd
