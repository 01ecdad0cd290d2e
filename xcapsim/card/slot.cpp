#include "card/slot.hpp"

namespace xcapsim::card {

Slot::Slot(Profile profile, Switches& switches, Observer& observer)
    : switches_(switches), observer_(observer), card_(std::make_unique<Uicc>(std::move(profile), switches, observer)) {}

std::string Slot::reportedImsi() const {
    return switches_.on("cached-imsi") ? imsiAtReset_ : card_->profile().subscriber.imsi;
}

void Slot::reset() {
    card_->reset();
    imsiAtReset_ = card_->profile().subscriber.imsi;
    ++restarts_;
}

void Slot::remove() {
    present_ = false;
    reset();
}

void Slot::insert() {
    present_ = true;
    ++insertions_;
    reset();
}

void Slot::insert(Subscriber subscriber) {
    card_ = std::make_unique<Uicc>(Profile{std::move(subscriber), card_->profile().isim}, switches_, observer_);
    insert();
}

std::optional<Response> Slot::transmit(const Bytes& apdu) {
    if (instructionOf(apdu) == Instruction::Authenticate) {
        if (switches_.consume("remove-on-authenticate")) {
            remove();
        } else if (switches_.consume("reset-on-authenticate")) {
            reset();
        }
    }
    return present_ ? std::optional(card_->transmit(apdu)) : std::nullopt;
}

} // namespace xcapsim::card
