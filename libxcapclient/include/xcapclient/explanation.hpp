#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <xcapclient/export.hpp>

namespace xcapclient {

enum class Direction { Incoming, Outgoing };

/// Why an incoming call is not answered.
enum class Unanswered { Busy, NoAnswer, NotReachable, NotRegistered };

/// A call to be explained.
struct Scenario {
    Direction direction = Direction::Incoming;
    std::optional<std::string> from; ///< the caller of an incoming call
    std::optional<std::string> to;   ///< whom an outgoing call is for
    bool anonymous = false;
    bool roaming = false;
    bool video = false;
    bool international = false;
    bool toHomeCountry = false; ///< international too, when roaming
    bool emergency = false;
    std::optional<Unanswered> when;
    std::optional<std::string> at{};  ///< the time of the call, as RFC 3339 with an offset; by default, now
    std::optional<std::string> now{}; ///< as in Options, where `at` was counted from the caller's clock
};

enum class Outcome { Delivered, Forwarded, Barred, Unknown };

/// "delivered", "forwarded", "barred" or "unknown".
XCAPCLIENT_API std::string_view name(Outcome outcome);

/// What the user's document does with a call. The operator's own rules cannot be seen.
struct Explanation {
    Outcome outcome = Outcome::Delivered;
    std::optional<std::string> target;
    std::optional<std::string> rule;    ///< the id of the rule that decides, or that cannot be judged
    std::optional<std::string> service; ///< that rule's name in a Status
    std::string reason;                 ///< for people
};

} // namespace xcapclient
