#pragma once

#include "client/bearer.hpp"
#include "client/finder.hpp"

namespace xcapclient::client {

/// The search for a card's XCAP server and BSF, over one bearer (docs/search.md).
class Places {
public:
    /// `moved` is told of a server whose place is now another.
    Places(const Configuration& configuration, const std::optional<auth::Card>& card, CardMemory& memory,
           const Finder::Moved& moved);

    /// A session with the BSF where it is thought to be, whose requests this object watches.
    std::unique_ptr<auth::Session> makeSession();
    /// Throws SimError where the card gives no name.
    [[nodiscard]] http::Url root() const;
    [[nodiscard]] http::Url bsf() const;

    /// Runs `read`, and again at each place that a failure leads to. Throws the error of the one that got furthest.
    void reach(const http::Route& route, const Context& context, const FirstRead& read);

    /// What the last searches have tried. Empty if there was none.
    [[nodiscard]] std::string account() const;
    /// The section of xcapd.conf that would fix what was found. Empty where the standard places serve.
    [[nodiscard]] std::string section() const;

private:
    class Watched;

    void search(const Context& context, const FirstRead& read);

    const Configuration& configuration_;
    const std::optional<auth::Card>& card_;
    Finder xcap_;
    Finder bsf_;
    Finder* lastAsked_ = nullptr;
};

} // namespace xcapclient::client
