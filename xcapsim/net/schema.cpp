#include "net/schema.hpp"

#include "net/xcap_error.hpp"

#include <fmt/format.h>
#include <libxml/xmlschemastypes.h>

#include <algorithm>
#include <compare>
#include <initializer_list>
#include <set>

namespace xcapsim {
namespace {

struct Violation {
    std::string phrase;
    bool duplicateId = false;
    auto operator<=>(const Violation&) const = default;
};

using WordList = std::initializer_list<std::string_view>;

bool isAmong(std::string_view word, WordList words) {
    return std::ranges::find(words, word) != words.end();
}

class SchemaCheck {
public:
    std::vector<Violation> run(const xmlNode* root) {
        if (!xml::is(root, xml::simservsNs, "simservs")) {
            report(root, "is not the simservs element of TS 24.623");
        }
        elementsOnly(root);
        for (const auto* element : xml::children(root)) {
            service(element);
        }
        return std::move(found_);
    }

private:
    void service(const xmlNode* element) {
        const auto [ns, name] = xml::nameOf(element);
        if (ns != xml::simservsNs) {
            misplaced(element);
            return;
        }
        if (const auto active = xml::attribute(element, {"", "active"}); active && !isBoolean(*active)) {
            report(element, fmt::format("has active=\"{}\", which is not a boolean", *active));
        }
        if (name == "communication-diversion") {
            sequence(element, {"NoReplyTimer", "ruleset"});
        } else if (name.ends_with("-communication-barring")) {
            sequence(element, {"ruleset"});
        } else if (name.ends_with("-identity-presentation-restriction")) {
            sequence(element, {"default-behaviour"});
        } else if (name.ends_with("-identity-presentation") || name == "communication-waiting") {
            sequence(element, {});
        }
    }

    /// Each of these children at most once, in this order, and nothing else.
    void sequence(const xmlNode* parent, WordList order) {
        elementsOnly(parent);
        const auto* next = order.begin();
        for (const auto* element : xml::children(parent)) {
            const auto [ns, name] = xml::nameOf(element);
            const bool policy = isAmong(name, {"ruleset", "conditions", "actions", "transformations"});
            const auto* place = std::find(next, order.end(), name);
            if (place == order.end() || ns != (policy ? xml::policyNs : xml::simservsNs)) {
                misplaced(element);
            } else {
                next = place + 1;
            }
            content(element);
        }
    }

    void content(const xmlNode* element) {
        const auto [ns, name] = xml::nameOf(element);
        if (ns == xml::simservsNs) {
            simservsContent(element, name);
        } else if (ns == xml::policyNs) {
            policyContent(element, name);
        }
    }

    void simservsContent(const xmlNode* element, std::string_view name) {
        const auto text = xml::ownText(element);
        if (name == "forward-to") {
            sequence(element,
                     {"target", "notify-caller", "reveal-identity-to-caller", "reveal-served-user-identity-to-caller",
                      "notify-served-user", "notify-served-user-on-outbound-call", "reveal-identity-to-target"});
            if (xml::child(element, xml::simservsNs, "target") == nullptr) {
                report(element, "has no <target>");
            }
        } else if (name == "NoReplyTimer") {
            value(element, isTimer(text), "5 to 180");
        } else if (name == "default-behaviour") {
            value(element, isAmong(text, {"", "presentation-restricted", "presentation-not-restricted"}),
                  "presentation-restricted or presentation-not-restricted");
        } else if (name == "allow" || name.starts_with("notify-")) {
            value(element, isBoolean(text) || (text.empty() && name != "allow"), "a boolean");
        } else if (name.starts_with("reveal-")) {
            value(element, isAmong(text, {"", "true", "false", "not-reveal-GRUU"}), "true, false or not-reveal-GRUU");
        } else if (isAmong(name, {"target", "media", "presence-status"})) {
            value(element, true, "text");
        } else if (isEmptyCondition(name)) {
            value(element, trim(text).empty(), "empty");
        }
    }

    void policyContent(const xmlNode* element, std::string_view name) {
        if (name == "ruleset") {
            choice(element, {"rule"});
            for (const auto* other : xml::children(element)) {
                if (xml::nameOf(other).ns != xml::policyNs) {
                    misplaced(other);
                }
            }
        } else if (name == "rule") {
            ruleId(element);
            sequence(element, {"conditions", "actions", "transformations"});
        } else if (name == "conditions") {
            choice(element, {"identity", "sphere", "validity"});
        } else if (name == "actions" || name == "transformations") {
            choice(element, {});
        } else if (name == "identity") {
            choice(element, {"one", "many"});
            if (xml::children(element).empty()) {
                report(element, "is empty");
            }
        } else if (name == "validity") {
            periods(element);
        } else if (name == "many") {
            choice(element, {"except"});
        } else if (name == "one" && !xml::attribute(element, {"", "id"})) {
            report(element, "has no id");
        }
    }

    /// One or more pairs of from and until (RFC 4745 13).
    void periods(const xmlNode* validity) {
        elementsOnly(validity);
        const auto bounds = xml::children(validity);
        if (bounds.empty() || bounds.size() % 2 != 0) {
            report(validity, "must hold pairs of <from> and <until>");
        }
        for (std::size_t i = 0; i < bounds.size(); ++i) {
            if (!xml::is(bounds[i], xml::policyNs, i % 2 == 0 ? "from" : "until")) {
                misplaced(bounds[i]);
            }
            value(bounds[i], isDateTime(std::string(trim(xml::ownText(bounds[i])))), "an xs:dateTime");
        }
    }

    /// Any number of these common-policy children, and of other namespaces' (RFC 4745 13).
    void choice(const xmlNode* parent, WordList allowed) {
        elementsOnly(parent);
        for (const auto* element : xml::children(parent)) {
            const auto [ns, name] = xml::nameOf(element);
            if (ns.empty() || (ns == xml::policyNs && !isAmong(name, allowed))) {
                misplaced(element);
            }
            content(element);
        }
    }

    /// The id is an xs:ID, so it is unique in the whole document and not only in its ruleset.
    void ruleId(const xmlNode* rule) {
        const std::string id(trim(xml::attribute(rule, {"", "id"}).value_or("")));
        if (!xml::isNcName(id)) {
            report(rule, fmt::format("has the id \"{}\", which is not an XML name", id));
        } else if (!ids_.insert(id).second) {
            found_.push_back({fmt::format("more than one rule has the id \"{}\"", id), true});
        }
    }

    void value(const xmlNode* element, bool valid, std::string_view expected) {
        if (!valid || !xml::children(element).empty()) {
            report(element, fmt::format("holds \"{}\" and must be {}", xml::ownText(element), expected));
        }
    }

    void elementsOnly(const xmlNode* element) {
        if (!trim(xml::ownText(element)).empty()) {
            report(element, "may not hold text");
        }
    }

    void misplaced(const xmlNode* element) {
        report(element, fmt::format("of the namespace \"{}\" is not allowed at this place in <{}>",
                                    xml::nameOf(element).ns, xml::view(element->parent->name)));
    }

    void report(const xmlNode* element, std::string_view fault) {
        found_.push_back({fmt::format("<{}> {}", xml::view(element->name), fault)});
    }

    static bool isBoolean(std::string_view text) { return xml::parseBoolean(text).has_value(); }

    static bool isDateTime(const std::string& text) {
        static auto* const type = xmlSchemaGetBuiltInType(XML_SCHEMAS_DATETIME);
        return xmlSchemaValidatePredefinedType(type, xml::chars(text), nullptr) == 0;
    }

    static bool isTimer(std::string_view text) {
        const auto seconds = xml::parseUnsigned(text).value_or(0);
        return seconds >= 5 && seconds <= 180;
    }

    static bool isEmptyCondition(std::string_view name) {
        return isAmong(name, {"anonymous", "busy", "communication-diverted", "international", "international-exHC",
                              "no-answer", "not-reachable", "not-registered", "roaming", "rule-deactivated"});
    }

    std::vector<Violation> found_;
    std::set<std::string> ids_;
};

} // namespace

void requireNoNewViolation(const xml::Document& before, const xml::Document& after) {
    const auto old = SchemaCheck().run(before.root());
    std::multiset<Violation> known(old.begin(), old.end());
    for (const auto& violation : SchemaCheck().run(after.root())) {
        if (!known.extract(violation).empty()) {
            continue;
        }
        if (violation.duplicateId) {
            throw conflict(Conflict::UniquenessFailure, violation.phrase, "<exists field=\"simservs/*/*/*/@id\"/>");
        }
        throw conflict(Conflict::SchemaValidationError, violation.phrase);
    }
}

} // namespace xcapsim
