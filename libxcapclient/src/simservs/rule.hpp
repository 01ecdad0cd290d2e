#pragma once

#include "services/table.hpp"
#include "simservs/conditions.hpp"
#include "xml/xml.hpp"

#include <optional>
#include <string>
#include <vector>
#include <xcapclient/service.hpp>

namespace xcapclient::simservs {

/// The element name of each Condition that is an empty element, in the order of the enumeration.
inline constexpr std::array<std::string_view, 8> conditionNames{"busy",           "no-answer", "not-reachable",
                                                                "not-registered", "anonymous", "international-exHC",
                                                                "international",  "roaming"};

enum class Effect {
    Nothing,      ///< no action
    Unregistered, ///< forward-to with an empty target: provisioned, but not in use (IR.92 2.3)
    Forward,
    Bar,
    Allow,
    Unreadable, ///< an action that is unknown, does not belong where it stands, or has no valid value
};

/// When a forwarding rule is considered (TS 24.604 4.9.1).
enum class Stage { Arrival, Busy, NoAnswer, NotReachable };

/// What one cp:rule says.
struct Rule {
    std::size_t position = 0; ///< among all children of the ruleset
    std::string id;
    std::string label; ///< its name in a status: "cfu", "cfu/video" or "rule/ID"

    bool deactivated = false;
    Conditions conditions;
    bool audio = false;
    bool video = false;
    bool otherMedia = false;
    bool bothMedia = false;   ///< it names audio and video, and means every call; `audio` and `video` are then false
    std::string_view country; ///< the calling code to which its national numbers belong, where that is known
    std::vector<std::string> identities;        ///< of Listed or AllExcept
    std::vector<std::string> furtherConditions; ///< those that no service has, in canonical form, sorted
    std::optional<Validity> validity;           ///< it is among the further conditions too
    std::vector<Identity> identityConditions;   ///< in full, whatever their shape
    std::vector<std::string> unknownConditions; ///< the names of those that cannot be judged

    Effect effect = Effect::Nothing;
    std::string target;
    ForwardingFlags flags; ///< those that are written out
    std::optional<unsigned> timer;
    std::vector<std::string> furtherElements; ///< expanded names of the rest, sorted

    const Service* service = nullptr;      ///< null for a foreign rule, and for a timed one
    const Service* timedService = nullptr; ///< the service whose rule it would be without its cp:validity
    std::optional<std::size_t> allowHalf;  ///< of the barring half of an icb-except pair: the index of the other
    bool fallback = false; ///< it forwards the same calls as an earlier rule, as an operator's voicemail rule does

    static Rule read(const xml::Node& node, Kind kind, std::string_view country);

    /// "rule/ID", also where it belongs to a service.
    [[nodiscard]] std::string ownLabel() const { return service != nullptr ? std::string(rulePrefix) + id : label; }
    /// The service whose standing or timed rule it is; else null.
    [[nodiscard]] const Service* owner() const { return service != nullptr ? service : timedService; }
    [[nodiscard]] Media variant() const { return video ? Media::Video : Media::Audio; }
    /// Those that its conditions name.
    [[nodiscard]] std::vector<Media> media() const;
    [[nodiscard]] Stage stage() const;
    /// Whether it forwards or bars anything when it is live.
    [[nodiscard]] bool acts() const;
    /// Whether its last end has passed, so that it takes no call any more.
    [[nodiscard]] bool expired(Time now) const { return validity && validity->expired(now); }
    /// The same, or it has an action that cannot be read.
    [[nodiscard]] bool mayAct() const { return acts() || effect == Effect::Unreadable; }
    /// Such a rule is how some servers say "no barring".
    [[nodiscard]] bool allowsEveryCall() const;
};

/// Whether `node` is a forward-to or an allow, or else a ruleset, rule or actions of any namespace that holds one.
bool holdsAction(const xml::Node& node);

/// With the schema's default for each that is left out.
ForwardingFlags withDefaults(ForwardingFlags flags);

/// xs:boolean, in any letter case.
std::optional<bool> parseBoolean(std::string_view text);

/// "{namespace}local"
std::string expandedName(const xml::Node& element);

/// Equal for two elements that differ only in prefixes, attribute order, comments and padding.
std::string canonical(const xml::Node& element);

} // namespace xcapclient::simservs
