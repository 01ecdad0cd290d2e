#include "judge.hpp"

#include <algorithm>
#include <libxml/parser.h>
#include <libxml/xmlschemas.h>
#include <stdexcept>

namespace properties::judge {
namespace {

std::shared_ptr<xmlDoc> parse(const std::string& text) {
    std::shared_ptr<xmlDoc> document(
        xmlReadMemory(text.data(), static_cast<int>(text.size()), nullptr, nullptr, XML_PARSE_NONET), xmlFreeDoc);
    if (!document) {
        throw std::runtime_error("not well-formed: " + text);
    }
    return document;
}

std::string plain(const xmlChar* text) {
    return text == nullptr ? "" : reinterpret_cast<const char*>(text);
}

std::string taken(xmlChar* text) {
    auto copy = plain(text);
    xmlFree(text);
    return copy;
}

std::string attributeOf(const xmlNode* node, const char* name) {
    return taken(xmlGetProp(node, reinterpret_cast<const xmlChar*>(name)));
}

std::vector<const xmlNode*> childrenOf(const xmlNode* node) {
    std::vector<const xmlNode*> children;
    for (const auto* child = node->children; child != nullptr; child = child->next) {
        if (child->type == XML_ELEMENT_NODE) {
            children.push_back(child);
        }
    }
    return children;
}

std::string spaceOf(const xmlNode* node) {
    return plain(node->ns == nullptr ? nullptr : node->ns->href);
}

std::string nameOf(const xmlNode* node) {
    return (spaceOf(node) == "urn:example:vendor" ? "vendor:" : "") + plain(node->name);
}

std::size_t misplacedIn(const xmlNode* node) {
    static const Names policy{"ruleset", "rule",   "conditions", "actions", "identity", "one",
                              "many",    "except", "validity",   "from",    "until"};
    const auto name = nameOf(node);
    const auto* other =
        name == "other-identity" ? "urn:oma:xml:xdm:common-policy" : "http://uri.etsi.org/ngn/params/xml/simservs/xcap";
    const auto* right = policy.contains(name) ? "urn:ietf:params:xml:ns:common-policy" : other;
    std::size_t count = name.starts_with("vendor:") || spaceOf(node) == right ? 0 : 1;
    for (const auto* child : childrenOf(node)) {
        count += misplacedIn(child);
    }
    return count;
}

/// Without prefixes. A missing conditions element reads like an empty one.
std::string contentOf(const xmlNode* node, const std::string& without = "") {
    const auto name = nameOf(node);
    std::string inside;
    for (const auto* attribute = node->properties; attribute != nullptr; attribute = attribute->next) {
        inside += " " + plain(attribute->name) + "=" + taken(xmlNodeListGetString(node->doc, attribute->children, 1));
    }
    const auto children = childrenOf(node);
    for (const auto* child : children) {
        inside += contentOf(child, without);
    }
    inside += children.empty() ? taken(xmlNodeGetContent(node)) : "";
    return name == without || (name == "conditions" && inside.empty()) ? "" : "<" + name + ">" + inside + "</>";
}

std::size_t commentsIn(const xmlNode* node) {
    std::size_t count = node->type == XML_COMMENT_NODE ? 1 : 0;
    for (const auto* child = node->children; child != nullptr; child = child->next) {
        count += commentsIn(child);
    }
    return count;
}

/// Each name has one place in a rule, so its depth does not matter.
void readInto(Rule& rule, const xmlNode* node) {
    const auto name = nameOf(node);
    const auto parent = nameOf(node->parent);
    const auto text = taken(xmlNodeGetContent(node));
    if (name.starts_with("vendor:")) {
        rule.extensions.insert(contentOf(node));
        rule.obscure = rule.obscure || (parent == "actions" && childrenOf(node->parent).size() == 1);
    }
    if (name == "rule-deactivated") {
        rule.marked = true;
    } else if (name == "media") {
        rule.media.insert(text);
        rule.namedMedia.insert(text);
    } else if (name == "one" || name == "except") {
        rule.conditions.insert(name == "one" ? "one" : "many");
        rule.list.insert(attributeOf(node, "id"));
    } else if (name == "many") {
        rule.domain = attributeOf(node, "domain");
        rule.conditions.insert(rule.domain.empty() ? "many" : "domain");
    } else if (parent == "validity") {
        rule.times.push_back(timeOf(text));
    } else if (parent == "conditions" && name != "identity" && name != "NoReplyTimer") {
        rule.conditions.insert(name);
    } else if (name == "allow") {
        rule.action = text == "true" ? Rule::Action::Allow : Rule::Action::Bar;
    } else if (parent == "forward-to") {
        rule.action = Rule::Action::Forward;
        rule.forwardTo[name] = text;
    }
    for (const auto* child : childrenOf(node)) {
        readInto(rule, child);
    }
}

std::string serviceOf(const std::string& element, const Rule& rule) {
    const auto conditions =
        rule.conditions == Names{"roaming", "international"} ? Names{"roaming", "international-exHC"} : rule.conditions;
    for (const auto& [name, service] : services()) {
        if (service.element == element && service.conditions == conditions && rule.action != Rule::Action::Allow) {
            return name;
        }
    }
    return "";
}

/// A timed rule has a service's conditions and action, and a validity. The services with a list have none.
std::string ownerOf(const std::string& element, Rule rule) {
    if (rule.conditions.erase("validity") == 0) {
        return rule.service;
    }
    const bool hasAction = rule.action == Rule::Action::Bar || !rule.target().empty();
    return hasAction && rule.list.empty() && !rule.conditions.contains("many") ? serviceOf(element, rule) : "";
}

/// TS 34.229-5 8.18, option 2. Of several lists that could go with a barring half, the nearest before it does.
void joinPairs(std::vector<Rule>& rules) {
    for (auto barring = rules.begin(); barring != rules.end(); ++barring) {
        const auto allowing =
            std::find_if(std::make_reverse_iterator(barring), rules.rend(), [barring](const Rule& rule) {
                return rule.conditions == Names{"one"} && rule.action == Rule::Action::Allow &&
                       rule.media == barring->media && rule.service.empty() && rule.marked == barring->marked;
            });
        if (barring->conditions == Names{"other-identity"} && allowing != rules.rend()) {
            barring->service = allowing->service = "icb-except";
            barring->list = allowing->list;
        }
    }
}

/// A rule for audio and video is for every call, unless its service, or one that it narrows, has a rule for voice.
void widenRulesForBothMedia(std::vector<Rule>& rules) {
    for (auto& rule : rules) {
        const auto takesItsVoiceCalls = [&rule](const Rule& other) {
            return !other.service.empty() && !other.namedMedia.contains("video") &&
                   (rule.owner.empty() ? std::ranges::includes(rule.conditions, services().at(other.service).conditions)
                                       : rule.owner == other.service);
        };
        // "No barring" may come in variants too.
        const auto allowsItsVoiceCalls = [&rule](const Rule& other) {
            return rule.action == Rule::Action::Allow && other.action == rule.action && other.conditions.empty() &&
                   rule.conditions.empty() && !other.namedMedia.contains("video");
        };
        if (rule.media == Names{"audio", "video"} && std::ranges::none_of(rules, takesItsVoiceCalls) &&
            std::ranges::none_of(rules, allowsItsVoiceCalls)) {
            rule.media.clear();
        }
    }
}

void findFallbacks(std::vector<Rule>& rules) {
    for (auto rule = rules.begin(); rule != rules.end(); ++rule) {
        const auto isAlike = [rule](const Rule& first) {
            return first.service == rule->service && first.media == rule->media;
        };
        rule->fallback = rule->service.starts_with("cf") && std::any_of(rules.begin(), rule, isAlike);
    }
}

Element readElement(const xmlNode* node) {
    const auto active = attributeOf(node, "active");
    Element element{.active = active != "false" && active != "0", .content = contentOf(node)};
    for (const auto* child : childrenOf(node)) {
        if (nameOf(child) != "ruleset") {
            element.settings[nameOf(child)] = taken(xmlNodeGetContent(child));
            continue;
        }
        for (const auto* each : childrenOf(child)) {
            Rule rule{.id = attributeOf(each, "id"), .content = contentOf(each, "rule-deactivated")};
            readInto(rule, each);
            rule.live = element.active && !rule.marked;
            rule.service = rule.obscure ? "" : serviceOf(nameOf(node), rule);
            element.rules.push_back(rule);
        }
    }
    joinPairs(element.rules);
    for (auto& rule : element.rules) {
        rule.owner = ownerOf(nameOf(node), rule);
    }
    widenRulesForBothMedia(element.rules);
    findFallbacks(element.rules);
    return element;
}

} // namespace

std::time_t timeOf(const std::string& text) {
    std::tm fields{};
    const char* rest = strptime(text.c_str(), "%Y-%m-%dT%H:%M:%S%z", &fields);
    if (rest == nullptr || *rest != '\0') {
        throw std::runtime_error("no time: " + text);
    }
    const auto offset = fields.tm_gmtoff;
    return timegm(&fields) - offset;
}

const std::map<std::string, Service>& services() {
    constexpr auto diversion = "communication-diversion";
    constexpr auto incoming = "incoming-communication-barring";
    constexpr auto outgoing = "outgoing-communication-barring";
    static const std::map<std::string, Service> table{
        {"oip", {"originating-identity-presentation"}},
        {"oir", {"originating-identity-presentation-restriction"}},
        {"tip", {"terminating-identity-presentation"}},
        {"tir", {"terminating-identity-presentation-restriction"}},
        {"cw", {"communication-waiting"}},
        {"cfu", {diversion}},
        {"cfb", {diversion, {"busy"}}},
        {"cfnr", {diversion, {"no-answer"}}},
        {"cfnrc", {diversion, {"not-reachable"}}},
        {"cfnl", {diversion, {"not-registered"}}},
        {"icb", {incoming}},
        {"icb-roaming", {incoming, {"roaming"}}},
        {"acr", {incoming, {"anonymous"}}},
        {"icb-except", {incoming, {"many"}}},
        {"icb-from", {incoming, {"one"}}},
        {"ocb", {outgoing}},
        {"ocb-intl", {outgoing, {"international"}}},
        {"ocb-intl-exhc", {outgoing, {"international-exHC"}}},
        {"ocb-intl-roaming", {outgoing, Names{"international-exHC", "roaming"}}},
    };
    return table;
}

std::string Rule::target() const {
    return forwardTo.contains("target") ? forwardTo.at("target") : "";
}

bool Rule::acts() const {
    return live && (action == Action::Bar || !target().empty());
}

/// RFC 4745 7.3: from one of the starts on, and before its end.
bool Rule::holdsAt(std::time_t time) const {
    for (std::size_t index = 0; index + 1 < times.size(); index += 2) {
        if (times[index] <= time && time < times[index + 1]) {
            return true;
        }
    }
    return !conditions.contains("validity");
}

bool Rule::matches(const Call& call) const {
    const auto holds = [this, &call](const std::string& condition) {
        if (condition == "one" || condition == "many" || condition == "other-identity") {
            return !call.caller.empty() && list.contains(call.caller) == (condition == "one");
        }
        if (condition == "domain") {
            return call.caller.ends_with("@" + domain);
        }
        return condition == "validity" ? holdsAt(call.at) : call.facts.contains(condition);
    };
    return live && std::ranges::all_of(conditions, holds) && std::ranges::all_of(media, holds);
}

const Rule* Element::find(const std::string& id) const {
    const auto found = std::ranges::find(rules, id, &Rule::id);
    return found == rules.end() ? nullptr : &*found;
}

/// The first match decides: when the call arrives, and again at its event. One without an action diverts nothing.
const Rule* Element::forwards(const Call& call) const {
    for (const bool atEvent : {false, true}) {
        const auto first = std::ranges::find_if(rules, [&call, atEvent](const Rule& rule) {
            const auto& all = rule.conditions;
            const bool unregistered = rule.action == Rule::Action::Forward && rule.target().empty(); // IR.92 2.3
            return atEvent == (all.contains("busy") || all.contains("no-answer") || all.contains("not-reachable")) &&
                   !unregistered && rule.matches(call);
        });
        if (first != rules.end() && first->acts()) {
            return &*first;
        }
    }
    return nullptr;
}

/// All matches count, and one that allows wins.
const Rule* Element::bars(const Call& call) const {
    const Rule* barring = nullptr;
    for (const auto& rule : rules) {
        if (rule.matches(call) && rule.action == Rule::Action::Allow) {
            return nullptr;
        }
        barring = rule.matches(call) && rule.acts() ? &rule : barring;
    }
    return barring;
}

Document::Document(const std::string& text) {
    const auto document = parse(text);
    const auto* root = xmlDocGetRootElement(document.get());
    comments = commentsIn(root);
    misplaced = misplacedIn(root);
    for (const auto* child : childrenOf(root)) {
        if (!elements.emplace(nameOf(child), readElement(child)).second) {
            throw std::runtime_error(nameOf(child) + " is there twice");
        }
    }
}

Schema::Schema(const std::string& path) {
    const std::shared_ptr<xmlSchemaParserCtxt> parser(xmlSchemaNewParserCtxt(path.c_str()), xmlSchemaFreeParserCtxt);
    xmlSchemaSetParserStructuredErrors(
        parser.get(), [](void*, auto*) {}, nullptr); // warnings about repeated imports
    schema_.reset(xmlSchemaParse(parser.get()), xmlSchemaFree);
    if (!schema_) {
        throw std::runtime_error("cannot load " + path);
    }
}

std::string Schema::complaint(const std::string& text) const {
    const std::shared_ptr<xmlSchemaValidCtxt> validator(xmlSchemaNewValidCtxt(schema_.get()), xmlSchemaFreeValidCtxt);
    std::string said;
    xmlSchemaSetValidStructuredErrors(
        validator.get(), [](void* sink, auto* error) { *static_cast<std::string*>(sink) += error->message; }, &said);
    return xmlSchemaValidateDoc(validator.get(), parse(text).get()) == 0 ? "" : "invalid: " + said;
}

} // namespace properties::judge
