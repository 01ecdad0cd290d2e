#include "bus/service.hpp"

#include "bus/values.hpp"
#include "card/ways.hpp"
#include "link/link.hpp"
#include "modemmanager/modem.hpp"
#include "qmi/port.hpp"
#include "text/text.hpp"
#include "watcher.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <iterator>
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

} // namespace

Service::Service(GDBusConnection* bus)
    : bus_(bus), callers_(bus,
                          [this](const std::string& caller) {
                              for (const auto* slots : {&found_, &configured_}) {
                                  for (const auto& [id, object] : *slots) {
                                      object->callerLeft(caller);
                                  }
                              }
                          }),
      export_(bus, servicePath, {serviceInterface}, [this](GDBusMethodInvocation* call) { dispatch(call); }) {}

Service::~Service() {
    for (auto* call : waiting_) {
        values::refuse(call, Failure("xcap-modemd is stopping"));
    }
}

void Service::start() {
    const auto tidy = std::make_shared<std::packaged_task<void()>>([] {
        removeLeftovers();
        disconnectLeftoverBearers();
    });
    tidied_ = tidy->get_future().share();
    std::make_shared<Worker>()->post([tidy] { (*tidy)(); });
    const auto changed = [this] { followWatchers(); };
    watchers_ = {makeModemManagerWatcher(bus_, changed), makeOfonoWatcher(bus_, changed)};
}

void Service::dispatch(GDBusMethodInvocation* call) {
    if (!callers_.admit(call)) {
        return;
    }
    if (std::string_view(g_dbus_method_invocation_get_method_name(call)) == "DeviceSlot") {
        values::answer(call, [&] { return deviceSlot(call); });
    } else if (list_) {
        g_dbus_method_invocation_return_value(call, list_.get());
    } else {
        waiting_.push_back(call);
    }
}

GVariant* Service::deviceSlot(GDBusMethodInvocation* call) {
    guint32 number = 0;
    g_variant_get_child(g_dbus_method_invocation_get_parameters(call), 2, "u", &number);
    auto slot = slotOfDevice(values::textAt(call, 0), values::textAt(call, 1), number);
    auto& object = configured_[slot.id];
    if (!object) {
        object = std::make_unique<SlotObject>(bus_, callers_, std::move(slot), tidied_);
    }
    return g_variant_new_object_path(object->path().c_str());
}

void Service::followWatchers() {
    std::vector<Slot> slots;
    for (const auto& watcher : watchers_) {
        std::ranges::move(watcher->slots(), std::back_inserter(slots));
    }
    dropFronts(slots);
    adopt(std::move(slots));
    if (watchers_.empty() || !std::ranges::all_of(watchers_, &ModemWatcher::ready)) {
        return;
    }
    const auto before = std::exchange(list_, list());
    for (auto* call : std::exchange(waiting_, {})) {
        g_dbus_method_invocation_return_value(call, list_.get());
    }
    if (!before || g_variant_equal(before.get(), list_.get()) == FALSE) {
        g_dbus_connection_emit_signal(bus_, nullptr, servicePath, serviceInterface, "SlotsChanged", nullptr, nullptr);
    }
}

void Service::adopt(std::vector<Slot> slots) {
    std::erase_if(found_, [&](const auto& known) { return std::ranges::count(slots, known.first, &Slot::id) == 0; });
    for (auto& slot : slots) {
        if (auto& object = found_[slot.id]) {
            object->update(std::move(slot));
        } else {
            object = std::make_unique<SlotObject>(bus_, callers_, std::move(slot), tidied_);
        }
    }
}

Variant Service::list() const {
    std::vector<GVariant*> slots;
    for (const auto& [id, object] : found_) {
        slots.push_back(values::of(object->slot(), object->path()));
    }
    std::vector<std::string> searched;
    searched.reserve(watchers_.size());
    for (const auto& watcher : watchers_) {
        searched.push_back(watcher->searched());
    }
    return Variant(g_variant_ref_sink(
        g_variant_new("(@aa{sv}@s)", g_variant_new_array(G_VARIANT_TYPE_VARDICT, slots.data(), slots.size()),
                      values::of(xcapclient::text::join(searched, "; ")))));
}

} // namespace modemd
