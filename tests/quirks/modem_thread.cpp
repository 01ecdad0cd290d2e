#include "modem_thread.hpp"

#include "card/modem.hpp"
#include "card/pty.hpp"
#include "card/run.hpp"
#include "common/crypto.hpp"

#include <gtest/gtest.h>
#include <sys/eventfd.h>

namespace quirks {

ModemThread::ModemThread(const xcapsim::Subscriber& subscriber, const std::vector<std::string>& quirks)
    : link_(testing::TempDir() + "xcapsim-" + xcapsim::toHex(xcapsim::randomBytes(8))),
      switches_(xcapsim::cardSwitches()), slot_({subscriber}, switches_, observer_),
      port_([this] { return std::make_unique<xcapsim::card::Pty>(link_); },
            [this] { return std::make_unique<xcapsim::card::Modem>(slot_, network_, switches_, observer_); }, slot_,
            switches_, observer_),
      stop_(::eventfd(0, EFD_CLOEXEC)) {
    switches_.enableAll(quirks, {});
    slot_.insert(subscriber);
    thread_ = std::thread([this] {
        for (;;) {
            auto watched = port_.watched();
            watched.push_back({stop_.get(), POLLIN, 0});
            if (::poll(watched.data(), watched.size(), port_.timeoutMs()) < 0 || watched.back().revents != 0) {
                return;
            }
            port_.serve();
        }
    });
}

ModemThread::~ModemThread() {
    ::eventfd_write(stop_.get(), 1);
    thread_.join();
}

} // namespace quirks
