#pragma once

#include "base/date_time.hpp"
#include "services/table.hpp"
#include "simservs/number.hpp"

#include <optional>
#include <span>
#include <vector>
#include <xcapclient/service.hpp>

namespace xcapclient::simservs {

inline constexpr std::size_t mostIdentities = 10'000;

/// Of TS 27.007 7.4. Video goes as synchronous data.
inline constexpr unsigned voiceClass = 1;
inline constexpr unsigned videoClass = 16;

/// The id of the rule that gives a service a period.
std::string untilId(const Service& service, Media media);

/// A service, a group, or a single rule.
struct Subject {
    std::string_view name;
    std::span<const Service> members; ///< none for a rule
    std::string rule{};               ///< "rule/ID"

    /// By name or alias, in any letter case; a rule's id is taken as it is. Throws InvalidArgs.
    static Subject find(std::string_view name);
    static Subject of(const Service& service) { return {service.name, {&service, 1}}; }

    [[nodiscard]] bool isGroup() const { return members.size() > 1; }
    [[nodiscard]] bool isRule() const { return members.empty(); }
};

/// What was asked, checked as far as that can be done without the document.
struct Request {
    Action action;
    Subject subject;
    Options options;
    std::optional<Address> target;
    std::optional<std::vector<Address>> identities; ///< or the callers of a rule of one's own
    std::optional<Time> start;
    std::optional<Time> end;
    std::optional<Time> countedFrom; ///< the option "now"
    bool voiceAlone = false;         ///< by its classes, an activation is for audio where video has a rule

    /// `service` may name its media, as in "cfu/video". Throws InvalidArgs.
    static Request make(Action action, std::string_view service, Options options);

    /// The id of the timed or narrowed rule that it makes for `service`, if it makes one.
    [[nodiscard]] std::optional<std::string> ownRuleId(const Service& service) const;
    [[nodiscard]] bool makesOwnRule() const { return options.rule || start || end; }
    [[nodiscard]] bool hasSettings() const { return target || identities || options.timer || !options.flags.empty(); }
    /// Whether the way that bare numbers are spelt has a bearing on it.
    [[nodiscard]] bool hasNumbers() const;
    [[nodiscard]] bool hasLocalNumbers() const;
};

/// For what is not about one service: throws InvalidArgs for any option but a valid password and dry-run.
void checkGeneralOptions(const Options& options, std::string_view what);

struct PasswordChange {
    Secret current;
    Secret next;

    /// Throws InvalidArgs.
    static PasswordChange make(Secret current, Secret next);
};

} // namespace xcapclient::simservs
