#include "card/tun.hpp"

#include "common/error.hpp"

#include <fcntl.h>
#include <net/if.h>
#include <sys/ioctl.h>
#include <system_error>

#include <linux/if_tun.h>

namespace xcapsim::card {

Tun::Tun(const std::string& name) {
    if (name.size() >= IFNAMSIZ) {
        throw UsageError("the name of a network interface has at most 15 characters, which '" + name + "' exceeds");
    }
    device_ = Descriptor(::open("/dev/net/tun", O_RDWR | O_NONBLOCK | O_CLOEXEC));
    if (!device_) {
        throw std::system_error(errno, std::generic_category(),
                                "--usb needs root and `modprobe tun`: cannot open /dev/net/tun");
    }
    ifreq request{};
    request.ifr_flags = IFF_TUN | IFF_NO_PI;
    name.copy(request.ifr_name, IFNAMSIZ - 1);
    if (::ioctl(device_.get(), TUNSETIFF, &request) != 0) {
        throw std::system_error(errno, std::generic_category(), "cannot create the network interface " + name);
    }
}

std::optional<Bytes> Tun::read() {
    // The largest segment that the modem's descriptor allows.
    Bytes packet(2048);
    const auto size = ::read(device_.get(), packet.data(), packet.size());
    if (size < 0 && errno == EBADFD) {
        // It went with its namespace, and poll() would report that for ever.
        device_ = Descriptor();
    }
    if (size <= 0) {
        return std::nullopt;
    }
    packet.resize(static_cast<std::size_t>(size));
    return packet;
}

void Tun::write(const Bytes& packet) {
    [[maybe_unused]] const auto written = ::write(device_.get(), packet.data(), packet.size());
}

} // namespace xcapsim::card
