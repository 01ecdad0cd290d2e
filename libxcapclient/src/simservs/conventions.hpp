#pragma once

#include "simservs/edit.hpp"

#include <vector>

/// What the server's own rules have in common. A rule that we write follows them.
namespace xcapclient::simservs {

/// As `policy` says; where it is silent, as the document's numbers are; and failing that, as in TS 23.003 13.4.
Spelling spellingIn(const View& view, const Policy& policy);

/// The media that a new rule for all calls names: none, unless the other rules all name theirs.
std::vector<Media> usualMedia(const View& view, Element element);

} // namespace xcapclient::simservs
