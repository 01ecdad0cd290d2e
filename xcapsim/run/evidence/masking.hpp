#pragma once

#include "net/network.hpp"

#include <span>

namespace xcapsim::run::evidence {

/// Puts *** in place of keys and passwords, and of values from which they could be worked out.
/// It takes what a faulty UE sends too, so it asks nothing of the syntax.
class Mask {
public:
    Mask(const Subscriber& subscriber, const std::string& digestPassword, std::span<const std::string> quirks);

    /// Hides the run's own secrets, and the password of any SIP URI, percent-encoded or not.
    std::string text(std::string_view raw) const;
    /// The value of a header. Also hides credentials.
    std::string header(const Header& field, Server server) const;

private:
    std::vector<std::string> secrets_; ///< in upper case
    bool akaShowsKey_;
};

} // namespace xcapsim::run::evidence
