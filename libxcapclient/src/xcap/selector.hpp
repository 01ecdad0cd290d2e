#pragma once

#include "xml/xml.hpp"

#include <string>
#include <string_view>
#include <vector>

namespace xcapclient::xcap {

/// Percent-escapes all but letters, digits, "-._~" and `keep`.
std::string escape(std::string_view text, std::string_view keep);

/// As it stands in the user information of a SIP URI (RFC 3261 25.1).
std::string asSipPassword(std::string_view password);

/// A node selector with its namespace bindings (RFC 4825 6.3 and 6.4). Without a step it is the whole document.
class Selector {
public:
    enum class Target { Document, Element, Attribute };

    Selector() = default;
    /// Unprefixed steps are in `defaultSpace`.
    explicit Selector(std::string_view defaultSpace) : defaultSpace_(defaultSpace) {}

    /// As a person writes it: unescaped, with or without the step to `root`, and with `?xmlns(p=URI)` for prefixes
    /// that `usual` lacks. Throws InvalidArgs.
    static Selector parse(std::string_view text, std::string_view root, std::vector<xml::Binding> usual);

    /// Adds a step to `element`. It keeps the element's own prefix where it can, since some servers compare prefixes.
    Selector& child(const xml::Node& element);
    /// Narrows the last step; positions count from 1.
    Selector& at(std::size_t position);
    Selector& withId(std::string_view id);
    Selector& attribute(std::string_view name);
    /// Asks for the element's namespace bindings in its place (RFC 4825 10).
    Selector& namespaces();

    [[nodiscard]] bool hasPrefixes() const { return !bindings_.empty(); }
    /// For a server that compares local names, and takes no prefix.
    void dropPrefixes();

    [[nodiscard]] Target target() const { return target_; }
    /// What follows the document's URI, escaped.
    [[nodiscard]] std::string suffix() const;

private:
    std::string bind(const xml::Node& element);

    std::string defaultSpace_;
    std::string path_;
    std::vector<xml::Binding> bindings_;
    Target target_ = Target::Document;
};

} // namespace xcapclient::xcap
