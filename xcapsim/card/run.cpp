#include "card/run.hpp"

#include "card/mbim_modem.hpp"
#include "card/modem.hpp"
#include "card/modem_port.hpp"
#include "card/pty.hpp"
#include "card/qmi_modem.hpp"
#include "card/qrtr_line.hpp"
#include "card/socket_line.hpp"
#include "card/usb_line.hpp"
#include "card/vpcd_port.hpp"
#include "common/control.hpp"
#include "common/error.hpp"

#include <algorithm>
#include <array>
#include <fmt/format.h>
#include <nlohmann/json.hpp>
#include <system_error>

namespace xcapsim::card {
namespace {

std::string describePlace(const CardOptions& options) {
    return !options.vpcd.empty()   ? "The card is in the virtual reader at " + options.vpcd
           : options.usb           ? "The modem is attached to vhci_hcd"
           : options.qrtr          ? "The modem is on the local QRTR node"
           : !options.mbim.empty() ? "The modem's MBIM port is " + options.mbim
           : !options.qmi.empty()  ? "The modem's QMI port is " + options.qmi
                                   : "The modem's AT port is " + options.pty + options.atListen;
}

/// Tells standard output what happens, as JSON lines or for a person.
class EventPrinter : public Observer {
public:
    explicit EventPrinter(const CardOptions& options) : options_(options) {}

    void ready() override { print({{"event", "ready"}}, describePlace(options_)); }
    void apdu(std::string_view name, std::size_t channel, Status status) override {
        const auto word = fmt::format("{:04X}", static_cast<unsigned>(status));
        print({{"event", "apdu"}, {"name", name}, {"channel", channel}, {"sw", word}},
              fmt::format("card   {:<14} channel {}  {}", name, channel, word));
    }
    void atCommand(std::string_view name) override {
        print({{"event", "at"}, {"command", name}}, fmt::format("modem  AT{}", name == "AT" ? "" : name));
    }
    void event(const Json& event) override {
        std::string text = "modem ";
        for (const auto& [key, value] : event.items()) {
            text += (key == "event" ? " " : "  " + key + " ") +
                    (value.is_string() ? value.get<std::string>() : value.dump());
        }
        print(event, text);
    }

private:
    void print(const Json& event, std::string_view text) const {
        printLine(options_.json ? jsonLine(event) : printable(text));
    }

    const CardOptions& options_;
};

std::unique_ptr<Port> openPort(const CardOptions& options, Slot& slot, PacketNetwork& network, Switches& switches,
                               Observer& observer) {
    const std::array places{options.pty, options.mbim, options.qmi, options.atListen, options.vpcd};
    if (std::ssize(places) - std::count(places.begin(), places.end(), "") + options.usb + options.qrtr != 1) {
        throw UsageError("say where the card sits, with one of --pty LINK, --mbim LINK, --qmi LINK, --usb, --qrtr, "
                         "--at-listen HOST:PORT and --vpcd HOST:PORT");
    }
    const auto makeModem = [&]() -> std::unique_ptr<Device> {
        if (options.usb || !options.mbim.empty()) {
            return std::make_unique<mbim::Function>(slot, network, switches, observer);
        }
        if (options.qrtr) {
            return std::make_unique<qmi::Multiplexer>(slot, network, switches, observer, qmi::ClientsBy::Line);
        }
        if (!options.qmi.empty()) {
            return std::make_unique<qmi::Multiplexer>(slot, network, switches, observer);
        }
        return std::make_unique<Modem>(slot, network, switches, observer);
    };
    // The gateway's devices stay while the modem is unplugged.
    const auto gateway = options.usb ? std::make_shared<Gateway>(network, observer) : nullptr;
    const auto makeLine = [&options, &switches, &observer, gateway]() -> std::unique_ptr<Line> {
        if (options.usb) {
            return std::make_unique<UsbLine>(gateway);
        }
        if (options.qrtr) {
            return std::make_unique<QrtrLine>(!switches.on("no-uicc-service"), observer);
        }
        if (!options.atListen.empty()) {
            return std::make_unique<SocketLine>(options.atListen);
        }
        return std::make_unique<Pty>(options.pty + options.mbim + options.qmi);
    };
    if (options.vpcd.empty()) {
        return std::make_unique<ModemPort>(makeLine, makeModem, slot, switches, observer);
    }
    auto port = std::make_unique<VpcdPort>(options.vpcd, slot, observer);
    if (!options.json) {
        printLine(printable("Waiting for the virtual reader at " + options.vpcd));
    }
    return port;
}

void describeCard(const Slot& slot, Json& state) {
    const auto& card = slot.card();
    const auto bootstrap = card.authenticator().lastBootstrap();
    state["open-channels"] = card.openChannels();
    state["authentications"] = card.authenticator().runs();
    state["pin-attempts"] = card.pin().attempts();
    state["pin-verifications"] = card.pin().verifications();
    state["present"] = slot.present();
    state["gba-derivations"] = card.authenticator().derivations();
    state["btid"] = bootstrap.btid;
    state["lifetime"] = bootstrap.lifetime;
}

void addCardCommands(Control& control, Slot& slot, PacketNetwork& network, Switches& switches, Port& port) {
    // The port is served before the reply, so that the change has reached it by then.
    const auto change = [&control, &port](const char* name, const std::function<void(std::string_view)>& action) {
        control.on(name, [&port, action](std::string_view argument, Json&) {
            action(argument);
            port.serve();
        });
    };
    change("quirk", [&switches](std::string_view setting) { switches.enable(SwitchKind::Quirk, setting); });
    change("clear", [&switches](std::string_view) { switches.clear(); });
    change("release", [&switches](std::string_view) { switches.disable("hold-connect"); });
    change("drop", [&network](std::string_view apn) { network.drop(apn); });
    change("reset", [&slot](std::string_view) { slot.reset(); });
    change("remove", [&slot](std::string_view) { slot.remove(); });
    change("insert", [&slot](std::string_view file) {
        if (file.empty()) {
            slot.insert();
        } else {
            slot.insert(loadSubscriber(std::string(file)));
        }
    });
    change("switch", [&slot](std::string_view file) { slot.card().switchTo(loadSubscriber(std::string(file))); });
    control.on("state", [&slot, &network, &port](std::string_view, Json& reply) {
        describeCard(slot, reply);
        port.describe(reply);
        reply["connections"] = Json::array();
        reply["sessions"] = Json::array();
        for (const auto& [session, apn] : network.connections()) {
            reply["connections"].push_back(apn.name);
            reply["sessions"].push_back({{"session", session}, {"apn", apn.name}});
        }
    });
    port.addCommands(control);
}

/// Without `control`, standard input is left alone.
void servePort(Port& port, const StopSignal& stop, Control* control) {
    port.serve();
    for (;;) {
        auto watched = port.watched();
        watched.insert(watched.begin(), {{stop.fd(), POLLIN, 0}, {control != nullptr ? STDIN_FILENO : -1, POLLIN, 0}});
        if (::poll(watched.data(), watched.size(), port.timeoutMs()) < 0 && errno != EINTR) {
            throw std::system_error(errno, std::generic_category(), "cannot wait for the card's port");
        }
        // The port goes first, so that a reply reflects whatever happened there before the command was written.
        port.serve();
        if (watched[0].revents != 0 || (control != nullptr && watched[1].revents != 0 && !control->readInput())) {
            return;
        }
    }
}

} // namespace
} // namespace xcapsim::card

namespace xcapsim {

int runCard(const CardOptions& options) {
    Switches switches(cardSwitches());
    switches.enableAll(options.quirks, options.faults);
    card::EventPrinter printer(options);
    card::Slot slot({loadSubscriber(options.subscriberFile), !options.usimOnly}, switches, printer);
    card::PacketNetwork network(options.apns, options.profiles, switches, printer);

    const StopSignal stop;
    const auto port = card::openPort(options, slot, network, switches, printer);
    Control control(switches);
    card::addCardCommands(control, slot, network, switches, *port);
    card::servePort(*port, stop, options.control ? &control : nullptr);
    return 0;
}

} // namespace xcapsim
