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

    /// Throws NotSupported where it has neither voice nor video.
    Classes(const Instruction& instruction, std::size_t index);

    [[nodiscard]] unsigned sum() const { return sum_; }

    /// The options that keep a change of `service` to these classes.
    [[nodiscard]] Options narrow(bool activating, std::string_view service, const Caller& call) const;
    /// The answer to an interrogation: a line for each active class, which `tail` ends, and one for each other rule.
    [[nodiscard]] Lines query(std::string_view service, const Caller& call,
                              const std::function<std::string(const Json& status)>& tail) const;

private:
    [[nodiscard]] bool takesInVideo() const;
    /// For voice and for video; an empty object for one that is not asked for.
    [[nodiscard]] std::pair<Json, Json> statuses(std::string_view service, const Caller& call) const;

    std::string command_;
    unsigned sum_;
};

/// TS 27.007 knows only on and off, and "off" must mean that no call is touched. So a mixed group is active.
bool isActive(const Json& status);

/// +XCAP: "rule/ID","active" for each rule of no service that acts on the calls of these statuses, and is not one of
/// them. The standard answers have no place for it, and a caller that reads only those passes over the line.
Lines otherRuleLines(const std::vector<Json>& statuses);

Json query(std::string_view service, Options options, const Caller& call);
void change(bool activate, std::string_view service, Options options, const Caller& call);

/// After a deactivation: OK cannot say that a group is still mixed, so that is an error after which a change may stand.
void requireOff(const Json& status);

} // namespace xcapctl::at
