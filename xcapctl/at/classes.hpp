#pragma once

#include "at/services.hpp"

#include <nlohmann/json.hpp>

namespace xcapctl::at {

/// A <class>: the kinds of call that a command concerns, as a sum (TS 27.007 7.4). Ut has voice and video, and video
/// goes as "circuit sync".
class Classes {
public:
    static constexpr unsigned voice = 1;
    static constexpr unsigned video = 16;

    /// A class for which a service is active.
    struct Active {
        unsigned number;
        Json status;
    };

    /// Throws NotSupported where it has neither voice nor video.
    Classes(const Instruction& instruction, std::size_t index);

    [[nodiscard]] unsigned sum() const { return sum_; }

    /// The options that keep a change of `service` to these classes.
    [[nodiscard]] Options narrow(bool activating, std::string_view service, const Caller& call) const;
    [[nodiscard]] std::vector<Active> query(std::string_view service, const Caller& call) const;

private:
    [[nodiscard]] bool takesInVideo() const;
    /// For voice and for video; an empty object for one that is not asked for.
    [[nodiscard]] std::pair<Json, Json> statuses(std::string_view service, const Caller& call) const;

    unsigned sum_;
};

/// A forwarding group is when all its members are. A barring group, which is never switched on whole, when any is.
bool isActive(const Json& status);

Json query(std::string_view service, Options options, const Caller& call);
void change(bool activate, std::string_view service, Options options, const Caller& call);

} // namespace xcapctl::at
