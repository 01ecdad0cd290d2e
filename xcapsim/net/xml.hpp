#pragma once

#include <libxml/tree.h>

#include <cstdint>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

/// A thin C++ face on libxml2.
namespace xcapsim::xml {

constexpr std::string_view simservsNs = "http://uri.etsi.org/ngn/params/xml/simservs/xcap";
constexpr std::string_view policyNs = "urn:ietf:params:xml:ns:common-policy";
constexpr std::string_view omaPolicyNs = "urn:oma:xml:xdm:common-policy";
/// The prefix xml is bound to this without a declaration.
constexpr std::string_view builtInNs = "http://www.w3.org/XML/1998/namespace";

/// An expanded name.
struct Name {
    std::string ns;
    std::string local;
    bool operator==(const Name&) const = default;
};

class ParseError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

class Document {
public:
    /// Throws ParseError unless the text is well-formed, declares its prefixes and has no DOCTYPE.
    explicit Document(std::string_view text);

    xmlNode* root() const { return xmlDocGetRootElement(document_.get()); }
    /// The parent of the root element.
    xmlNode* top() const { return reinterpret_cast<xmlNode*>(document_.get()); }
    /// Whether the text that was parsed was in UTF-8.
    bool wasUtf8() const { return wasUtf8_; }
    /// In UTF-8, with an XML declaration.
    std::string text() const;

private:
    std::unique_ptr<xmlDoc, void (*)(xmlDoc*)> document_;
    bool wasUtf8_ = true;
};

/// A node that is not, or not yet, in a tree.
using LooseNode = std::unique_ptr<xmlNode, void (*)(xmlNode*)>;

/// Parses exactly one element, with the prefixes that are in scope at `parent`. Throws ParseError.
LooseNode parseElement(std::string_view text, xmlNode* parent);
/// The value of an AttValue of XML 1.0, which includes its quotes. Throws ParseError.
std::string parseAttributeValue(std::string_view quoted);
/// The text as an AttValue, in double quotes.
std::string quote(std::string_view value);
/// PREFIX:LOCAL, or LOCAL where the prefix is empty.
std::string qualified(std::string_view prefix, const xmlChar* local);
/// The xmlns attribute that binds the prefix, with a space before it.
std::string declaration(std::string_view prefix, std::string_view ns);
bool isUtf8(std::string_view text);
bool isNcName(const std::string& text);
/// An xs:boolean (XML Schema part 2, 3.2.2), or nothing.
std::optional<bool> parseBoolean(std::string_view text);
/// An xs:nonNegativeInteger (3.3.20), or nothing.
std::optional<std::uint64_t> parseUnsigned(std::string_view text);

std::string_view view(const xmlChar* text);
const xmlChar* chars(const std::string& text);

Name nameOf(const xmlNode* element);
Name nameOf(const xmlAttr* property);
/// Empty for the default namespace, and for none.
std::string_view prefixOf(const xmlNs* ns);
bool is(const xmlNode* element, std::string_view ns, std::string_view local);
std::vector<xmlNode*> children(const xmlNode* parent);
/// The first child element of that name, or null. The parent may be null.
xmlNode* child(const xmlNode* parent, std::string_view ns, std::string_view local);
/// Every element of that name below `parent`, in document order.
std::vector<xmlNode*> descendants(const xmlNode* parent, std::string_view ns, std::string_view local);
xmlAttr* findAttribute(const xmlNode* element, const Name& name);
std::optional<std::string> attribute(const xmlNode* element, const Name& name);
/// The element's own text, without that of its children.
std::string ownText(const xmlNode* element);
/// From the start tag to the end tag, with no namespace declaration added.
std::string serialise(xmlNode* element);
/// A text that is the same for elements which differ only in prefixes, comments, padding and the order of attributes.
std::string canonicalForm(const xmlNode* element);
/// For an attribute that has no namespace.
void setAttribute(xmlNode* element, const std::string& name, const std::string& value);
void setText(xmlNode* element, const std::string& text);
void erase(xmlNode* node);

} // namespace xcapsim::xml
