#pragma once

#include "harness/types.hpp"

#include <gtest/gtest.h>
#include <memory>

namespace harness {

/// A simservs document as libxml2 sees it, which is independent of the client's parser.
///
/// In an XPath, `ss`, `cp` and `ocp` are the namespaces of simservs, common policy and OMA's common policy, whatever
/// prefixes the document uses.
class Document {
public:
    /// Throws unless the text is well-formed.
    explicit Document(std::string text);

    [[nodiscard]] const std::string& text() const { return text_; }

    /// The text of each node that the XPath selects.
    [[nodiscard]] Words values(const std::string& xpath) const;

    /// The text of the one node that it selects. Throws if there are none, or several.
    [[nodiscard]] std::string value(const std::string& xpath) const;

    [[nodiscard]] testing::AssertionResult has(const std::string& xpath) const;

    /// A line for each element, text and comment, less the nodes that `without` selects. Two documents have the same
    /// outline if they differ only in indentation, the order of attributes, and where prefixes are declared.
    [[nodiscard]] std::string outline(const std::string& without = {}) const;

    /// Against 3GPP's schemas. Skips the test where they are not at hand.
    [[nodiscard]] testing::AssertionResult validates() const;

private:
    class Tree;

    std::string text_;
    std::shared_ptr<const Tree> tree_;
};

/// Wraps service elements in a root that declares the default namespace, `cp` and `ocp`.
std::string simservs(const std::string& services);

} // namespace harness
