#include "at/interpreter.hpp"
#include "at/modem.hpp"
#include "at/port.hpp"
#include "commands/invocation.hpp"

#include <csignal>
#include <future>
#include <nlohmann/json.hpp>
#include <sys/eventfd.h>

namespace xcapctl::at {
namespace {

/// Serving a port ends with a signal, which may come while xcapd is at work. xcapd finishes any write by itself.
class OrderlyEnd {
public:
    /// `link` is removed at the end, unless it is empty.
    explicit OrderlyEnd(std::string link) : link_(std::move(link)) {
        linkToRemove = link_.c_str();
        handleWith([](int) {
            unlink(linkToRemove);
            _exit(0);
        });
    }
    OrderlyEnd(const OrderlyEnd&) = delete;
    OrderlyEnd& operator=(const OrderlyEnd&) = delete;
    ~OrderlyEnd() {
        handleWith(SIG_DFL);
        unlink(linkToRemove);
    }

private:
    static void handleWith(void (*handler)(int)) {
        for (const int number : {SIGINT, SIGTERM, SIGHUP}) {
            if (std::signal(number, handler) == SIG_IGN) {
                std::signal(number, SIG_IGN); // as under nohup
            }
        }
    }

    static inline const char* linkToRemove = "";
    std::string link_;
};

/// Hands on the modem's unsolicited lines while this thread waits for xcapd. Left in the port, they would come late,
/// or be read by xcapd when it next turns to the card.
class Relay {
public:
    Relay(Modem& modem, const Listener& listener) {
        if (!stop_) {
            throw std::system_error(errno, std::generic_category(), "eventfd");
        }
        thread_ = std::async(std::launch::async, &Modem::relayUntil, &modem, stop_.get(), listener);
    }
    Relay(const Relay&) = delete;
    Relay& operator=(const Relay&) = delete;
    /// If the thread could not write to the port, writing the result fails too.
    ~Relay() { eventfd_write(stop_.get(), 1); }

private:
    xcapclient::Descriptor stop_{eventfd(0, EFD_CLOEXEC)};
    std::future<void> thread_;
};

std::optional<Modem> modemFor(Port& port, const Invocation& invocation) {
    constexpr std::uint32_t longestCommandSeconds = 180; // a search for networks, by the makers' manuals
    const auto path = lookUp<std::string>(invocation.flags(), "pass");
    if (!path) {
        return std::nullopt;
    }
    return Modem(*path, std::chrono::seconds(invocation.settings().timeoutSeconds.value_or(longestCommandSeconds)),
                 port);
}

void serve(Port& port, std::optional<Modem> modem, Interpreter::Source source, Invocation& invocation) {
    Listener report;
    Interpreter interpreter(
        source,
        [&](Call call) {
            const auto relay = modem ? std::make_unique<Relay>(*modem, report) : nullptr;
            return invocation.call(std::move(call));
        },
        [&port](std::string_view bytes) { port.write(bytes); }, printError,
        modem ? Interpreter::Pass(std::bind_front(&Modem::run, &*modem)) : nullptr);
    report = [&interpreter](const ModemLine& line) { interpreter.report(line); };
    const auto read = [&] {
        if (modem) {
            modem->relayUntil(port.input(), report);
        }
        return port.read();
    };
    for (auto bytes = read(); !bytes.empty(); bytes = read()) {
        interpreter.receive(bytes);
    }
    interpreter.receive("\n"); // a file's last line may lack its end
}

void runAt(Invocation& invocation) {
    const auto link = lookUp<std::string>(invocation.flags(), "pty");
    const auto device = lookUp<std::string>(invocation.flags(), "device");
    if (link && device) {
        throwUsage("give --pty or --device, not both");
    }
    if (!link && !device) {
        Port port;
        serve(port, modemFor(port, invocation), Interpreter::Source::Script, invocation);
        return;
    }
    auto port = link ? Port::pseudoTerminal(*link) : Port::device(*device);
    const OrderlyEnd end(link.value_or(""));
    auto modem = modemFor(port, invocation);
    const auto& name = link ? *link : *device;
    invocation.show({{"port", name}}, saying("ready on " + printable(name) + '\n'));
    serve(port, std::move(modem), Interpreter::Source::Port, invocation);
}

} // namespace
} // namespace xcapctl::at

const xcapctl::Command xcapctl::atCommand{
    .name = "at",
    .summary = "Take AT commands, as a modem does",
    .details = R"(Reads the commands of TS 27.007 from standard input, or serves them on a port
until it is stopped. Each result is OK or an error; the cause of an error goes
to standard error, and the exit code does not depend on it.

  +CCFC, +CCFCU   forwarding; <reason> 7 is "not logged in"
  +CLCK, +CPWD    barring and its password: AO OI OX AI IR AB AG AC
  +CCWA           call waiting
  +CLIR           oir: 1 on, 0 off, 2 off but possible for one call
  +CLIP?, +COLP?, +COLR   whether oip, tip or tir is on
  D<code>;        an MMI code
  +XCAP="activate|deactivate|query","SERVICE"[,"URI"[,TIMER]]
                  any service or rule/ID; commas separate a list's identities
  +CMEE, E, V, Q, Z, &F, I, A/

<class> 1 is voice and 16 is video; the default, 7, is both. A group that is
partly on counts as on. After a query's answer, +XCAP: "rule/ID","active" names
each rule of no service that acts on those calls.

With --pass, a modem gets all other commands, and calls, USSD and the card's
locks too. Its replies and unsolicited lines come back. The port may be the one
on which xcapd reaches the card. A command may take 180 s, or --timeout.

Examples:
  echo 'AT+CCFC=2,3,"+15555550100",145,1,,,20' | xcapctl at
  echo 'AT+CMEE=2;+CLCK="AO",2' | xcapctl at
  xcapctl at --pty /tmp/ue --pass /dev/ttyUSB2
)",
    .flags = {{Flag::Kind::Text, "pty", "LINK", "Make a pseudo-terminal, and this link to it"},
              {Flag::Kind::Text, "device", "TTY", "Use a serial device, at its present speed"},
              {Flag::Kind::Text, "pass", "TTY", "Hand other commands to the modem on this port"}},
    .run = at::runAt,
};
