#pragma once

#include "simservs/request.hpp"

#include <algorithm>
#include <memory>
#include <mutex>
#include <utility>
#include <vector>
#include <xcapclient/error.hpp>
#include <xcapclient/explanation.hpp>
#include <xcapclient/service.hpp>

namespace xcapclient::report {

/// A line "KEY: VALUE" of a report.
struct Field {
    /// How much of the value may be shown.
    enum class Trust {
        Harmless, ///< a name, a count or a truth value of our own making
        Message,  ///< our words, which may quote anything
        Foreign,  ///< from a user, a card or a server
        Names,    ///< of a product or a firmware
        MmiCode,
        Selector,
    };

    std::string key;
    std::string value;
    Trust trust = Trust::Foreign;
};
using Fields = std::vector<Field>;

/// What a call was asked, in the terms of the D-Bus API, so that it can be asked again. It holds no password.
struct Invocation {
    std::string method;
    Fields fields{};
    bool changes = false;
    std::string body{}; ///< a node or a document that was given

    static Invocation of(Action action, std::string_view service, const Options& options);
    static Invocation ofMmi(std::string code, const simservs::Request& request, const Options& options);
    static Invocation of(const Scenario& scenario);
    Invocation& with(std::string_view argument, Field::Trust trust = Field::Trust::Foreign);
    Invocation& with(const Options& options);
    Invocation& with(const Wanted& wanted);
};

/// How many elements two sequences share at the start, and how many of the rest at the end.
template <class Sequence>
std::pair<std::size_t, std::size_t> sharedEnds(const Sequence& one, const Sequence& other) {
    const auto [ours, theirs] = std::ranges::mismatch(one, other);
    const auto back =
        std::mismatch(one.rbegin(), std::reverse_iterator(ours), other.rbegin(), std::reverse_iterator(theirs));
    return {ours - one.begin(), back.first - one.rbegin()};
}

/// The body of an HTTP message. Those of one call differ little, so each keeps only what sets it apart from another.
struct Body {
    std::shared_ptr<const Body> model;
    std::size_t head = 0; ///< how much of the model's text comes before `middle`
    std::size_t tail = 0; ///< and after it
    std::string middle;

    [[nodiscard]] std::string text() const;
};

/// One call with all that it has said and heard. Secrets are masked as in a trace; identities are not.
struct Operation {
    struct Event {
        std::chrono::milliseconds time;
        std::string layer;
        std::string text;
        std::shared_ptr<const Body> body;
    };

    /// What one operation, and one body, may take of the memory.
    static constexpr std::size_t mostBytes = 128 * std::size_t{1024};
    static constexpr std::size_t longestBody = 48 * std::size_t{1024};

    Operation(Invocation asked, std::string lineName);

    /// On any thread. Past the limits, a body is cut, and an event only counted.
    void add(std::string_view layer, std::string_view text, std::string_view body);

    Invocation call;
    std::string line;
    std::string card;    ///< empty where none was seen
    unsigned number = 0; ///< counts the line's operations
    Time time = currentTime();
    std::vector<Event> events;
    std::size_t bytes = 0;
    std::size_t leftOut = 0;
    Fields results;
    std::optional<Error> failure;

private:
    std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
    /// The last long body in each direction.
    std::shared_ptr<const Body> lastSent_;
    std::shared_ptr<const Body> lastReceived_;
    std::mutex mutex_;
};

} // namespace xcapclient::report
