#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

/// XML as a tree of values, with namespaces. It keeps what an edit must not lose: prefixes, declarations, the order
/// of attributes, comments, processing instructions and white space.
namespace xcapclient::xml {

/// The most nodes and attributes that parse() accepts in one document.
inline constexpr std::size_t maximumNodes = 250'000;

/// An expanded name. No namespace is the empty one.
struct Name {
    std::string_view space;
    std::string_view local;
    std::span<const std::string_view> mistakenSpaces{}; ///< where a node of that local name is taken for it too

    [[nodiscard]] bool mayStandIn(std::string_view uri) const;
};

/// A namespace name, shared between the nodes that use it.
class Namespace {
public:
    Namespace() = default;
    explicit Namespace(std::string_view uri) : uri_(std::make_shared<const std::string>(uri)) {}

    [[nodiscard]] std::string_view uri() const { return uri_ ? std::string_view(*uri_) : std::string_view(); }

private:
    std::shared_ptr<const std::string> uri_;
};

/// Declarations (`xmlns`, `xmlns:p`) are attributes too, with no namespace.
struct Attribute {
    std::string name; ///< as written, with its prefix
    std::string value;
    Namespace space;
};

struct Node {
    enum class Kind { Element, Text, Comment, Instruction };

    Kind kind = Kind::Element;
    Namespace space;
    /// An element's name as written, with its prefix; else the content, decoded. CDATA sections are text.
    std::string value;
    std::vector<Attribute> attributes;
    std::vector<Node> children;

    /// `prefix` may be empty. It need not be declared: serialise() does that.
    static Node element(std::string_view prefix, Name name);

    [[nodiscard]] bool isElement() const { return kind == Kind::Element; }
    [[nodiscard]] bool is(Name name) const;
    [[nodiscard]] std::string_view prefix() const;
    [[nodiscard]] std::string_view local() const;

    /// The first child element of that name. One in a mistaken namespace counts only where there is no other.
    [[nodiscard]] const Node* child(Name name) const;
    [[nodiscard]] Node* child(Name name);

    /// An attribute without a prefix.
    [[nodiscard]] std::optional<std::string_view> attribute(std::string_view name) const;
    void setAttribute(std::string_view name, std::string_view content);
    /// The same, or else one with a prefix for any of the name's namespaces. A new one has no prefix.
    [[nodiscard]] std::optional<std::string_view> attribute(Name name) const;
    void setAttribute(Name name, std::string_view content);
    void removeAttribute(Name name);

    /// The text children joined, without white space at either end.
    [[nodiscard]] std::string text() const;
    /// Replaces the text children; others stay.
    void setText(std::string_view content);
};

struct Document {
    std::vector<Node> prolog; ///< comments and processing instructions before the root
    Node root;
    std::vector<Node> epilog;
};

struct Binding {
    std::string prefix; ///< empty for the default namespace
    std::string uri;
};

struct ParseOptions {
    /// What a prefix means where the document does not declare it. Any other undeclared prefix is an error.
    std::vector<Binding> assumed;
    /// The charset parameter of the Content-Type, if any. It counts only for a document that has no byte order mark,
    /// declares no encoding and is not valid UTF-8.
    std::string charset;
};

/// Throws BadResponse, with the line and the cause, for what is not well-formed, has a DOCTYPE or passes a limit.
Document parse(std::string_view bytes, const ParseOptions& options = {});

/// UTF-8. Whatever prefix is used but not declared in `element` gets declared on it, so that it stands alone.
std::string serialise(const Node& element);
/// With an XML declaration.
std::string serialise(const Document& document);
/// For people: one element a line, indented, without added declarations.
std::string indented(const Node& element);

/// An attribute value with its double quotes.
std::string quoted(std::string_view content);

/// Whether XML 1.0 can carry `content`: valid UTF-8, and no forbidden character.
bool isCharacterData(std::string_view content);

} // namespace xcapclient::xml
