#pragma once

#include "bus/callers.hpp"
#include "bus/export.hpp"
#include "bus/slot_object.hpp"
#include "glib.hpp"
#include "watcher.hpp"

#include <future>
#include <map>
#include <memory>
#include <string>
#include <vector>

namespace modemd {

/// org.xcapd.Modem1, and the slots under it.
class Service {
public:
    explicit Service(GDBusConnection* bus);
    ~Service();

    /// Removes what a killed instance has left, and looks for modems. Only for the owner of the bus name.
    void start();

private:
    using Slots = std::map<std::string, std::unique_ptr<SlotObject>>; ///< by id

    void dispatch(GDBusMethodInvocation* call);
    GVariant* deviceSlot(GDBusMethodInvocation* call);
    void followWatchers();
    void adopt(std::vector<Slot> slots);
    [[nodiscard]] Variant list() const;

    GDBusConnection* bus_;
    Callers callers_;
    std::shared_future<void> tidied_;
    std::vector<std::shared_ptr<ModemWatcher>> watchers_;
    Slots found_;
    Slots configured_;
    Variant list_; ///< the answer to ListSlots, once every watcher is ready
    std::vector<GDBusMethodInvocation*> waiting_;
    Export export_;
};

} // namespace modemd
