#pragma once

#include "client/subscription.hpp"

#include <array>
#include <xcapclient/check.hpp>

namespace xcapclient::client {

/// The record of one check. It follows an ordinary read by its milestones, so it cannot differ from what a call does.
class Doctor {
public:
    /// Goes on from the open card to the document. Throws what a read throws.
    void walk(Subscription& subscription, const Context& context);
    /// Ends the record at the step that was under way.
    void fail(const Error& error);

    [[nodiscard]] std::vector<xcapclient::Step> steps() const;

private:
    using Clock = std::chrono::steady_clock;
    enum Stage : std::size_t { Card, Names, Bearer, Dns, Connect, Bootstrap, Document, Count };

    /// Before the read, and again after it, since a search may change them.
    void noteNames(Subscription& subscription);
    /// Starts the record anew from the bearer, for each attempt.
    void foundBearer(Subscription& subscription);
    void moveTo(Stage stage);
    /// Notes what the current step found, and starts the next.
    void pass(std::string finding);
    void follow(Milestone milestone, std::string_view detail);

    std::string section_;
    std::vector<std::string> calls_;
    std::string resolution_;
    bool bootstrapped_ = false; ///< the key may have come over an earlier bearer
    Stage stage_ = Card;
    Clock::time_point since_ = Clock::now();
    std::array<std::string, Count> texts_;
    std::array<Clock::duration, Count> times_{};
    std::optional<ErrorCode> error_;
};

} // namespace xcapclient::client
