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

    /// `service` may name its media, as in "cfu/video". Throws InvalidArgs.
    static Request make(Action action, std::string_view service, Options options);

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
