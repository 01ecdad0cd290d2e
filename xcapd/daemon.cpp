#include "daemon.hpp"

#include "bus_names.hpp"
#include "line/lines.hpp"
#include "process.hpp"
#include "text/text.hpp"

#include <array>
#include <fmt/core.h>

namespace xcapd {
namespace {

std::string_view nameOf(bus::Kind bus) {
    return bus == bus::Kind::Session ? "session bus" : "system bus";
}

std::unique_ptr<sdbus::IConnection> connectTo(bus::Kind bus) {
    try {
        return bus::connect(bus);
    } catch (const sdbus::Error& error) {
        throw std::runtime_error(fmt::format("cannot connect to the {}: {}; {}", nameOf(bus), error.getMessage(),
                                             bus == bus::Kind::Session
                                                 ? "check DBUS_SESSION_BUS_ADDRESS, or start one with dbus-run-session"
                                                 : "start D-Bus, or use --session"));
    }
}

class Daemon {
public:
    Daemon(const Configuration& configuration, bus::Kind bus, const Log& log)
        : bus_(bus), log_(log), connection_(connectTo(bus)), callers_(*connection_, loop_),
          access_(*connection_, bus, configuration.group), lines_({*connection_, loop_, access_, callers_, log_}) {
        bus::addObjectManager(*connection_, sdbus::ObjectPath(bus::root));
        for (const auto& line : configuration.lines) {
            lines_.add(line);
        }
    }

    void run() {
        takeName();
        announce();
        try {
            while (!finished()) {
                turn();
            }
            // The bus may drop what it has not yet read from a connection that closes. Its answer to this shows that
            // it has passed the last replies on.
            connection_->releaseName(bus::ServiceName(bus::service));
        } catch (const sdbus::Error& error) {
            lines_.stop();
            throw std::runtime_error(fmt::format("lost the {}: {}", nameOf(bus_), error.getMessage()));
        }
    }

private:
    void takeName() {
        try {
            connection_->requestName(bus::ServiceName(bus::service));
        } catch (const sdbus::Error& error) {
            auto cause = error.getMessage();
            if (error.getName() == "org.freedesktop.DBus.Error.FileExists") {
                cause = "another xcapd has it; stop that one first";
            } else if (error.getName() == "org.freedesktop.DBus.Error.AccessDenied") {
                cause = fmt::format("the bus does not allow it; install dbus-1/system.d/{}.conf and run as root or as "
                                    "the user xcapd, or use --session",
                                    bus::service);
            }
            throw std::runtime_error(
                fmt::format("cannot take the name {} on the {}: {}", bus::service, nameOf(bus_), cause));
        }
    }

    void announce() {
        const auto lines = xcapclient::text::join(lines_.names(), ", ");
        log_.write(Priority::Info, fmt::format("ready as {} on the {}; lines: {}", bus::service, nameOf(bus_), lines));
        process::announceReady();
    }

    /// One message at a time, so that a flood of them starves neither replies nor signals.
    void turn() {
        const bool mayBeMore = bus::processOne(*connection_);
        // A call that times out may have been the last thing to wait for, and counts as no message.
        if (finished()) {
            return;
        }
        const auto wanted = connection_->getEventLoopPollData();
        std::array<pollfd, 2> descriptors{{{signals_.descriptor(), POLLIN, 0}, {wanted.fd, wanted.events, 0}}};
        loop_.turn(descriptors, mayBeMore ? 0 : wanted.getPollTimeout());
        if (descriptors.front().revents != 0 && signals_.take()) {
            stop();
        }
    }

    /// The name is kept to the end, so that the bus starts no second daemon beside a write that is finishing.
    void stop() {
        log_.write(Priority::Info, stopping_ ? "still waiting for a call to finish" : "stopping");
        stopping_ = true;
        process::announceStopping();
        lines_.stop();
    }

    [[nodiscard]] bool finished() const { return stopping_ && lines_.ended(); }

    bus::Kind bus_;
    const Log& log_;
    std::unique_ptr<sdbus::IConnection> connection_;
    process::StopSignals signals_;
    EventLoop loop_;
    CallerWatch callers_;
    Access access_;
    Lines lines_;
    bool stopping_ = false;
};

} // namespace

void serve(const Configuration& configuration, bus::Kind bus, const Log& log) {
    Daemon(configuration, bus, log).run();
}

} // namespace xcapd
