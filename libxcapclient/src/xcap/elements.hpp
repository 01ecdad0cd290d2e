#pragma once

#include "services/table.hpp"
#include "xcap/reply.hpp"
#include "xcap/selector.hpp"

#include <functional>
#include <map>

/// For a server that gives only single service elements.
namespace xcapclient::xcap {

struct Elements {
    /// As if the document had been read: one version of it, or else the reply that stood in the way.
    Reply document;
    /// By the element's name, where the server has none for the document.
    std::map<std::string, std::string, std::less<>> etags;
};

/// Goes round the elements until all have one ETag, or a whole round has shown nothing new. Throws Conflict where
/// they keep changing.
Elements readElements(const std::function<Reply(const Selector&)>& get);

Selector selectorOf(simservs::Element element);

} // namespace xcapclient::xcap
