#include "net/xml.hpp"

#include "common/bytes.hpp"

#include <fmt/format.h>
#include <libxml/parser.h>

#include <algorithm>

namespace xcapsim::xml {
namespace {

constexpr int parseOptions = XML_PARSE_NONET | XML_PARSE_NOERROR | XML_PARSE_NOWARNING;

std::string lastParseError() {
    const auto* error = xmlGetLastError();
    if (error == nullptr || error->message == nullptr) {
        return "not well-formed";
    }
    const auto message = trim(error->message);
    return fmt::format("line {}: {}", error->line, message.substr(0, message.find('\n')));
}

std::string takeString(xmlChar* text) {
    const std::unique_ptr<xmlChar, xmlFreeFunc> owner(text, xmlFree);
    return std::string(view(text));
}

std::string_view uriOf(const xmlNs* ns) {
    return ns != nullptr ? view(ns->href) : "";
}

/// libxml2 goes on after an undeclared prefix, and leaves it in the local name.
void requireDeclaredPrefixes(const xmlNode* element) {
    const auto require = [](const xmlChar* name) {
        if (view(name).find(':') != std::string_view::npos) {
            throw ParseError(fmt::format("the prefix of {} is not declared", view(name)));
        }
    };
    require(element->name);
    for (const auto* property = element->properties; property != nullptr; property = property->next) {
        require(property->name);
    }
    std::ranges::for_each(children(element), requireDeclaredPrefixes);
}

} // namespace

Document::Document(std::string_view text) : document_(nullptr, xmlFreeDoc) {
    xmlInitParser();
    xmlResetLastError();
    const std::unique_ptr<xmlParserCtxt, decltype(&xmlFreeParserCtxt)> parser(xmlNewParserCtxt(), xmlFreeParserCtxt);
    document_.reset(
        xmlCtxtReadMemory(parser.get(), text.data(), static_cast<int>(text.size()), nullptr, nullptr, parseOptions));
    if (!document_ || parser->nsWellFormed == 0) {
        throw ParseError(text.empty() ? "it is empty" : lastParseError());
    }
    if (document_->intSubset != nullptr) {
        throw ParseError("a DOCTYPE is not allowed");
    }
    wasUtf8_ = isUtf8(text) && (document_->encoding == nullptr || sameIgnoringCase(view(document_->encoding), "UTF-8"));
    // Fragments are parsed and written in the document's encoding, which from here on is that of the tree.
    xmlFree(const_cast<xmlChar*>(document_->encoding));
    document_->encoding = xmlCharStrdup("UTF-8");
}

std::string Document::text() const {
    xmlChar* text = nullptr;
    int size = 0;
    xmlDocDumpMemoryEnc(document_.get(), &text, &size, "UTF-8");
    return takeString(text);
}

LooseNode parseElement(std::string_view text, xmlNode* parent) {
    text = trim(text);
    xmlResetLastError();
    xmlNode* first = nullptr;
    const auto result = xmlParseInNodeContext(parent, text.data(), static_cast<int>(text.size()), parseOptions, &first);
    LooseNode nodes(first, xmlFreeNodeList);
    if (result != XML_ERR_OK) {
        throw ParseError(text.empty() ? "it is empty" : lastParseError());
    }
    if (!nodes || nodes->type != XML_ELEMENT_NODE || nodes->next != nullptr) {
        throw ParseError("it is not exactly one element");
    }
    requireDeclaredPrefixes(nodes.get());
    return nodes;
}

std::string parseAttributeValue(std::string_view quoted) {
    const bool inQuotes = quoted.starts_with('"') || quoted.starts_with('\'');
    if (!inQuotes || quoted.find(quoted.front(), 1) != quoted.size() - 1) {
        throw ParseError("an attribute's value stands in quotes");
    }
    return attribute(Document(fmt::format("<e a={}/>", quoted)).root(), {"", "a"}).value_or("");
}

std::string quote(std::string_view value) {
    std::string quoted = "\"";
    for (const char c : value) {
        if (c == '&' || c == '<' || c == '"') {
            quoted += c == '&' ? "&amp;" : c == '<' ? "&lt;" : "&quot;";
        } else if (c == '\t' || c == '\n' || c == '\r') {
            quoted += fmt::format("&#{};", static_cast<int>(c));
        } else {
            quoted += c;
        }
    }
    // XML has no way to write these two code points.
    for (const auto* nonCharacter : {"\uFFFE", "\uFFFF"}) {
        for (auto at = quoted.find(nonCharacter); at != std::string::npos; at = quoted.find(nonCharacter, at)) {
            quoted.replace(at, 3, "\uFFFD");
        }
    }
    return quoted + '"';
}

std::string qualified(std::string_view prefix, const xmlChar* local) {
    return fmt::format("{}{}{}", prefix, prefix.empty() ? "" : ":", view(local));
}

std::string declaration(std::string_view prefix, std::string_view ns) {
    return fmt::format(" xmlns{}{}={}", prefix.empty() ? "" : ":", prefix, quote(ns));
}

bool isUtf8(std::string_view text) {
    return text.find('\0') == std::string_view::npos && xmlCheckUTF8(chars(std::string(text))) != 0;
}

bool isNcName(const std::string& text) {
    return isUtf8(text) && xmlValidateNCName(chars(text), 0) == 0;
}

std::optional<bool> parseBoolean(std::string_view text) {
    text = trim(text);
    if (text == "true" || text == "1") {
        return true;
    }
    return text == "false" || text == "0" ? std::optional(false) : std::nullopt;
}

std::optional<std::uint64_t> parseUnsigned(std::string_view text) {
    text = trim(text);
    return parseNumber(text.substr(text.starts_with('+') ? 1 : 0));
}

std::string_view view(const xmlChar* text) {
    return text != nullptr ? reinterpret_cast<const char*>(text) : "";
}

const xmlChar* chars(const std::string& text) {
    return reinterpret_cast<const xmlChar*>(text.c_str());
}

Name nameOf(const xmlNode* element) {
    return {std::string(uriOf(element->ns)), std::string(view(element->name))};
}

Name nameOf(const xmlAttr* property) {
    return {std::string(uriOf(property->ns)), std::string(view(property->name))};
}

std::string_view prefixOf(const xmlNs* ns) {
    return ns != nullptr ? view(ns->prefix) : "";
}

bool is(const xmlNode* element, std::string_view ns, std::string_view local) {
    return view(element->name) == local && uriOf(element->ns) == ns;
}

std::vector<xmlNode*> children(const xmlNode* parent) {
    std::vector<xmlNode*> elements;
    for (auto* node = parent != nullptr ? parent->children : nullptr; node != nullptr; node = node->next) {
        if (node->type == XML_ELEMENT_NODE) {
            elements.push_back(node);
        }
    }
    return elements;
}

xmlNode* child(const xmlNode* parent, std::string_view ns, std::string_view local) {
    for (auto* element : children(parent)) {
        if (is(element, ns, local)) {
            return element;
        }
    }
    return nullptr;
}

std::vector<xmlNode*> descendants(const xmlNode* parent, std::string_view ns, std::string_view local) {
    std::vector<xmlNode*> found;
    for (auto* element : children(parent)) {
        if (is(element, ns, local)) {
            found.push_back(element);
        }
        const auto below = descendants(element, ns, local);
        found.insert(found.end(), below.begin(), below.end());
    }
    return found;
}

xmlAttr* findAttribute(const xmlNode* element, const Name& name) {
    return xmlHasNsProp(element, chars(name.local), name.ns.empty() ? nullptr : chars(name.ns));
}

std::optional<std::string> attribute(const xmlNode* element, const Name& name) {
    const auto* property = findAttribute(element, name);
    if (property == nullptr) {
        return std::nullopt;
    }
    return takeString(xmlNodeListGetString(element->doc, property->children, 1));
}

std::string ownText(const xmlNode* element) {
    std::string text;
    for (const auto* node = element->children; node != nullptr; node = node->next) {
        if (node->type == XML_TEXT_NODE || node->type == XML_CDATA_SECTION_NODE) {
            text += view(node->content);
        }
    }
    return text;
}

std::string serialise(xmlNode* element) {
    const std::unique_ptr<xmlBuffer, decltype(&xmlBufferFree)> buffer(xmlBufferCreate(), xmlBufferFree);
    xmlNodeDump(buffer.get(), element->doc, element, 0, 0);
    return std::string(view(xmlBufferContent(buffer.get())));
}

std::string canonicalForm(const xmlNode* element) {
    std::vector<std::string> attributes;
    for (const auto* property = element->properties; property != nullptr; property = property->next) {
        const auto name = nameOf(property);
        attributes.push_back(
            fmt::format(" {{{}}}{}={}", name.ns, name.local, quote(attribute(element, name).value_or(""))));
    }
    std::ranges::sort(attributes);
    auto text = fmt::format("<{{{}}}{} {}", nameOf(element).ns, view(element->name), quote(trim(ownText(element))));
    for (const auto& entry : attributes) {
        text += entry;
    }
    for (const auto* inner : children(element)) {
        text += canonicalForm(inner);
    }
    return text + '>';
}

void setAttribute(xmlNode* element, const std::string& name, const std::string& value) {
    xmlSetProp(element, chars(name), chars(value));
}

void setText(xmlNode* element, const std::string& text) {
    xmlNodeSetContent(element, nullptr);
    xmlNodeAddContent(element, chars(text));
}

void erase(xmlNode* node) {
    xmlUnlinkNode(node);
    xmlFreeNode(node);
}

} // namespace xcapsim::xml
