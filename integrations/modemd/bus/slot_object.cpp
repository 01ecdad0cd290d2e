#include "bus/slot_object.hpp"

#include "bus/values.hpp"
#include "card/apdu.hpp"

#include <utility>

namespace modemd {
namespace {

constexpr std::size_t longestAid = 16;   ///< ISO 7816-4 12.2.3
constexpr std::size_t longestApdu = 261; ///< a short one, with Le

Worker::Request requestFor(GDBusMethodInvocation* call, std::vector<std::string> outdates,
                           std::function<GVariant*()> work) {
    return {g_dbus_method_invocation_get_method_name(call), std::move(outdates),
            [call, work = std::move(work)] { values::answer(call, work); },
            [call] { values::refuse(call, Failure("the request was overtaken while the modem was busy")); }};
}

/// For what nobody waits for.
Worker::Request choreOf(const char* name, std::vector<std::string> outdates, std::function<void()> work) {
    return {name, std::move(outdates), [name, work = std::move(work)] { logFailureOf(name, work); }};
}

} // namespace

SlotObject::SlotObject(GDBusConnection* bus, Callers& callers, Slot slot, std::shared_future<void> tidied)
    : bus_(bus), slot_(std::move(slot)), path_("/org/xcapd/Modem1/slot/" + shortDigest(slot_.id)),
      tidied_(std::move(tidied)), export_(bus, callers, path_,
                                          {"org.xcapd.Xcap1.SimAgent", "org.xcapd.Xcap1.AkaAgent",
                                           "org.xcapd.Modem1.Card", "org.xcapd.Modem1.Bearers"},
                                          [this](GDBusMethodInvocation* call) { dispatch(call); }) {}

SlotObject::~SlotObject() {
    endDrivers();
}

void SlotObject::update(Slot slot) {
    if (slot.modem != slot_.modem || slot.cardToken != slot_.cardToken || slot.description != slot_.description) {
        endDrivers();
    }
    slot_ = std::move(slot);
}

void SlotObject::endDrivers() {
    opener_.clear();
    connector_.clear();
    bearerWatch_.reset();
    pauseLeave_.request_stop();
    cardWorker_->post(
        choreOf("end", {"Open", "Transmit", "Command", "GetIdentity", "Authenticate"}, [drivers = drivers_] {
            drivers->card.reset();
            drivers->akaCard.reset();
        }));
    bearerWorker_->post(
        choreOf("end", {"Describe", "DescribeData", "Connect"}, [drivers = drivers_] { drivers->bearers.reset(); }));
}

void SlotObject::callerLeft(const std::string& caller) {
    if (caller == opener_) {
        opener_.clear();
        cardWorker_->post(choreOf("Close", {"Open", "Transmit", "Command"}, [drivers = drivers_] {
            if (drivers->card) {
                drivers->card->close();
            }
        }));
    }
    if (caller == connector_) {
        connector_.clear();
        bearerWatch_.reset();
        pauseLeave_.request_stop();
        bearerWorker_->post(choreOf("Disconnect", {"Connect"}, [drivers = drivers_] { drivers->bearers.reset(); }));
    }
}

/// Any signal will do: a bearer that is disconnected says so itself, but for one that is deleted its modem may.
void SlotObject::watchBearer() {
    if (!bearerWatch_) {
        bearerWatch_.emplace(bus_, remote::Subscription::Match{slot_.manager.c_str()},
                             [this](auto...) { checkBearer(); });
    }
}

/// The worker sends the signal, so that it keeps its place among the answers.
void SlotObject::checkBearer() {
    bearerWorker_->post(choreOf("checking the bearer", {}, [drivers = drivers_, bus = bus_, path = path_] {
        if (drivers->bearers && drivers->bearers->dropIfLost()) {
            g_dbus_connection_emit_signal(bus, nullptr, path.c_str(), "org.xcapd.Modem1.Bearers", "Lost", nullptr,
                                          nullptr);
        }
    }));
}

void SlotObject::dispatch(GDBusMethodInvocation* call) {
    const std::string_view interface = g_dbus_method_invocation_get_interface_name(call);
    const std::string_view method = g_dbus_method_invocation_get_method_name(call);
    if (interface.ends_with(".SimAgent") || interface.ends_with(".Card")) {
        serveApdu(call, method);
    } else if (interface.ends_with(".AkaAgent")) {
        serveAka(call, method);
    } else {
        serveBearers(call, method);
    }
}

void SlotObject::serveApdu(GDBusMethodInvocation* call, std::string_view method) {
    if (!slot_.makeApduCard) {
        throw Failure("this card takes no APDUs; use AkaAgent");
    }
    const std::string caller = g_dbus_method_invocation_get_sender(call);
    const auto card = [drivers = drivers_, make = slot_.makeApduCard]() -> ApduCard& {
        return *(drivers->card ? drivers->card : drivers->card = make());
    };
    if (method == "Open") {
        const auto aid = values::bytesAt(call, 0, 1, longestAid);
        opener_ = caller;
        cardWorker_->post(requestFor(call, {"Transmit", "Command"}, [card, aid] {
            card().open(aid);
            return nullptr;
        }));
    } else if (method == "Transmit") {
        const auto apdu = values::bytesAt(call, 0, 4, longestApdu);
        if (caller != opener_) {
            throw nothingOpen();
        }
        cardWorker_->post(requestFor(call, {}, [card, apdu] { return values::of(card().transmit(apdu)); }));
    } else if (method == "Command") {
        if (caller != opener_) {
            throw nothingOpen();
        }
        const auto line = values::textAt(call, 0);
        cardWorker_->post(requestFor(call, {}, [card, line] { return values::of(card().command(line)); }));
    } else if (caller == opener_) {
        opener_.clear();
        cardWorker_->post(requestFor(call, {"Open", "Transmit", "Command"}, [card] {
            card().close();
            return nullptr;
        }));
    } else {
        g_dbus_method_invocation_return_value(call, nullptr);
    }
}

void SlotObject::serveAka(GDBusMethodInvocation* call, std::string_view method) {
    if (!slot_.makeAkaCard) {
        throw Failure("this card takes APDUs; use SimAgent");
    }
    const auto card = [drivers = drivers_, make = slot_.makeAkaCard]() -> AkaCard& {
        return *(drivers->akaCard ? drivers->akaCard : drivers->akaCard = make());
    };
    if (method == "GetIdentity") {
        cardWorker_->post(requestFor(call, {}, [card] { return values::of(card().identity()); }));
        return;
    }
    const auto rand = values::bytesAt(call, 0, 16, 16);
    const auto autn = values::bytesAt(call, 1, 16, 16);
    cardWorker_->post(requestFor(call, {}, [card, rand, autn] { return values::of(card().authenticate(rand, autn)); }));
}

void SlotObject::serveBearers(GDBusMethodInvocation* call, std::string_view method) {
    if (!slot_.makeBearers) {
        throw unavailable("a port without a modem manager has no bearers");
    }
    const auto check = [weak = std::weak_ptr(self_)] {
        if (const auto self = weak.lock()) {
            (*self)->checkBearer();
        }
    };
    const auto bearers = [drivers = drivers_, make = slot_.makeBearers, tidied = tidied_, check]() -> Bearers& {
        tidied.wait();
        if (!drivers->bearers) {
            drivers->bearers = make();
            drivers->bearers->mayBeLost = [check] { Worker::postToMainThread(check); };
        }
        return *drivers->bearers;
    };
    if (method == "Describe" || method == "DescribeData") {
        watchBearer();
        // It may add a route for the user's own connection, which must go with the caller too.
        if (connector_.empty()) {
            connector_ = g_dbus_method_invocation_get_sender(call);
        }
        bearerWorker_->post(requestFor(call, {}, [bearers, whole = method == "Describe"] {
            return values::of(whole ? bearers().describe() : Bearers::State{.data = bearers().dataConnection()});
        }));
    } else if (method == "Connect") {
        const Apn apn{values::textAt(call, 0), values::textAt(call, 1), values::textAt(call, 2)};
        const std::chrono::seconds pause(values::numberAt(call, 3));
        pauseLeave_ = {};
        const PauseLeave leave{std::chrono::steady_clock::now() + pause, pauseLeave_.get_token()};
        watchBearer();
        connector_ = g_dbus_method_invocation_get_sender(call);
        bearerWorker_->post(
            requestFor(call, {}, [bearers, apn, leave] { return values::of(bearers().connect(apn, leave)); }));
    } else if (method == "Release") {
        bearerWatch_.reset();
        pauseLeave_.request_stop();
        bearerWorker_->post(requestFor(call, {"Connect"}, [drivers = drivers_] {
            drivers->bearers.reset();
            return nullptr;
        }));
    } else {
        pauseLeave_.request_stop();
        bearerWorker_->post(requestFor(call, {"Connect"}, [bearers] {
            bearers().disconnect();
            return nullptr;
        }));
    }
}

} // namespace modemd
