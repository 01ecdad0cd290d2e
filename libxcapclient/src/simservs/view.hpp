#pragma once

#include "simservs/rule.hpp"

#include <array>
#include <optional>
#include <vector>

namespace xcapclient::simservs {

/// What no prefix, `ss`, `cp` and `ocp` mean where nothing declares them.
std::vector<xml::Binding> usualBindings();

/// Throws BadResponse for what is not a simservs document. It need not be valid.
xml::Document parseDocument(std::string_view bytes, std::string_view charset = {});

const xml::Node* findElement(const xml::Node& root, Element element);
xml::Node* findElement(xml::Node& root, Element element);

/// Whether the capabilities elements allow a new rule with these conditions (TS 24.604 4.9.1, TS 24.611 4.9.1).
bool mayCreateRule(const xml::Node& root, Element element, Conditions conditions, std::optional<Media> media);

/// What one service element says.
struct Section {
    Element element = Element::Oip;
    const xml::Node* node = nullptr;    ///< null where the document has none
    const xml::Node* ruleset = nullptr; ///< where it has one that can hold rules
    bool readable = true;               ///< false where `active` is no boolean, or a second ruleset has rules
    bool active = false;
    bool restricts = true; ///< `default-behaviour`
    bool passwordRequired = false;
    std::optional<unsigned> timer;
    std::vector<Rule> rules;

    [[nodiscard]] bool live(const Rule& rule) const { return active && !rule.deactivated; }
    [[nodiscard]] const xml::Node& nodeOf(const Rule& rule) const;

    /// A service's rules for voice or for video calls, in order. An icb-except pair shows as its barring half.
    [[nodiscard]] std::vector<const Rule*> rulesOf(const Service& service, Media media) const;
    /// Of the service that bars every call: a rule that allows every call, and would be its own if it barred them.
    [[nodiscard]] const Rule* ruleToTurnRound(const Service& service) const;
    /// The list that `rule` works with, which in a pair stands in the other half.
    [[nodiscard]] const std::vector<std::string>& listOf(const Rule& rule) const;
};

/// What a document says. It points into the document, and is void once that changes.
class View {
public:
    explicit View(const xml::Document& document);

    [[nodiscard]] const Section& operator[](Element element) const {
        return sections_.at(static_cast<std::size_t>(element));
    }
    [[nodiscard]] auto begin() const { return sections_.begin(); }
    [[nodiscard]] auto end() const { return sections_.end(); }

private:
    std::array<Section, elements.size()> sections_;
};

/// "cfu", or "cfu/video".
std::string labelOf(std::string_view name, Media media);

} // namespace xcapclient::simservs
