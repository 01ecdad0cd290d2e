#include "modemmanager/watcher.hpp"

#include "card/apdu.hpp"
#include "card/ways.hpp"
#include "modemmanager/commands.hpp"
#include "modemmanager/modem.hpp"
#include "worker.hpp"

#include <ModemManager.h>
#include <algorithm>
#include <array>
#include <atomic>
#include <fmt/format.h>
#include <list>
#include <map>
#include <utility>

namespace modemd {
namespace {

using ManagedCardState = std::shared_ptr<std::atomic<ManagedModem::Card>>;

struct ManagerReading {
    std::string owner;
    bool answered = true;
    std::vector<ManagedModem> modems;
};

/// It blocks. MMManager would block the main thread in the same way whenever ModemManager restarts, so is not used.
ManagerReading readManager(const std::string& owner) {
    constexpr remote::Method list{"org.freedesktop.DBus.ObjectManager", "GetManagedObjects", "(a{oa{sa{sv}}})",
                                  std::chrono::seconds(5)};
    ManagerReading reading{.owner = owner};
    try {
        const remote::Service manager("ModemManager", owner, Failure::Kind::Failed);
        for (const auto& [path, interfaces] : remote::entries(manager.call(MM_DBUS_PATH, list))) {
            if (!interfaces.find(MM_DBUS_INTERFACE_MODEM, "a{sv}")) {
                continue;
            }
            auto& modem = reading.modems.emplace_back(ManagedModem{.path = path});
            modem.readModem(interfaces.nested(MM_DBUS_INTERFACE_MODEM));
            if (!modem.simPath.empty()) {
                modem.readSim(manager.readIfThere(modem.simPath, MM_DBUS_INTERFACE_SIM));
            }
        }
    } catch (const remote::CallFailure& failure) {
        reading.answered = !failure.timedOut();
    }
    return reading;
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

/// For a call that comes right after the PIN, before the watcher has heard of it.
ManagedModem::Card managedCardNow(const std::string& owner, const std::string& path, ManagedModem::Card known) {
    const auto modems = readManager(owner).modems;
    const auto found = std::ranges::find(modems, path, &ManagedModem::path);
    return found == modems.end() ? known : found->card;
}

void checkManagedCard(ManagedModem::Card card) {
    switch (card) {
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
    return makeFirstWay(std::move(ways), modem.advice(), [state, owner, path = modem.path] {
        if (const ManagedModem::Card known = *state; known != ManagedModem::Card::Usable) {
            checkManagedCard(managedCardNow(owner, path, known));
        }
    });
}

class ManagerWatcher : public ModemWatcher, public std::enable_shared_from_this<ManagerWatcher> {
public:
    ManagerWatcher(GDBusConnection* bus, Changed changed) : bus_(bus), changed_(std::move(changed)) {
        watch_ = g_bus_watch_name_on_connection(
            bus, MM_DBUS_SERVICE, G_BUS_NAME_WATCHER_FLAGS_NONE,
            [](GDBusConnection*, const char*, const char* owner, gpointer self) {
                static_cast<ManagerWatcher*>(self)->appeared(owner);
            },
            [](GDBusConnection*, const char*, gpointer self) { static_cast<ManagerWatcher*>(self)->vanished(); }, this,
            nullptr);
    }

    ~ManagerWatcher() override { g_bus_unwatch_name(watch_); }

    [[nodiscard]] bool ready() const override { return ready_; }

    [[nodiscard]] std::vector<Slot> slots() const override {
        std::vector<Slot> slots;
        for (const auto& [path, known] : modems_) {
            const auto& modem = known.modem;
            slots.push_back({
                .id = fmt::format("modemmanager-{}-{}", known.name, modem.slot()),
                .modem = path,
                .number = modem.slot(),
                .homeOperator = modem.homeOperator,
                .cardToken = modem.cardToken,
                .description = modem.description(),
                .model = modem.model,
                .imei = modem.equipment,
                .mayBeFront = modem.mbimPort.empty() && modem.qmiPort.empty(),
                .makeApduCard = [owner = owner_,
                                 copy = known] { return makeManagedCard(owner, copy.modem, copy.card); },
                .makeBearers = [copy = modem] { return makeModemManagerBearers(copy); },
                .manager = owner_,
            });
        }
        return slots;
    }

    [[nodiscard]] std::string searched() const override {
        if (owner_.empty()) {
            return "ModemManager is not running";
        }
        if (!answers_) {
            return "ModemManager does not answer";
        }
        return modems_.empty()
                   ? "ModemManager has no modem"
                   : fmt::format("ModemManager has {} modem{}", modems_.size(), modems_.size() > 1 ? "s" : "");
    }

private:
    struct Known {
        ManagedModem modem;
        std::string name;
        ManagedCardState card; ///< read on the card's worker
    };

    void appeared(const char* owner) {
        owner_ = owner;
        subscribe("org.freedesktop.DBus.ObjectManager", nullptr);
        subscribe("org.freedesktop.DBus.Properties", MM_DBUS_INTERFACE_MODEM);
        subscribe("org.freedesktop.DBus.Properties", MM_DBUS_INTERFACE_SIM);
        refresh();
    }

    void vanished() {
        subscriptions_.clear();
        owner_.clear();
        modems_.clear();
        ready_ = true;
        changed_();
    }

    void subscribe(const char* interface, const char* firstArgument) {
        subscriptions_.emplace_back(bus_,
                                    remote::Subscription::Match{.sender = owner_.c_str(),
                                                                .interface = interface,
                                                                .firstArgument = firstArgument},
                                    [this](std::string_view signal, GVariant* arguments) {
                                        if (!answers_ || concernsManagedSlots(signal, arguments)) {
                                            refresh();
                                        }
                                    });
    }

    void refresh() {
        stale_ = std::exchange(reading_, true);
        if (stale_) {
            return;
        }
        worker_->post([owner = owner_, weak = weak_from_this()] {
            Worker::postToMainThread([weak, reading = readManager(owner)] {
                if (const auto self = weak.lock()) {
                    self->receive(reading);
                }
            });
        });
    }

    void receive(const ManagerReading& reading) {
        reading_ = false;
        if (reading.owner == owner_) {
            answers_ = reading.answered;
            if (answers_) {
                adopt(reading.modems);
            }
            ready_ = true;
            changed_();
        }
        if (stale_ && !owner_.empty()) {
            refresh();
        }
    }

    void adopt(const std::vector<ManagedModem>& modems) {
        std::erase_if(modems_, [&](const auto& known) {
            return std::ranges::find(modems, known.first, &ManagedModem::path) == modems.end();
        });
        for (const auto& modem : modems) {
            if (!modems_.contains(modem.path)) {
                modems_.emplace(modem.path, Known{.name = nameFor(modem),
                                                  .card = std::make_shared<ManagedCardState::element_type>()});
            }
            auto& known = modems_.at(modem.path);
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

    GDBusConnection* bus_;
    Changed changed_;
    std::shared_ptr<Worker> worker_ = std::make_shared<Worker>();
    guint watch_ = 0;
    std::list<remote::Subscription> subscriptions_;
    std::string owner_;
    std::map<std::string, Known> modems_;
    bool ready_ = false;
    bool answers_ = true;
    bool reading_ = false;
    bool stale_ = false; ///< something has changed since the reading began
};

} // namespace

std::shared_ptr<ModemWatcher> makeModemManagerWatcher(GDBusConnection* bus, ModemWatcher::Changed changed) {
    return std::make_shared<ManagerWatcher>(bus, std::move(changed));
}

} // namespace modemd
