#pragma once

#include "client/configuration.hpp"

#include <memory>

namespace xcapclient::client {

/// All that is known about one subscriber and their server: names, keys, the connection, the server's habits.
/// It is dropped as a whole when the card changes.
class Subscription {
public:
    /// Touches neither card nor network.
    Subscription(const Configuration& configuration, const std::optional<auth::Card>& card);

    [[nodiscard]] xcap::Remote& remote() { return remote_; }
    [[nodiscard]] Habits& habits() { return habits_; }
    [[nodiscard]] const simservs::Policy& policy() const { return policy_; }
    [[nodiscard]] auth::Scheme scheme() const { return session_->scheme(); }

private:
    std::unique_ptr<auth::Session> session_;
    std::vector<std::string> identities_;
    xcap::Remote remote_;
    simservs::Policy policy_;
    Habits habits_;
};

} // namespace xcapclient::client
