#pragma once

#include "sim/sim.hpp"
#include "simservs/number.hpp"

#include <span>
#include <xcapclient/service.hpp>

namespace xcapclient::client {

/// A line's voicemail number: the configured one, or else the card's.
class Mailbox {
public:
    /// `card` may be null.
    Mailbox(const std::string& configured, sim::Sim* card, std::string_view country)
        : card_(configured.empty() ? card : nullptr), number_(configured), country_(country) {}

    /// For a change, so the card is read anew: the operator may have changed it. Throws InvalidArgs where there is
    /// none.
    std::string target(const Context& context);
    /// Reads the card, if one of `statuses` has a target and that has not been done.
    void learnFor(std::span<const Status> statuses, const Context& context);
    /// Says which of their targets are the mailbox, as far as that is known.
    void mark(std::span<Status> statuses) const;
    /// Empty where it is not known.
    [[nodiscard]] const std::string& number() const { return number_; }

private:
    [[nodiscard]] std::optional<simservs::Address> address() const;

    sim::Sim* card_;
    std::string number_;
    std::string_view country_;
    bool known_ = card_ == nullptr;
};

} // namespace xcapclient::client
