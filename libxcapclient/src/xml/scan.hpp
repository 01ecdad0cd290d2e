#pragma once

#include "xml/xml.hpp"

#include <deque>

namespace xcapclient::xml {

/// A document made safe for tinyxml2, which accepts much that is ill-formed, drops text that is only white space,
/// refuses processing instructions inside elements, and has no limit on size.
struct Scanned {
    /// The root's tags as written and on their own lines, with a comment in place of each of `leaves`.
    std::string tags;
    std::deque<Node> leaves; ///< the text, comments and processing instructions inside the root, in order
    std::vector<Node> prolog;
    std::vector<Node> epilog;
};

/// Checks the syntax of each piece of markup, and the limits. Matching tags and reading attributes are left to
/// tinyxml2. `content` comes from decodeEntity(). Throws BadResponse.
Scanned scan(std::string_view content);

} // namespace xcapclient::xml
