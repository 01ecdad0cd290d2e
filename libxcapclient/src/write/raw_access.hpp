#pragma once

#include "xcap/remote.hpp"

/// Single nodes of the document, as an engineer names them. Nothing is planned, and no other form is tried.
namespace xcapclient::write::raw {

/// These throw InvalidArgs. `ss`, `cp` and `ocp` need no binding, in a selector or in a body.
xcap::Selector parseSelector(std::string_view text);
xcap::Write putOf(std::string_view selector, std::string_view body);

/// A node as the server has it, but always in UTF-8. Throws where `reply` is a refusal.
std::string textOf(xcap::Reply reply, const xcap::Selector& selector, const xcap::Remote& remote);

/// Under If-Match; `before` has no value where the document is to be created.
/// Returns the document as it is read back; no value where it is gone.
std::optional<xcap::Reply> write(xcap::Remote& remote, const xcap::Write& write,
                                 const std::optional<xcap::Reply>& before, const Secret* password,
                                 const Context& context);

} // namespace xcapclient::write::raw
