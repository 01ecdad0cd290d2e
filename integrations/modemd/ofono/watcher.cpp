#include "watcher.hpp"

#include "ofono/ofono.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <set>
#include <utility>

namespace modemd::ofono {
namespace {

std::string tokenOf(const remote::Properties& sim) {
    const auto identities = sim.text("CardIdentifier") + "/" + sim.text("SubscriberIdentity");
    const Owned<char, g_free> hash(g_compute_checksum_for_string(G_CHECKSUM_SHA256, identities.c_str(), -1));
    return sim.flag("Present") ? hash.get() : "";
}

/// The path of a USB modem counts up with each plugging, while its serial number, the IMEI, stays.
Slot slotOf(const Modem& modem, const remote::Properties& properties, const remote::Properties& sim) {
    const auto serial = properties.text("Serial");
    const auto number = static_cast<unsigned>(std::max<std::int64_t>(sim.number("ActiveCardSlot"), 1));
    const bool hasAka = properties.lists("Interfaces", simAuthentication);
    return {.id = fmt::format("ofono:{}:{}", serial.empty() ? modem.path : serial, number),
            .modem = modem.path,
            .number = number,
            .homeOperator = sim.text("MobileCountryCode") + sim.text("MobileNetworkCode"),
            .cardToken = tokenOf(sim),
            .description = fmt::format("oFono, modem {}, {}SimAuthentication, slot {}", modem.path,
                                       hasAka ? "" : "without ", number),
            .model = properties.model(),
            .imei = serial,
            .makeAkaCard = [modem] { return makeCard(modem); },
            .makeBearers = [modem] { return makeBearers(modem); },
            .manager = modem.owner};
}

/// Blocks. oFono answers all of this from memory, so a modem that hangs does not hold it up.
/// `cleared` has the modems whose contexts have been cleared of leftovers.
Survey takeSurvey(const std::string& owner, std::set<std::string>& cleared) {
    Survey survey;
    std::set<std::string> clearedNow;
    std::vector<std::string> found;
    const auto ofono = serviceOf(owner, Failure::Kind::Failed);
    for (const auto& modem : remote::entries(ofono.call("/", {"org.ofono.Manager", "GetModems", "(a(oa{sv}))"}))) {
        // These are other phones, over Bluetooth.
        if (const auto type = modem.properties.text("Type"); type == "hfp" || type == "sap") {
            continue;
        }
        const bool on = modem.properties.lists("Interfaces", simManager);
        // imsd imitates a modem for voice calls alone, whose card is ModemManager's.
        const char* lack = modem.properties.flag("Powered") ? " (no access to a card)" : " (not powered)";
        found.push_back(modem.path + (on ? "" : lack));
        if (on) {
            auto slot = slotOf({owner, modem.path}, modem.properties, ofono.readIfThere(modem.path, simManager));
            // Some phones give both of their modems one IMEI.
            if (std::ranges::count(survey.slots, slot.id, &Slot::id) > 0) {
                slot.id += modem.path;
            }
            survey.slots.push_back(std::move(slot));
        }
        if (modem.properties.lists("Interfaces", connectionManager)) {
            if (!cleared.contains(modem.path)) {
                removeLeftoverContexts({owner, modem.path});
            }
            clearedNow.insert(modem.path);
        }
    }
    cleared = std::move(clearedNow);
    survey.searched = found.empty() ? "oFono has no modem" : "oFono has " + xcapclient::text::join(found, ", ");
    return survey;
}

WatchedManager::Surveyor makeSurveyor(const std::string& owner) {
    return [owner, cleared = std::set<std::string>()]() mutable {
        try {
            return takeSurvey(owner, cleared);
        } catch (const Failure& failure) {
            return Survey{.searched = failure.what()};
        }
    };
}

} // namespace
} // namespace modemd::ofono

std::unique_ptr<modemd::ModemWatcher> modemd::makeOfonoWatcher(GDBusConnection* bus, ModemWatcher::Changed changed) {
    const WatchedManager manager{.whenAbsent = "oFono is not running",
                                 .busName = "org.ofono",
                                 .makeSurveyor = ofono::makeSurveyor,
                                 .signals = {{.interface = "org.ofono.Manager"},
                                             {.interface = ofono::modemInterface},
                                             {.interface = ofono::simManager}}};
    return std::make_unique<ModemWatcher>(bus, manager, std::move(changed));
}
