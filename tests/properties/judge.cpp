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

/// The local name, once the namespace is seen to be the one that belongs to it.
std::string nameOf(const xmlNode* node) {
    static const Names policy{"ruleset", "rule", "conditions", "actions", "identity", "one", "many", "except"};
    auto name = plain(node->name);
    const auto space = plain(node->ns == nullptr ? nullptr : node->ns->href);
    if (space == "urn:example:vendor") {
        return "vendor:" + name;
    }
    const auto* other =
        name == "other-identity" ? "urn:oma:xml:xdm:common-policy" : "http://uri.etsi.org/ngn/params/xml/simservs/xcap";
    if (space != (policy.contains(name) ? "urn:ietf:params:xml:ns:common-policy" : other)) {
        throw std::runtime_error(name + " is in the namespace '" + space + "'");
    }
    return name;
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
    }
    if (name == "rule-deactivated") {
        rule.marked = true;
    } else if (name == "media") {
        rule.media.insert(text);
    } else if (name == "one" || name == "except") {
        rule.conditions.insert(name == "one" ? "one" : "many");
        rule.list.insert(attributeOf(node, "id"));
    } else if (name == "many") {
        rule.conditions.insert(attributeOf(node, "domain").empty() ? "many" : "domain");
    } else if (parent == "conditions" && name != "identity") {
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
            rule.service = serviceOf(nameOf(node), rule);
            element.rules.push_back(rule);
        }
    }
    joinPairs(element.rules);
    return element;
}

bool matches(const Rule& rule, const Call& call) {
    const auto holds = [&rule, &call](const std::string& condition) {
        if (condition == "one" || condition == "many" || condition == "other-identity") {
            return !call.caller.empty() && rule.list.contains(call.caller) == (condition == "one");
        }
        return call.facts.contains(condition);
    };
    return rule.live && std::ranges::all_of(rule.conditions, holds) && std::ranges::all_of(rule.media, holds);
}

} // namespace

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
                   !unregistered && matches(rule, call);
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
        if (matches(rule, call) && rule.action == Rule::Action::Allow) {
            return nullptr;
        }
        barring = matches(rule, call) && rule.acts() ? &rule : barring;
    }
    return barring;
}

Document::Document(const std::string& text) {
    const auto document = parse(text);
    const auto* root = xmlDocGetRootElement(document.get());
    comments = commentsIn(root);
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
