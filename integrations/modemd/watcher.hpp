#pragma once

#include "remote.hpp"
#include "worker.hpp"

#include <list>

namespace modemd {

/// What a modem manager had at one time.
struct Survey {
    std::vector<Slot> slots;
    std::string searched; ///< such as "ModemManager is not running", or "oFono has no modem"
    bool answered = true; ///< if not, any of its signals is a reason to ask again
};

/// How to follow one modem manager.
struct WatchedManager {
    /// Reads all modems of one instance, each time on the same worker. It may block, and must not throw.
    using Surveyor = std::function<Survey()>;

    const char* whenAbsent; ///< for Survey::searched
    const char* busName;
    std::function<Surveyor(const std::string& owner)> makeSurveyor;
    std::vector<remote::Subscription::Match> signals;
    std::function<bool(std::string_view signal, GVariant* arguments)> concernsSlots = [](auto...) { return true; };
};

/// Follows one modem manager, on the main thread and without blocking. It never starts that manager.
class ModemWatcher {
public:
    /// Called when an answer below may have changed.
    using Changed = std::function<void()>;

    ModemWatcher(GDBusConnection* bus, WatchedManager manager, Changed changed);

    /// False until it has found the manager absent, or has read its modems for the first time.
    [[nodiscard]] bool ready() const { return ready_; }
    [[nodiscard]] std::vector<Slot> slots() const { return survey_.slots; }
    [[nodiscard]] std::string searched() const { return survey_.searched; }

private:
    void follow(GDBusConnection* bus, const std::string& owner);
    void refresh();
    void receive(const std::string& owner, const Survey& survey);

    WatchedManager manager_;
    Changed changed_;
    std::shared_ptr<Worker> worker_ = std::make_shared<Worker>();
    std::shared_ptr<ModemWatcher*> self_ = std::make_shared<ModemWatcher*>(this); ///< a survey may come after its end
    std::string owner_;
    std::shared_ptr<WatchedManager::Surveyor> surveyor_;
    std::list<remote::Subscription> subscriptions_;
    Survey survey_;
    bool ready_ = false;
    bool reading_ = false;
    bool stale_ = false; ///< something has changed since the reading began
    remote::NameWatch watch_;
};

std::unique_ptr<ModemWatcher> makeModemManagerWatcher(GDBusConnection* bus, ModemWatcher::Changed changed);
/// It also removes the contexts that a killed instance has left, as soon as oFono shows them.
std::unique_ptr<ModemWatcher> makeOfonoWatcher(GDBusConnection* bus, ModemWatcher::Changed changed);

} // namespace modemd
