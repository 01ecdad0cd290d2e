#include "bus/service.hpp"

#include "bus/slot_object.hpp"
#include "bus/values.hpp"
#include "card/ways.hpp"
#include "link/link.hpp"
#include "modemmanager/modem.hpp"
#include "qmi/port.hpp"
#include "watcher.hpp"

#include <algorithm>
#include <csignal>
#include <fmt/format.h>
#include <glib-unix.h>
#include <iterator>
#include <map>
#include <set>
#include <utility>

namespace modemd {
namespace {

constexpr const char* servicePath = "/org/xcapd/Modem1";
constexpr const char* serviceInterface = "org.xcapd.Modem1";

Slot slotOfDevice(const std::string& protocol, const std::string& device, unsigned number) {
    const bool qmi = protocol == "qmi";
    if (!qmi && protocol != "mbim") {
        throw Failure("the protocol must be qmi or mbim");
    }
    if (!device.starts_with('/') && !(qmi && qrtrNodeOf(device))) {
        throw Failure("the device must be a path such as /dev/cdc-wdm0, or for QMI qrtr://NODE");
    }
    if (number > (qmi ? 255 : 0)) {
        throw Failure(qmi ? "the slot must be below 256" : "MBIM reaches only the active slot");
    }
    const auto id = fmt::format("{}:{} {}", protocol, device, number);
    return {.id = id, .makeApduCard = [=] {
                std::vector<std::unique_ptr<ApduCard>> ways;
                ways.push_back(qmi ? makeQmiCard(device, number, id) : makeMbimCard(device, id));
                if (!qmi) {
                    ways.push_back(makeQmiInMbimCard(device, id));
                    ways.push_back(makeMbimAkaCard(device));
                }
                return makeFirstWay(std::move(ways),
                                    "update the firmware, or name one of the modem's AT ports with \"sim = at:PORT\"");
            }};
}

/// One modem gets one line, from the stack that drives it.
void dropFronts(std::vector<Slot>& slots) {
    std::set<std::string> driven;
    for (const auto& slot : slots) {
        if (slot.makeAkaCard && !slot.imei.empty()) {
            driven.insert(slot.imei);
        }
    }
    std::erase_if(slots, [&](const Slot& slot) { return slot.mayBeFront && driven.contains(slot.imei); });
}

class Service {
public:
    explicit Service(GDBusConnection* bus)
        : bus_(bus), callers_([this](const std::string& caller) { callerLeft(caller); }),
          export_(bus, callers_, servicePath, {serviceInterface},
                  [this](GDBusMethodInvocation* call) { dispatch(call); }) {}

    ~Service() {
        for (auto* call : waiting_) {
            values::refuse(call, Failure("xcap-modemd is stopping"));
        }
    }

    /// Removes what a killed instance has left, and looks for modems. Only for the owner of the bus name.
    void start() {
        const auto tidy = std::make_shared<std::packaged_task<void()>>([] {
            net::removeLeftovers();
            disconnectLeftoverBearers();
        });
        tidied_ = tidy->get_future().share();
        std::make_shared<Worker>()->post([tidy] { (*tidy)(); });
        const auto changed = [this] { followWatchers(); };
        modemManager_ = makeModemManagerWatcher(bus_, changed);
        ofono_ = makeOfonoWatcher(bus_, changed);
    }

private:
    using Slots = std::map<std::string, std::unique_ptr<SlotObject>>; ///< by id

    void callerLeft(const std::string& caller) {
        for (const auto* slots : {&found_, &configured_}) {
            for (const auto& [id, object] : *slots) {
                object->callerLeft(caller);
            }
        }
    }

    void dispatch(GDBusMethodInvocation* call) {
        if (std::string_view(g_dbus_method_invocation_get_method_name(call)) == "DeviceSlot") {
            values::answer(call, [&] { return deviceSlot(call); });
        } else if (list_) {
            g_dbus_method_invocation_return_value(call, list_.get());
        } else {
            waiting_.push_back(call);
        }
    }

    GVariant* deviceSlot(GDBusMethodInvocation* call) {
        auto slot = slotOfDevice(values::textAt(call, 0), values::textAt(call, 1), values::numberAt(call, 2));
        auto& object = configured_[slot.id];
        if (!object) {
            object = std::make_unique<SlotObject>(bus_, callers_, std::move(slot), tidied_);
        }
        return g_variant_new_object_path(object->path().c_str());
    }

    /// The watchers call this from the main loop only, so after start().
    void followWatchers() {
        auto slots = modemManager_->slots();
        std::ranges::copy(ofono_->slots(), std::back_inserter(slots));
        dropFronts(slots);
        adopt(std::move(slots));
        if (!modemManager_->ready() || !ofono_->ready()) {
            return;
        }
        const auto before = std::exchange(list_, list());
        for (auto* call : std::exchange(waiting_, {})) {
            g_dbus_method_invocation_return_value(call, list_.get());
        }
        if (!before || g_variant_equal(before.get(), list_.get()) == FALSE) {
            g_dbus_connection_emit_signal(bus_, nullptr, servicePath, serviceInterface, "SlotsChanged", nullptr,
                                          nullptr);
        }
    }

    void adopt(std::vector<Slot> slots) {
        std::erase_if(found_,
                      [&](const auto& known) { return std::ranges::count(slots, known.first, &Slot::id) == 0; });
        for (auto& slot : slots) {
            if (auto& object = found_[slot.id]) {
                object->update(std::move(slot));
            } else {
                object = std::make_unique<SlotObject>(bus_, callers_, std::move(slot), tidied_);
            }
        }
    }

    [[nodiscard]] Variant list() const {
        std::vector<GVariant*> slots;
        for (const auto& [id, object] : found_) {
            slots.push_back(values::of(object->slot(), object->path()));
        }
        return Variant(g_variant_ref_sink(
            g_variant_new("(@aa{sv}@s)", g_variant_new_array(G_VARIANT_TYPE_VARDICT, slots.data(), slots.size()),
                          values::of(modemManager_->searched() + "; " + ofono_->searched()))));
    }

    GDBusConnection* bus_;
    Callers callers_;
    std::shared_future<void> tidied_;
    std::unique_ptr<ModemWatcher> modemManager_;
    std::unique_ptr<ModemWatcher> ofono_;
    Slots found_;
    Slots configured_;
    Variant list_; ///< the answer to ListSlots, once both watchers are ready
    std::vector<GDBusMethodInvocation*> waiting_;
    Export export_;
};

void ownName() {
    constexpr guint32 primaryOwner = 1;
    guint32 outcome = 0;
    try {
        auto* arguments = g_variant_new("(su)", "org.xcapd.Modem1", G_BUS_NAME_OWNER_FLAGS_DO_NOT_QUEUE);
        g_variant_get(remote::askBus("RequestName", "(u)", arguments).get(), "(u)", &outcome);
    } catch (const Failure& failure) {
        throw std::runtime_error(fmt::format("cannot own org.xcapd.Modem1, which needs root: {}", failure.what()));
    }
    if (outcome != primaryOwner) {
        throw std::runtime_error("it is already running");
    }
}

} // namespace

void serve(GDBusConnection* bus) {
    static bool stopping = false;
    for (const int signal : {SIGTERM, SIGINT}) {
        g_unix_signal_add(
            signal,
            [](gpointer) -> gboolean {
                stopping = true;
                return G_SOURCE_CONTINUE;
            },
            nullptr);
    }
    Service service(bus);
    ownName();
    service.start();
    while (!stopping) { // NOLINT(bugprone-infinite-loop): the signal's source sets it
        g_main_context_iteration(nullptr, TRUE);
    }
}

} // namespace modemd
