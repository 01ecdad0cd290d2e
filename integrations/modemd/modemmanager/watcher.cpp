#include "watcher.hpp"

#include "card/apdu.hpp"
#include "card/ways.hpp"
#include "modemmanager/commands.hpp"
#include "modemmanager/modem.hpp"

#include <ModemManager.h>
#include <algorithm>
#include <array>
#include <atomic>
#include <fmt/format.h>
#include <map>
#include <utility>

namespace modemd {
namespace {

using ManagedCardState = std::shared_ptr<std::atomic<ManagedModem::Card>>;

/// It blocks. MMManager would block the main thread in the same way whenever ModemManager restarts, so is not used.
/// Nothing where ModemManager does not answer.
std::optional<std::vector<ManagedModem>> readManager(const std::string& owner) {
    constexpr remote::Method list{"org.freedesktop.DBus.ObjectManager", "GetManagedObjects", "(a{oa{sa{sv}}})",
                                  std::chrono::seconds(5)};
    std::vector<ManagedModem> modems;
    try {
        const remote::Service manager("ModemManager", owner, Failure::Kind::Failed);
        for (const auto& [path, interfaces] : remote::entries(manager.call(MM_DBUS_PATH, list))) {
            if (!interfaces.find(MM_DBUS_INTERFACE_MODEM, "a{sv}")) {
                continue;
            }
            auto& modem = modems.emplace_back(ManagedModem{.path = path});
            modem.readModem(interfaces.nested(MM_DBUS_INTERFACE_MODEM));
            if (!modem.simPath.empty()) {
                modem.readSim(manager.readIfThere(modem.simPath, MM_DBUS_INTERFACE_SIM));
            }
        }
    } catch (const remote::CallFailure& failure) {
        if (failure.timedOut()) {
            return std::nullopt;
        }
    }
    return modems;
}

/// Signal strength and the like change all the time.
bool concernsManagedSlots(std::string_view signal, GVariant* arguments) {
    if (g_variant_is_of_type(arguments, G_VARIANT_TYPE("(sa{sv}as)")) == FALSE) {
        return signal == "InterfacesAdded" || signal == "InterfacesRemoved";
    }
    const Variant changed(g_variant_get_child_value(arguments, 1));
    constexpr std::array names{"Sim",   "PrimarySimSlot", "UnlockRequired", "StateFailedReason",
                               "Ports", "SimIdentifier",  "Imsi",           "OperatorIdentifier"};
    return std::ranges::any_of(names, [&](const char* name) {
        return Variant(g_variant_lookup_value(changed.get(), name, nullptr)) != nullptr;
    });
}

/// It asks again, for a call that comes right after the PIN, before the watcher has heard of it.
void checkManagedCard(const std::string& owner, const std::string& path, ManagedModem::Card known) {
    if (known == ManagedModem::Card::Usable) {
        return;
    }
    const auto modems = readManager(owner).value_or(std::vector<ManagedModem>());
    const auto found = std::ranges::find(modems, path, &ManagedModem::path);
    switch (found == modems.end() ? known : found->card) {
    case ManagedModem::Card::Absent:
        throw emptySlot();
    case ManagedModem::Card::Locked:
        throw Failure(Failure::Kind::Locked, "ModemManager takes the code, as in `mmcli --sim any --pin CODE`");
    case ManagedModem::Card::Faulty:
        throw Failure("ModemManager says that the card is faulty; put it in again");
    case ManagedModem::Card::Usable:
        break;
    }
}

std::unique_ptr<ApduCard> makeManagedCard(const std::string& owner, const ManagedModem& modem,
                                          const ManagedCardState& state) {
    std::vector<std::unique_ptr<ApduCard>> ways;
    if (!modem.mbimPort.empty()) {
        ways.push_back(makeMbimCard(modem.mbimPort, "managed " + modem.mbimPort));
        ways.push_back(makeQmiInMbimCard(modem.mbimPort, "managed " + modem.mbimPort));
    }
    if (!modem.qmiPort.empty()) {
        ways.push_back(makeQmiCard(modem.qmiPort, modem.primarySlot, "managed " + modem.qmiPort));
    }
    ChannelLease lease("command " + modem.place);
    lease.bindTo(owner + modem.path + modem.cardToken);
    ways.push_back(makeCommandChannel(modemCommand(owner, modem.path), std::move(lease)));
    if (!modem.mbimPort.empty()) {
        ways.push_back(makeMbimAkaCard(modem.mbimPort));
    }
    return makeFirstWay(std::move(ways), modem.advice(),
                        [state, owner, path = modem.path] { checkManagedCard(owner, path, *state); });
}

/// Surveys one instance of ModemManager. While that does not answer, its modems stay as they were.
class ManagerSurveyor {
public:
    explicit ManagerSurveyor(std::string owner) : owner_(std::move(owner)) {}

    Survey operator()() {
        Survey survey{.searched = "ModemManager does not answer", .answered = false};
        if (const auto modems = readManager(owner_)) {
            adopt(*modems);
            const auto counted =
                fmt::format("ModemManager has {} modem{}", modems_.size(), modems_.size() > 1 ? "s" : "");
            survey = {.searched = modems_.empty() ? "ModemManager has no modem" : counted};
        }
        for (const auto& [path, known] : modems_) {
            survey.slots.push_back(slotOf(known));
        }
        return survey;
    }

private:
    struct Known {
        ManagedModem modem;
        std::string name;
        ManagedCardState card = std::make_shared<ManagedCardState::element_type>(); ///< read on the card's worker
    };

    void adopt(const std::vector<ManagedModem>& modems) {
        std::erase_if(modems_, [&](const auto& known) {
            return std::ranges::count(modems, known.first, &ManagedModem::path) == 0;
        });
        for (const auto& modem : modems) {
            auto& known = modems_.try_emplace(modem.path, Known{.name = nameFor(modem)}).first->second;
            known.modem = modem;
            *known.card = modem.card;
        }
    }

    /// The IMEI follows a modem to another socket. Where it is missing or not unique, the socket must do.
    [[nodiscard]] std::string nameFor(const ManagedModem& modem) const {
        const auto name = shortDigest(modem.equipment);
        const bool taken = std::ranges::any_of(modems_, [&](const auto& known) { return known.second.name == name; });
        return taken || modem.equipment.empty() ? shortDigest(modem.place) : name;
    }

    [[nodiscard]] Slot slotOf(const Known& known) const {
        const auto& modem = known.modem;
        return {.id = fmt::format("modemmanager-{}-{}", known.name, modem.slot()),
                .modem = modem.path,
                .number = modem.slot(),
                .homeOperator = modem.homeOperator,
                .cardToken = modem.cardToken,
                .description = modem.description(),
                .model = modem.model,
                .imei = modem.equipment,
                .mayBeFront = modem.mbimPort.empty() && modem.qmiPort.empty(),
                .makeApduCard = [owner = owner_, known] { return makeManagedCard(owner, known.modem, known.card); },
                .makeBearers = [modem] { return makeModemManagerBearers(modem); },
                .manager = owner_};
    }

    std::string owner_;
    std::map<std::string, Known> modems_; ///< by path
};

} // namespace

std::unique_ptr<ModemWatcher> makeModemManagerWatcher(GDBusConnection* bus, ModemWatcher::Changed changed) {
    constexpr const char* properties = "org.freedesktop.DBus.Properties";
    const WatchedManager manager{.whenAbsent = "ModemManager is not running",
                                 .busName = MM_DBUS_SERVICE,
                                 .makeSurveyor = [](const std::string& owner) { return ManagerSurveyor(owner); },
                                 .signals = {{.interface = "org.freedesktop.DBus.ObjectManager"},
                                             {.interface = properties, .firstArgument = MM_DBUS_INTERFACE_MODEM},
                                             {.interface = properties, .firstArgument = MM_DBUS_INTERFACE_SIM}},
                                 .concernsSlots = concernsManagedSlots};
    return std::make_unique<ModemWatcher>(bus, manager, std::move(changed));
}

} // namespace modemd
