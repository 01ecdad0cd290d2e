#pragma once

#include "config/daemon_configuration.hpp"
#include "modems/modem_service.hpp"
#include "shared.hpp"

namespace xcapd {

/// An entry of ListSlots.
struct FoundSlot {
    std::string id;
    std::string owner; ///< xcap-modemd's unique name
    std::string path;
    std::string card; ///< changes with the card
    CardAccess access = CardAccess::Apdu;
    CardPlace place;
};

/// Follows the slots that xcap-modemd finds, on the bus thread. It neither waits nor polls: a timer is set only while
/// xcap-modemd is installed and failing.
class ModemWatch {
public:
    /// `changed` runs after each answer or failure, from a handler of the bus or a timer. It must not destroy this.
    ModemWatch(const Shared& shared, EventLoop::Task changed);
    ModemWatch(const ModemWatch&) = delete;
    ModemWatch& operator=(const ModemWatch&) = delete;
    ~ModemWatch() { loop_.cancel(timer_); }

    /// In order of `id`.
    [[nodiscard]] const std::vector<FoundSlot>& slots() const { return listing_.slots; }
    /// What was looked for and found, or why nothing could be.
    [[nodiscard]] const std::string& searched() const { return listing_.searched; }
    /// Whether the first question has had its answer, or failed.
    [[nodiscard]] bool settled() const { return settled_; }

private:
    struct Listing {
        std::string owner;
        std::vector<FoundSlot> slots;
        std::string searched;
    };

    void ask();
    void answered(Listing listing, const sdbus::Error* error);
    void ownerChanged(sdbus::Message& signal);
    void askAfter(std::chrono::milliseconds delay);
    void retryLater();

    EventLoop& loop_;
    EventLoop::Task changed_;
    ModemService service_;
    std::vector<sdbus::Slot> matches_;
    Listing listing_{.searched = "xcap-modemd, which reaches the modems, has not answered yet; see its log"};
    bool settled_ = false;
    bool asking_ = false;
    bool outdated_ = false; ///< something has changed since the open question was put
    EventLoop::Timer timer_;
    std::chrono::milliseconds retryDelay_{};
    EventLoop::Clock::time_point lastRetry_;
};

} // namespace xcapd
