#pragma once

#include "bus/export.hpp"
#include "link/bearers.hpp"
#include "remote.hpp"
#include "worker.hpp"

#include <future>
#include <memory>
#include <string>

namespace modemd {

/// One slot on the bus. It lives on the main thread, and its drivers on its two workers.
class SlotObject {
public:
    /// Bearers wait for `tidied`, which is when those of a killed instance are gone.
    SlotObject(GDBusConnection* bus, Callers& callers, Slot slot, std::shared_future<void> tidied);
    /// Has the channel closed and the bearer taken down, and does not wait for that.
    ~SlotObject();

    [[nodiscard]] const Slot& slot() const { return slot_; }
    [[nodiscard]] const std::string& path() const { return path_; }

    /// With another card or modem, what was open or connected ends.
    void update(Slot slot);
    void callerLeft(const std::string& caller);

private:
    struct Drivers {
        std::unique_ptr<ApduCard> card;
        std::unique_ptr<AkaCard> akaCard; ///< kept, since it knows whose identity it has told
        std::unique_ptr<Bearers> bearers;
    };

    void dispatch(GDBusMethodInvocation* call);
    void serveApdu(GDBusMethodInvocation* call, std::string_view method);
    void serveAka(GDBusMethodInvocation* call, std::string_view method);
    void serveBearers(GDBusMethodInvocation* call, std::string_view method);
    void endDrivers();
    void watchBearer();
    void checkBearer();

    GDBusConnection* bus_;
    Slot slot_;
    std::string path_;
    std::shared_future<void> tidied_;
    std::shared_ptr<Drivers> drivers_ = std::make_shared<Drivers>();
    std::shared_ptr<Worker> cardWorker_ = std::make_shared<Worker>();
    std::shared_ptr<Worker> bearerWorker_ = std::make_shared<Worker>();
    std::string opener_;
    std::string connector_;
    std::optional<remote::Subscription> bearerWatch_;
    std::stop_source pauseLeave_;                                             ///< of the last Connect
    std::shared_ptr<SlotObject*> self_ = std::make_shared<SlotObject*>(this); ///< for what may come after its end
    Export export_;
};

} // namespace modemd
