#include "net/nodes.hpp"

#include "net/xcap_error.hpp"

#include <fmt/format.h>

namespace xcapsim {
namespace {

xmlNode* existingElement(const xml::Document& document, const NodeSelector& selector) {
    auto* element = selector.element(document);
    if (element == nullptr) {
        throw HttpError(404, "the node selector matches no element, or more than one");
    }
    if (selector.kind == NodeSelector::Kind::Attribute && xml::findAttribute(element, selector.attribute) == nullptr) {
        throw HttpError(404, "the element has no attribute " + selector.attribute.local);
    }
    return element;
}

/// RFC 4825 10: an empty element of the same name that declares every binding in scope.
std::string namespaceBindings(const xmlNode* element) {
    auto text = '<' + xml::qualified(xml::prefixOf(element->ns), element->name);
    const std::unique_ptr<xmlNs*, xmlFreeFunc> inScope(xmlGetNsList(element->doc, element), xmlFree);
    for (auto** ns = inScope.get(); ns != nullptr && *ns != nullptr; ++ns) {
        text += xml::declaration(xml::prefixOf(*ns), xml::view((*ns)->href));
    }
    return text + "/>";
}

/// RFC 4825 8.2.3: at the position asked for; else after the last of its name; else at the very end.
void insertElement(xmlNode* parent, const SelectorStep& step, xml::LooseNode element) {
    if (parent->type == XML_DOCUMENT_NODE) {
        throw conflict(Conflict::CannotInsert, "a document has only one root element");
    }
    const auto siblings = step.candidates(parent);
    const auto position = step.position.value_or(siblings.size() + 1);
    if (position == 0 || position > siblings.size() + 1) {
        throw conflict(Conflict::CannotInsert,
                       fmt::format("position {} cannot be reached with {} such elements", position, siblings.size()));
    }
    if (siblings.empty() || (!step.name && !step.position)) {
        xmlAddChild(parent, element.release());
    } else if (position == 1) {
        xmlAddPrevSibling(siblings.front(), element.release());
    } else {
        xmlAddNextSibling(siblings[position - 2], element.release());
    }
}

xml::LooseNode parseElementBody(std::string_view body, xmlNode* parent) {
    try {
        return xml::parseElement(body, parent);
    } catch (const xml::ParseError& error) {
        throw conflict(Conflict::NotXmlFrag, fmt::format("the body is not an XML element: {}", error.what()));
    }
}

std::string parseAttributeBody(std::string_view body) {
    try {
        return xml::parseAttributeValue(trim(body));
    } catch (const xml::ParseError& error) {
        throw conflict(Conflict::NotXmlAttValue, error.what());
    }
}

PutResult putElement(xml::Document& document, const NodeSelector& selector, std::string_view body) {
    auto* parent = selector.parent(document);
    if (parent == nullptr) {
        throw conflict(Conflict::NoParent, "the parent element does not exist");
    }
    auto element = parseElementBody(body, parent);
    const auto* placed = element.get();
    auto* old = selector.steps.back().select(parent);
    const auto result = old != nullptr ? PutResult::Replaced : PutResult::Created;
    if (old != nullptr) {
        xmlFreeNode(xmlReplaceNode(old, element.release()));
    } else {
        insertElement(parent, selector.steps.back(), std::move(element));
    }
    // RFC 4825 8.2.3 and 8.2.4: GET(PUT(x)) == x.
    if (selector.element(document) != placed) {
        throw conflict(Conflict::CannotInsert, "the node selector would not select the element in the body");
    }
    return result;
}

xmlNs* namespaceForAttribute(xmlNode* element, const std::string& ns) {
    if (ns.empty()) {
        return nullptr;
    }
    auto* found = xmlSearchNsByHref(element->doc, element, xml::chars(ns));
    if (found != nullptr && found->prefix != nullptr) {
        return found;
    }
    std::string prefix = "ns";
    while (xmlSearchNs(element->doc, element, xml::chars(prefix)) != nullptr) {
        prefix += '1';
    }
    return xmlNewNs(element, xml::chars(ns), xml::chars(prefix));
}

PutResult putAttribute(xml::Document& document, const NodeSelector& selector, std::string_view body) {
    auto* element = selector.element(document);
    if (element == nullptr) {
        throw conflict(Conflict::NoParent, "the attribute's element does not exist");
    }
    const auto& name = selector.attribute;
    if (name.local == "xmlns") {
        throw conflict(Conflict::CannotInsert, "a namespace declaration is not an attribute");
    }
    const auto value = parseAttributeBody(body);
    const auto result = xml::findAttribute(element, name) != nullptr ? PutResult::Replaced : PutResult::Created;
    xmlSetNsProp(element, namespaceForAttribute(element, name.ns), xml::chars(name.local), xml::chars(value));
    if (selector.element(document) != element) {
        throw conflict(Conflict::CannotInsert, "the node selector would no longer select this attribute");
    }
    return result;
}

} // namespace

std::string getNode(const xml::Document& document, const NodeSelector& selector) {
    auto* element = existingElement(document, selector);
    if (selector.kind == NodeSelector::Kind::Attribute) {
        return xml::quote(xml::attribute(element, selector.attribute).value_or(""));
    }
    return selector.kind == NodeSelector::Kind::Element ? xml::serialise(element) : namespaceBindings(element);
}

PutResult putNode(xml::Document& document, const NodeSelector& selector, std::string_view body) {
    return selector.kind == NodeSelector::Kind::Element ? putElement(document, selector, body)
                                                        : putAttribute(document, selector, body);
}

void deleteNode(xml::Document& document, const NodeSelector& selector) {
    auto* element = existingElement(document, selector);
    if (selector.kind == NodeSelector::Kind::Attribute) {
        xmlRemoveProp(xml::findAttribute(element, selector.attribute));
        return;
    }
    if (element == document.root()) {
        throw conflict(Conflict::SchemaValidationError, "a document needs its root element");
    }
    xml::erase(element);
    // RFC 4825 8.4: a DELETE is idempotent, so its URI may not move on to a sibling.
    if (selector.element(document) != nullptr) {
        throw conflict(Conflict::CannotDelete, "the node selector would then select another element");
    }
}

} // namespace xcapsim
