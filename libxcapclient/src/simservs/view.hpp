#pragma once

#include "simservs/rule.hpp"

#include <array>
#include <map>
#include <optional>
#include <vector>

namespace xcapclient::simservs {

/// What no prefix, `ss`, `cp` and `ocp` mean where nothing declares them.
std::vector<xml::Binding> usualBindings();

/// Throws BadResponse for what is not a simservs document. It need not be valid.
xml::Document parseDocument(std::string_view bytes, std::string_view charset = {});

const xml::Node* findElement(const xml::Node& root, Element element);
xml::Node* findElement(xml::Node& root, Element element);

/// The service whose rule has just these conditions. Null where there is none.
const Service* serviceWith(Element element, Conditions conditions);

/// The name of a condition that the capabilities elements do not allow in a new rule (TS 24.604 4.9.1,
/// TS 24.611 4.9.1).
std::optional<std::string_view> forbiddenCondition(const xml::Node& root, Element element, Conditions conditions,
                                                   std::optional<Media> media, bool timed = false);

/// What a document is read against.
struct LineFacts {
    Time now = currentTime();   ///< by the server's clock, where it tells the time
    std::string_view country;   ///< the card's calling code, where that is known
    std::size_t subscriber = 0; ///< a hash of whose document it is
    /// By a forwarding service's label, the id of the rule that last took its calls, unless that was the first standing
    /// one.
    std::map<std::string, std::string> lastInForce;
};

/// What one service element says.
struct Section {
    Element element = Element::Oip;
    const xml::Node* node = nullptr;    ///< null where the document has none
    const xml::Node* ruleset = nullptr; ///< where it has one that can hold rules
    std::string flaw;                   ///< why its state would be a guess, if it would
    Time now;                           ///< when it was read
    bool active = false;
    bool restricts = true; ///< `default-behaviour`
    bool passwordRequired = false;
    std::optional<unsigned> timer;
    std::vector<Rule> rules;

    [[nodiscard]] bool live(const Rule& rule) const { return active && !rule.deactivated; }
    /// Live, and not expired. A rule that starts later counts.
    [[nodiscard]] bool pending(const Rule& rule) const { return live(rule) && !rule.expired(now); }
    [[nodiscard]] bool holdsRules() const {
        return row(element).kind == Kind::Forwarding || row(element).kind == Kind::Barring;
    }
    /// Throws BadResponse where it has a flaw. `what` is the service or rule that was asked about.
    void requireReadable(std::string_view what) const;
    [[nodiscard]] const xml::Node& nodeOf(const Rule& rule) const { return ruleset->children[rule.position]; }

    /// A service's standing rules for voice or for video calls, in order. An icb-except pair shows as its barring half.
    [[nodiscard]] std::vector<const Rule*> rulesOf(const Service& service, Media media) const;
    /// Whether the service has a standing or timed rule for that media.
    [[nodiscard]] bool hasRuleOf(const Service& service, Media media) const;
    /// The standing or timed rule that takes a service's calls at that time. Null where none does.
    [[nodiscard]] const Rule* ruleInForce(const Service& service, Media media, Time time) const;
    /// Of the service that bars every call: a rule that allows every call, and would be its own if it barred them.
    [[nodiscard]] const Rule* ruleToTurnRound(const Service& service) const;
    /// What must be marked as deactivated so that a rule can come on, and no other wakes. Where that rule `acts`, this
    /// includes any that allows every call.
    [[nodiscard]] std::vector<const Rule*> rulesToMarkFor(bool acts) const;
    /// The rule with the list that `rule` works with, which in a pair is the other half.
    [[nodiscard]] const Rule& listHolder(const Rule& rule) const {
        return rule.allowHalf ? rules[*rule.allowHalf] : rule;
    }
    [[nodiscard]] const std::vector<std::string>& listOf(const Rule& rule) const { return listHolder(rule).identities; }
};

struct PlacedRule {
    const Section& section;
    const Rule& rule;
};

/// What a document says. It points into the document, and is void once that changes.
class View {
public:
    explicit View(const xml::Document& document, const LineFacts& facts = {});

    /// With what this document adds to them.
    [[nodiscard]] const LineFacts& facts() const { return facts_; }
    [[nodiscard]] const Section& operator[](Element element) const {
        return sections_.at(static_cast<std::size_t>(element));
    }
    /// Those of every section.
    [[nodiscard]] std::vector<PlacedRule> rules() const;
    /// What the document says at another time.
    void setTime(Time time);
    [[nodiscard]] auto begin() const { return sections_.begin(); }
    [[nodiscard]] auto end() const { return sections_.end(); }

private:
    void noteRulesInForce();

    LineFacts facts_;
    std::array<Section, elements.size()> sections_;
};

/// "cfu", or "cfu/video".
std::string labelOf(std::string_view name, Media media);

} // namespace xcapclient::simservs
