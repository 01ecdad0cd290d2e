#pragma once

#include <array>
#include <initializer_list>
#include <span>
#include <string_view>
#include <vector>

/// Every service and group. A service is one row here. The header stands alone, so that xcapctl can list and spell
/// services without loading the library.
namespace xcapclient::simservs {

/// The children of `simservs` that hold services.
enum class Element { Oip, Oir, Tip, Tir, Waiting, Diversion, IncomingBarring, OutgoingBarring };

/// What is switched.
enum class Kind {
    Switch,      ///< the element's `active`
    Restriction, ///< that, and `default-behaviour`
    Forwarding,  ///< a rule with a target
    Barring,     ///< a rule with `allow` false
};

struct ElementRow {
    Element element;
    Kind kind;
    std::string_view name;
    std::string_view misspelling; ///< that the conformance texts use
    std::string_view capabilities;
};

inline constexpr std::array<ElementRow, 8> elements{{
    {Element::Oip, Kind::Switch, "originating-identity-presentation"},
    {Element::Oir, Kind::Restriction, "originating-identity-presentation-restriction"},
    {Element::Tip, Kind::Switch, "terminating-identity-presentation"},
    {Element::Tir, Kind::Restriction, "terminating-identity-presentation-restriction"},
    {Element::Waiting, Kind::Switch, "communication-waiting"},
    {Element::Diversion, Kind::Forwarding, "communication-diversion", "", "communication-diversion-serv-cap"},
    {Element::IncomingBarring, Kind::Barring, "incoming-communication-barring", "", "communication-barring-serv-cap"},
    {Element::OutgoingBarring, Kind::Barring, "outgoing-communication-barring", "outcoming-communication-barring",
     "communication-barring-serv-cap"},
}};

constexpr const ElementRow& row(Element element) {
    return elements.at(static_cast<std::size_t>(element));
}

/// The conditions that tell services apart. The first eight are empty elements.
enum class Condition {
    Busy,
    NoAnswer,
    NotReachable,
    NotRegistered,
    Anonymous,
    InternationalExHc,
    International,
    Roaming,
    Listed,        ///< cp:identity with cp:one
    AllExcept,     ///< cp:identity with cp:many
    OtherIdentity, ///< ocp:other-identity
};

class Conditions {
public:
    constexpr Conditions() = default;
    constexpr Conditions(std::initializer_list<Condition> conditions) {
        for (const auto condition : conditions) {
            add(condition);
        }
    }

    constexpr void add(Condition condition) { bits_ |= 1U << static_cast<unsigned>(condition); }
    [[nodiscard]] constexpr bool has(Condition condition) const { return includes({condition}); }
    [[nodiscard]] constexpr bool includes(Conditions other) const { return (bits_ & other.bits_) == other.bits_; }
    [[nodiscard]] constexpr bool empty() const { return bits_ == 0; }
    constexpr bool operator==(const Conditions&) const = default;

private:
    unsigned bits_ = 0;
};

struct Service {
    std::string_view name;
    std::string_view alias;
    std::string_view title;
    std::string_view mmiCode; ///< TS 22.030 annex B; 156 and 157 are Android's
    Element element;
    Conditions conditions;      ///< of its rule, besides `rule-deactivated` and `media`
    Conditions otherConditions; ///< if not empty, a second spelling that is read but not created

    [[nodiscard]] constexpr Kind kind() const { return row(element).kind; }
    [[nodiscard]] constexpr bool hasRules() const { return kind() == Kind::Forwarding || kind() == Kind::Barring; }
    [[nodiscard]] constexpr bool takesTarget() const { return kind() == Kind::Forwarding; }
    [[nodiscard]] constexpr bool takesTimer() const { return conditions.has(Condition::NoAnswer); }
    [[nodiscard]] constexpr bool takesIdentities() const {
        return conditions.has(Condition::Listed) || conditions.has(Condition::AllExcept);
    }
};

// A group is a run of rows, so related services stand together.
// clang-format off
inline constexpr std::array<Service, 19> services{{
    {"oip", "clip", "Show the caller's number", "30", Element::Oip},
    {"oir", "clir", "Hide my number when I call", "31", Element::Oir},
    {"tip", "colp", "Show who answered", "76", Element::Tip},
    {"tir", "colr", "Hide my number when I answer", "77", Element::Tir},
    {"cw", "", "Call waiting", "43", Element::Waiting},
    {"cfu", "", "Forward all calls", "21", Element::Diversion},
    {"cfb", "", "Forward when busy", "67", Element::Diversion, {Condition::Busy}},
    {"cfnr", "cfnry", "Forward on no reply", "61", Element::Diversion, {Condition::NoAnswer}},
    {"cfnrc", "", "Forward when not reachable", "62", Element::Diversion, {Condition::NotReachable}},
    {"cfnl", "", "Forward when not logged in", "", Element::Diversion, {Condition::NotRegistered}},
    {"icb", "baic", "Bar all incoming calls", "35", Element::IncomingBarring},
    {"icb-roaming", "bic-roam", "Bar incoming when roaming", "351", Element::IncomingBarring, {Condition::Roaming}},
    {"acr", "", "Bar anonymous callers", "157", Element::IncomingBarring, {Condition::Anonymous}},
    {"icb-except", "icbesu", "Bar all but listed callers", "", Element::IncomingBarring, {Condition::AllExcept}},
    {"icb-from", "", "Bar listed callers", "156", Element::IncomingBarring, {Condition::Listed}},
    {"ocb", "baoc", "Bar all outgoing calls", "33", Element::OutgoingBarring},
    {"ocb-intl", "boic", "Bar international calls", "331", Element::OutgoingBarring, {Condition::International}},
    {"ocb-intl-exhc", "boic-exhc", "Bar international except home", "332", Element::OutgoingBarring,
     {Condition::InternationalExHc}},
    {"ocb-intl-roaming", "", "Bar international when roaming", "", Element::OutgoingBarring,
     {Condition::InternationalExHc, Condition::Roaming}, {Condition::International, Condition::Roaming}},
}};
// clang-format on

struct Group {
    std::string_view name;
    std::string_view title;
    std::string_view mmiCode;
    std::string_view first; ///< its members are the rows from `first` to `last`
    std::string_view last;

    [[nodiscard]] constexpr std::span<const Service> members() const {
        std::size_t begin = 0;
        while (services.at(begin).name != first) {
            ++begin;
        }
        std::size_t end = begin;
        while (services.at(end).name != last) {
            ++end;
        }
        return std::span(services).subspan(begin, end - begin + 1);
    }
};

inline constexpr std::array<Group, 5> groups{{
    {"all-forwarding", "All forwarding", "002", "cfu", "cfnl"},
    {"conditional-forwarding", "All conditional forwarding", "004", "cfb", "cfnl"},
    {"all-barring", "All barring", "330", "icb", "ocb-intl-roaming"},
    {"incoming-barring", "All incoming barring", "353", "icb", "icb-from"},
    {"outgoing-barring", "All outgoing barring", "333", "ocb", "ocb-intl-roaming"},
}};

/// What the name of a single rule starts with, in a request or a status.
inline constexpr std::string_view rulePrefix = "rule/";

/// By name or alias, in lower case. Null where there is none.
constexpr const Service* findService(std::string_view name) {
    for (const auto& service : services) {
        if (name == service.name || (name == service.alias && !name.empty())) {
            return &service;
        }
    }
    return nullptr;
}

constexpr const Group* findGroup(std::string_view name) {
    for (const auto& group : groups) {
        if (name == group.name) {
            return &group;
        }
    }
    return nullptr;
}

/// All that those two find.
inline std::vector<std::string_view> knownNames() {
    std::vector<std::string_view> names;
    for (const auto& service : services) {
        names.push_back(service.name);
        if (!service.alias.empty()) {
            names.push_back(service.alias);
        }
    }
    for (const auto& group : groups) {
        names.push_back(group.name);
    }
    return names;
}

/// The boolean children of `forward-to`, in the schema's order, after `target` (TS 24.604 4.9.2).
struct ForwardingFlag {
    std::string_view name;
    bool byDefault;
};

inline constexpr std::array<ForwardingFlag, 6> forwardingFlags{{
    {"notify-caller", true},
    {"reveal-identity-to-caller", true},
    {"reveal-served-user-identity-to-caller", true},
    {"notify-served-user", false},
    {"notify-served-user-on-outbound-call", false},
    {"reveal-identity-to-target", true},
}};

} // namespace xcapclient::simservs
