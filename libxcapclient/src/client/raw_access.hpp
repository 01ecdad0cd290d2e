#pragma once

#include "xcap/remote.hpp"

/// Single nodes of the document, as an engineer names them. Nothing is planned, and no other form is tried.
namespace xcapclient::client::raw {

/// These throw InvalidArgs. `ss`, `cp` and `ocp` need no binding, in a selector or in a body.
xcap::Selector parseSelector(std::string_view text);
xcap::Write putOf(std::string_view selector, std::string_view body);

/// As the server has it, but always in UTF-8.
std::string get(xcap::Remote& remote, const xcap::Selector& selector, const Context& context);

/// Under If-Match. Returns the document as it is read back; no value where it is gone.
std::optional<xcap::Reply> write(xcap::Remote& remote, const xcap::Write& write, const Secret* password,
                                 const Context& context);

} // namespace xcapclient::client::raw
