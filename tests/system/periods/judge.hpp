#pragma once

#include "harness/json.hpp"
#include "rules.hpp"

/// What a status must say, and what a call must do. A check that fails throws.
namespace harness::periods {

void require(bool holds, const std::string& otherwise);
bool lists(const Json& status, const std::string& key, const std::string& label);

/// A change, whatever interface carries it.
struct Call {
    std::string subject;
    bool activates = false;
    std::string number{};
    std::string media{};
    std::optional<std::time_t> start{};
    std::optional<std::time_t> end{};
    bool erases = false;
    bool withCfnl = false; ///< the dialled code and +CCFC have no name for it (IR.92 2.3.8)

    [[nodiscard]] bool hasPeriod() const { return start || end; }
    [[nodiscard]] bool ofGroup() const { return !kind(subject).members.empty(); }
    [[nodiscard]] Words services() const;
    [[nodiscard]] Variant variantOf(const std::string& service) const { return {service, media == "video"}; }
    [[nodiscard]] bool fitsMedia(const Rule& rule) const { return media.empty() || rule.video() == (media == "video"); }
    [[nodiscard]] bool concerns(const Rule& rule) const;
};

/// Follows one daemon from its first read on, since a number that is left out depends on what that has seen.
class Judge {
public:
    /// The daemon has read the document at that time.
    void saw(const Rules& rules, std::time_t time);

    /// Of what `xcapctl --json status` prints.
    void checkStatuses(const Json& statuses, const Rules& rules, std::time_t time) const;
    void checkStatus(const Json& status, const Variant& variant, const Rules& rules, std::time_t time) const;

    /// The errors with which the call may fail.
    [[nodiscard]] Words excuses(const Call& call, const Rules& before, std::time_t time) const;
    /// Of a call that has succeeded. Returns the rules that `also-changed` has to name.
    Words checkChange(const Call& call, const Rules& before, const Rules& after, std::time_t time);

private:
    /// The target in force, or else the one that an activation would take. It may be empty.
    [[nodiscard]] std::string lastTarget(const Variant& variant, const Rules& rules, std::time_t time) const;
    void checkActivated(const Call& call, const std::string& service, const Rules& before, const Rules& after,
                        std::time_t time) const;

    Keys lastInForce_; ///< ids, by label
};

} // namespace harness::periods
