#pragma once

#include "card/uicc.hpp"

#include <memory>

namespace xcapsim::card {

/// Holds the card in a modem or a reader, where it can be reset, taken out and swapped.
class Slot {
public:
    Slot(Profile profile, Switches& switches, Observer& observer);

    /// The card that is in, or that was in last.
    Uicc& card() const { return *card_; }
    bool present() const { return present_; }
    /// Changes whenever the card starts afresh without its terminal having asked for that.
    std::size_t restarts() const { return restarts_; }
    std::size_t insertions() const { return insertions_; }
    /// What the modem says when it is asked for the IMSI, rather than for the file.
    std::string reportedImsi() const;

    void reset();
    void remove();
    /// Puts the same card back.
    void insert();
    /// Puts in a new card.
    void insert(Subscriber subscriber);

    /// Nothing where the card is out.
    std::optional<Response> transmit(const Bytes& apdu);

private:
    Switches& switches_;
    Observer& observer_;
    std::unique_ptr<Uicc> card_;
    std::string imsiAtReset_ = card_->profile().subscriber.imsi;
    bool present_ = true;
    std::size_t restarts_ = 0;
    std::size_t insertions_ = 0;
};

} // namespace xcapsim::card
