#include "modemmanager/modem.hpp"

#include "card/apdu.hpp"
#include "text/text.hpp"

#include <ModemManager.h>
#include <fmt/format.h>

namespace modemd {
namespace {

/// The primary port if it is of that type, else the first that is.
std::string managedPort(const remote::Properties& modem, MMModemPortType wanted) {
    std::string found;
    for (const auto& port : remote::children(modem.find("Ports", "a(su)"))) {
        const char* name = nullptr;
        guint32 type = 0;
        g_variant_get(port.get(), "(&su)", &name, &type);
        if (type == wanted && (found.empty() || name == modem.text("PrimaryPort"))) {
            found = name;
        }
    }
    if (found.starts_with("qrtr") && xcapclient::text::isDigits(found.substr(4))) {
        return "qrtr://" + found.substr(4);
    }
    return found.empty() ? found : "/dev/" + found;
}

} // namespace

void ManagedModem::readModem(const remote::Properties& properties) {
    equipment = properties.text("EquipmentIdentifier");
    place = properties.text("Device");
    model = properties.model();
    mbimPort = managedPort(properties, MM_MODEM_PORT_TYPE_MBIM);
    qmiPort = managedPort(properties, MM_MODEM_PORT_TYPE_QMI);
    primarySlot = static_cast<unsigned>(properties.number("PrimarySimSlot"));
    const auto failure = properties.number("StateFailedReason");
    const auto lock = properties.number("UnlockRequired");
    simPath = properties.text("Sim");
    if (simPath == "/" || failure == MM_MODEM_STATE_FAILED_REASON_SIM_MISSING ||
        failure == MM_MODEM_STATE_FAILED_REASON_ESIM_WITHOUT_PROFILES) {
        simPath.clear();
    }
    if (failure == MM_MODEM_STATE_FAILED_REASON_SIM_ERROR) {
        card = Card::Faulty;
    } else if (lock == MM_MODEM_LOCK_SIM_PIN || lock == MM_MODEM_LOCK_SIM_PUK) { // PIN2 guards nothing that we use
        card = Card::Locked;
    } else {
        card = simPath.empty() ? Card::Absent : Card::Usable;
    }
}

void ManagedModem::readSim(const remote::Properties& properties) {
    cardToken = shortDigest(properties.text("SimIdentifier") + " " + properties.text("Imsi"));
    homeOperator = properties.text("OperatorIdentifier");
}

std::string ManagedModem::description() const {
    const auto way = !mbimPort.empty()  ? "MBIM port " + mbimPort
                     : !qmiPort.empty() ? "QMI port " + qmiPort
                                        : "Modem.Command";
    return fmt::format("ModemManager, {}, slot {}", way, slot());
}

std::string ManagedModem::advice() const {
    return fmt::format("so there is no way to the card. {}, or lend xcapd a spare AT port: give it "
                       "ID_MM_PORT_IGNORE=1 in a udev rule, and write \"sim = at:PORT\" under \"[line sim1]\" in "
                       "xcapd.conf; see xcapd.conf(5)",
                       mbimPort.empty() && qmiPort.empty() ? "Switch the modem to MBIM or QMI"
                                                           : "Update the modem's firmware");
}

} // namespace modemd
