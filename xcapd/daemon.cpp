#include "daemon.hpp"

#include "bus_names.hpp"
#include "line/roster.hpp"
#include "process.hpp"
#include "text/text.hpp"

#include <array>
#include <csignal>
#include <fmt/format.h>
#include <org.xcapd.Xcap1.Daemon.h>

namespace xcapd {
namespace {

/// How long the start waits for xcap-modemd. The call that has had the bus start xcapd usually gives up after 25
/// seconds, and xcapctl after 11 at the least.
constexpr std::chrono::seconds patienceWithFirstSearch{8};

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

/// The interface org.xcapd.Xcap1.Daemon.
class DaemonObject final : public sdbus::AdaptorInterfaces<org::xcapd::Xcap1::Daemon_adaptor> {
public:
    DaemonObject(sdbus::IConnection& connection, const Roster& roster)
        : AdaptorInterfaces(connection, sdbus::ObjectPath(bus::root)), roster_(roster) {
        registerAdaptor();
    }
    ~DaemonObject() { unregisterAdaptor(); }

    void announceSearched() {
        getObject().emitPropertiesChangedSignal(bus::InterfaceName(bus::daemonInterface),
                                                {bus::PropertyName("Searched")});
    }

private:
    std::string Searched() override { return roster_.searched(); }

    const Roster& roster_;
};

class Daemon {
public:
    Daemon(const ConfigurationLoader& load, Configuration first, bus::Kind bus, Log& log)
        : load_(load), bus_(bus), log_(log), connection_(connectTo(bus)), callers_(*connection_, loop_),
          access_(*connection_, bus, first.group), shared_{*connection_, loop_, access_, callers_, log_, bus},
          lines_(shared_), roster_(shared_, lines_, [this] { object_.announceSearched(); }),
          object_(*connection_, roster_) {
        bus::addObjectManager(*connection_, sdbus::ObjectPath(bus::root));
        apply(std::move(first));
    }

    void run() {
        try {
            awaitFirstSearch();
            takeName();
            log_.write(Priority::Info,
                       fmt::format("ready as {} on the {}; lines: {}", bus::service, nameOf(bus_), lineNames()));
            process::tellServiceManager("READY=1");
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
    void apply(Configuration configuration) {
        log_.showIdentities(configuration.logIdentities);
        access_.setGroup(configuration.group);
        roster_.configure(std::move(configuration));
    }

    void reload() {
        try {
            apply(load_());
            log_.write(Priority::Info, "reloaded the configuration; lines: " + lineNames());
        } catch (const ConfigurationError& error) {
            log_.write(Priority::Error, fmt::format("the configuration stays as it was: {}", error.what()));
        }
        process::returnFreeMemory();
    }

    /// The bus holds the calls that have started xcapd until it takes its name, so they find their lines.
    void awaitFirstSearch() {
        const auto patience = loop_.schedule(EventLoop::Clock::now() + patienceWithFirstSearch, [] {});
        while (!roster_.settled() && loop_.pending(patience)) {
            turn();
        }
        loop_.cancel(patience);
    }

    [[nodiscard]] std::string lineNames() const {
        const auto names = lines_.names();
        return names.empty() ? fmt::format("none ({})", roster_.searched()) : xcapclient::text::join(names, ", ");
    }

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

    /// One message at a time, so that a flood of them starves neither replies nor signals.
    void turn() {
        const bool mayBeMore = bus::processOne(*connection_);
        // A call that times out may have been the last thing to wait for, and counts as no message.
        if (finished()) {
            return;
        }
        const auto wanted = connection_->getEventLoopPollData();
        std::array<pollfd, 2> descriptors{{{signals_.get(), POLLIN, 0}, {wanted.fd, wanted.events, 0}}};
        loop_.turn(descriptors, mayBeMore ? 0 : wanted.getPollTimeout());
        const auto signal = descriptors.front().revents != 0 ? process::takeSignal(signals_) : 0;
        if (signal == SIGTERM || signal == SIGINT) {
            stop();
        } else if (signal == SIGHUP && !stopping_) {
            reload();
        }
    }

    /// The name is kept to the end, so that the bus starts no second daemon beside a write that is finishing.
    void stop() {
        log_.write(Priority::Info, stopping_ ? "still waiting for a call to finish" : "stopping");
        stopping_ = true;
        process::tellServiceManager("STOPPING=1");
        roster_.freeze();
        lines_.stop();
    }

    [[nodiscard]] bool finished() const { return stopping_ && lines_.ended(); }

    const ConfigurationLoader& load_;
    bus::Kind bus_;
    Log& log_;
    std::unique_ptr<sdbus::IConnection> connection_;
    xcapclient::Descriptor signals_ = process::signalsAsInput();
    EventLoop loop_;
    CallerWatch callers_;
    Access access_;
    Shared shared_;
    Lines lines_;
    Roster roster_;
    DaemonObject object_;
    bool stopping_ = false;
};

} // namespace

void serve(const ConfigurationLoader& load, bus::Kind bus, Log& log) {
    Daemon(load, load(), bus, log).run();
}

} // namespace xcapd
