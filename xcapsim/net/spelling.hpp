#pragma once

#include "net/xml.hpp"

#include <functional>

namespace xcapsim {

/// The choices that XML leaves to a writer. Left at their defaults, they keep the document's own.
struct Spelling {
    /// The prefix for an element; empty for the default namespace. With it, the old declarations are dropped.
    std::function<std::string(const xmlNode*)> prefix;
    /// With `prefix`: declare each where it is first needed, and not on the root.
    bool innerDeclarations = false;
    /// A prefix whose declarations are left out, which makes the document ill-formed.
    std::string undeclared;
    bool cdata = false;
    bool characterReferences = false;
    bool comments = false;
    bool padding = false;
};

std::string spell(const xml::Document& document, const Spelling& spelling);

} // namespace xcapsim
