#include "modemmanager/modem.hpp"

#include "card/apdu.hpp"
#include "text/text.hpp"

#include <ModemManager.h>
#include <fmt/core.h>

namespace modemd {
namespace {

std::string managedText(GVariant* properties, const char* name, const char* format = "&s") {
    const char* value = "";
    g_variant_lookup(properties, name, format, &value);
    return value;
}

guint32 managedNumber(GVariant* properties, const char* name) {
    guint32 value = 0;
    g_variant_lookup(properties, name, "u", &value);
    return value;
}

/// The primary port if it is of that type, else the first that is.
std::string managedPort(GVariant* properties, MMModemPortType wanted) {
    g_autoptr(GVariantIter) ports = nullptr;
    if (g_variant_lookup(properties, "Ports", "a(su)", &ports) == FALSE) {
        return {};
    }
    const auto primary = managedText(properties, "PrimaryPort");
    std::string found;
    const char* name = nullptr;
    guint32 type = 0;
    while (g_variant_iter_next(ports, "(&su)", &name, &type) != FALSE) {
        if (type == wanted && (found.empty() || name == primary)) {
            found = name;
        }
    }
    if (found.starts_with("qrtr") && xcapclient::text::isDigits(found.substr(4))) {
        return "qrtr://" + found.substr(4);
    }
    return found.empty() ? found : "/dev/" + found;
}

} // namespace

void ManagedModem::readModem(GVariant* properties) {
    equipment = managedText(properties, "EquipmentIdentifier");
    place = managedText(properties, "Device");
    mbimPort = managedPort(properties, MM_MODEM_PORT_TYPE_MBIM);
    qmiPort = managedPort(properties, MM_MODEM_PORT_TYPE_QMI);
    primarySlot = managedNumber(properties, "PrimarySimSlot");
    const auto failure = managedNumber(properties, "StateFailedReason");
    const auto lock = managedNumber(properties, "UnlockRequired");
    simPath = managedText(properties, "Sim", "&o");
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

void ManagedModem::readSim(GVariant* properties) {
    cardToken = shortDigest(managedText(properties, "SimIdentifier") + " " + managedText(properties, "Imsi"));
    homeOperator = managedText(properties, "OperatorIdentifier");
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
