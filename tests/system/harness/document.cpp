#include "harness/document.hpp"

#include "harness/environment.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <libxml/parser.h>
#include <libxml/xmlschemas.h>
#include <libxml/xpathInternals.h>
#include <set>

namespace harness {
namespace {

constexpr const char* simservsNamespace = "http://uri.etsi.org/ngn/params/xml/simservs/xcap";
constexpr const char* policyNamespace = "urn:ietf:params:xml:ns:common-policy";
constexpr const char* omaPolicyNamespace = "urn:oma:xml:xdm:common-policy";

template <typename Handle>
std::unique_ptr<Handle, void (*)(Handle*)> owned(Handle* handle, void (*release)(Handle*), const std::string& failure) {
    if (handle == nullptr) {
        throw std::runtime_error(failure);
    }
    return {handle, release};
}

const xmlChar* toXml(const char* text) {
    return reinterpret_cast<const xmlChar*>(text);
}

std::string fromXml(const xmlChar* text) {
    return text != nullptr ? reinterpret_cast<const char*>(text) : "";
}

std::string contentOf(const xmlNode* node) {
    auto* content = xmlNodeGetContent(node);
    auto text = fromXml(content);
    xmlFree(content);
    return text;
}

std::string qualifiedName(const xmlChar* name, const xmlNs* space) {
    if (space == nullptr) {
        return fromXml(name);
    }
    return fmt::format("{}:{} ({})", fromXml(space->prefix), fromXml(name), fromXml(space->href));
}

void addOutline(std::string& outline, const xmlNode* node, std::size_t depth, const std::set<const void*>& leftOut) {
    if (leftOut.contains(node) || xmlIsBlankNode(node) != 0) {
        return;
    }
    outline.append(2 * depth, ' ');
    if (node->type != XML_ELEMENT_NODE) {
        outline += fmt::format("{} '{}'\n", node->type == XML_COMMENT_NODE ? "comment" : "text", contentOf(node));
        return;
    }
    std::set<std::string> attributes;
    for (const auto* attribute = node->properties; attribute != nullptr; attribute = attribute->next) {
        if (!leftOut.contains(attribute)) {
            attributes.insert(fmt::format(" {}='{}'", qualifiedName(attribute->name, attribute->ns),
                                          contentOf(reinterpret_cast<const xmlNode*>(attribute))));
        }
    }
    outline += qualifiedName(node->name, node->ns);
    for (const auto& attribute : attributes) {
        outline += attribute;
    }
    outline += '\n';
    for (const auto* child = node->children; child != nullptr; child = child->next) {
        addOutline(outline, child, depth + 1, leftOut);
    }
}

} // namespace

class Document::Tree {
public:
    explicit Tree(const std::string& text)
        : document_(owned(xmlReadMemory(text.data(), static_cast<int>(text.size()), nullptr, nullptr, XML_PARSE_NONET),
                          xmlFreeDoc, "not well-formed:\n" + text)) {}

    [[nodiscard]] xmlDoc* get() const { return document_.get(); }

    [[nodiscard]] std::vector<const xmlNode*> select(const std::string& xpath) const {
        const auto context = owned(xmlXPathNewContext(get()), xmlXPathFreeContext, "out of memory");
        xmlXPathRegisterNs(context.get(), toXml("ss"), toXml(simservsNamespace));
        xmlXPathRegisterNs(context.get(), toXml("cp"), toXml(policyNamespace));
        xmlXPathRegisterNs(context.get(), toXml("ocp"), toXml(omaPolicyNamespace));
        const auto result =
            owned(xmlXPathEval(toXml(xpath.c_str()), context.get()), xmlXPathFreeObject, "not an XPath: " + xpath);
        if (result->type != XPATH_NODESET) {
            throw std::runtime_error("this XPath selects no nodes, but a value: " + xpath);
        }
        const auto* nodes = result->nodesetval;
        if (nodes == nullptr) {
            return {};
        }
        return {nodes->nodeTab, nodes->nodeTab + nodes->nodeNr};
    }

private:
    std::unique_ptr<xmlDoc, void (*)(xmlDoc*)> document_;
};

Document::Document(std::string text) : text_(std::move(text)), tree_(std::make_shared<Tree>(text_)) {}

Words Document::values(const std::string& xpath) const {
    Words values;
    std::ranges::transform(tree_->select(xpath), std::back_inserter(values), contentOf);
    return values;
}

std::string Document::value(const std::string& xpath) const {
    const auto found = values(xpath);
    if (found.size() != 1) {
        throw std::runtime_error(fmt::format("{} selects {} nodes in:\n{}", xpath, found.size(), text_));
    }
    return found[0];
}

testing::AssertionResult Document::has(const std::string& xpath) const {
    const auto count = tree_->select(xpath).size();
    return testing::AssertionResult(count > 0) << xpath << " selects " << count << " nodes in:\n" << text_;
}

std::string Document::outline(const std::string& without) const {
    const auto leftOut = without.empty() ? std::vector<const xmlNode*>() : tree_->select(without);
    std::string outline;
    addOutline(outline, xmlDocGetRootElement(tree_->get()), 0, {leftOut.begin(), leftOut.end()});
    return outline;
}

// libxml2 prints its reasons on standard error.
testing::AssertionResult Document::validates() const {
    const auto file = dataFile("xsd/mmtel.xsd");
    // A schema may name another by its URL, which libxml2 would fetch.
    static const auto load = xmlGetExternalEntityLoader();
    xmlSetExternalEntityLoader([](const char* url, const char* id, xmlParserCtxt* context) {
        return url == nullptr || std::string_view(url).find("://") != std::string_view::npos ? nullptr
                                                                                             : load(url, id, context);
    });
    const auto parser = owned(xmlSchemaNewParserCtxt(file.c_str()), xmlSchemaFreeParserCtxt, "out of memory");
    const auto schema = owned(xmlSchemaParse(parser.get()), xmlSchemaFree, "cannot read the schema " + file);
    const auto validator = owned(xmlSchemaNewValidCtxt(schema.get()), xmlSchemaFreeValidCtxt, "out of memory");
    return testing::AssertionResult(xmlSchemaValidateDoc(validator.get(), tree_->get()) == 0) << text_;
}

std::string simservs(const std::string& services) {
    return fmt::format(R"(<?xml version="1.0" encoding="UTF-8"?><simservs xmlns="{}" xmlns:cp="{}" xmlns:ocp="{}">{})"
                       "</simservs>",
                       simservsNamespace, policyNamespace, omaPolicyNamespace, services);
}

} // namespace harness
