#include "modems/modem_watch.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <utility>

namespace xcapd {
namespace {

constexpr std::chrono::seconds patienceWithListing{25};
constexpr std::chrono::milliseconds shortestRetryDelay{250};
constexpr std::chrono::milliseconds longestRetryDelay = std::chrono::minutes(5);
/// A failure that comes this long after the last retry is a new one.
constexpr std::chrono::minutes healthyTime{1};

FoundSlot decodeSlot(const bus::Dictionary& values, const std::string& owner) {
    FoundSlot slot{
        .id = valueIn<std::string>(values, "id"),
        .owner = owner,
        .path = valueIn<sdbus::ObjectPath>(values, "path"),
        .card = valueIn<std::string>(values, "card"),
        .access = valueIn<std::string>(values, "access") == "aka" ? CardAccess::Aka : CardAccess::Apdu,
        .place = {.modem = valueIn<std::string>(values, "modem"),
                  .slot = valueIn<std::uint32_t>(values, "slot"),
                  .homeOperator = valueIn<std::string>(values, "operator"),
                  .description = valueIn<std::string>(values, "description"),
                  .model = valueIn<std::string>(values, "model")},
    };
    if (slot.id.empty() || slot.path.empty()) {
        throw std::runtime_error("a slot lacks its id or its path");
    }
    slot.place.empty = slot.card.empty();
    return slot;
}

} // namespace

ModemWatch::ModemWatch(const Shared& shared, EventLoop::Task changed)
    : loop_(shared.loop), changed_(std::move(changed)), service_(shared.connection, shared.bus) {
    const auto match = [&](const char* sender, std::string_view rest, const bus::SignalHandler& handler) {
        const auto rule = fmt::format("type='signal',sender='{0}',interface='{0}',{1}", sender, rest);
        matches_.push_back(bus::addMatch(shared.connection, rule, handler));
    };
    match(bus::driver, fmt::format("member='NameOwnerChanged',arg0='{}'", ModemService::name),
          [this](sdbus::Message& signal) { ownerChanged(signal); });
    // xcap-modemd may be installed while xcapd runs.
    match(bus::driver, "member='ActivatableServicesChanged'", [this](sdbus::Message& signal) {
        if (comesFrom(signal, bus::driver) && listing_.owner.empty()) {
            ask();
        }
    });
    // While a question is open, the owner may not be known yet.
    match(ModemService::name, "member='SlotsChanged'", [this](sdbus::Message& signal) {
        if (asking_ || comesFrom(signal, listing_.owner)) {
            ask();
        }
    });
    askAfter({});
}

void ModemWatch::ask() {
    outdated_ = std::exchange(asking_, true);
    if (outdated_) {
        return;
    }
    loop_.cancel(timer_);
    const auto listing = std::make_shared<Listing>();
    const auto read = [listing](sdbus::Message& reply) {
        listing->owner = bus::textOf(reply.getSender());
        std::vector<bus::Dictionary> slots;
        reply >> slots >> listing->searched;
        for (const auto& values : slots) {
            listing->slots.push_back(decodeSlot(values, listing->owner));
        }
        std::ranges::stable_sort(listing->slots, {}, &FoundSlot::id);
    };
    service_.call("ListSlots", patienceWithListing, {}, read,
                  [this, listing](const sdbus::Error* error) { answered(std::move(*listing), error); });
}

void ModemWatch::answered(Listing listing, const sdbus::Error* error) {
    asking_ = false;
    settled_ = true;
    const bool lasting = error != nullptr &&
                         (error->getName() == ModemService::notInstalled || error->getName() == ModemService::notRoot);
    if (error == nullptr) {
        listing_ = std::move(listing);
    } else if (lasting) {
        listing_ = {.searched = error->getMessage()};
    } else {
        // The slots stay: a running xcap-modemd that has missed one answer may still serve them.
        listing_.searched =
            fmt::format("xcap-modemd, which reaches the modems, has failed: {}; see its log", error->getMessage());
        retryLater();
    }
    if (outdated_ && (error == nullptr || lasting)) {
        askAfter({});
    }
    changed_();
}

void ModemWatch::ownerChanged(sdbus::Message& signal) {
    if (!comesFrom(signal, bus::driver)) {
        return;
    }
    std::string name;
    std::string before;
    std::string now;
    signal >> name >> before >> now;
    if (!before.empty()) {
        listing_ = {.searched = "xcap-modemd, which reaches the modems, has ended and is being started again; "
                                "if that lasts, see its log"};
        changed_();
    }
    if (now.empty()) {
        retryLater();
    } else {
        ask();
    }
}

void ModemWatch::askAfter(std::chrono::milliseconds delay) {
    loop_.cancel(timer_);
    timer_ = loop_.schedule(EventLoop::Clock::now() + delay, [this] { ask(); });
}

/// The question has the bus start xcap-modemd again. The pauses double while it keeps failing.
void ModemWatch::retryLater() {
    if (loop_.pending(timer_)) {
        return;
    }
    const auto now = EventLoop::Clock::now();
    retryDelay_ = now - lastRetry_ > healthyTime ? shortestRetryDelay
                                                 : std::clamp(2 * retryDelay_, shortestRetryDelay, longestRetryDelay);
    lastRetry_ = now + retryDelay_;
    askAfter(retryDelay_);
}

} // namespace xcapd
