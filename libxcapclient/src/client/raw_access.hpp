#pragma once

#include "discovery/discovery.hpp"

/// Single nodes of the document, as an engineer names them. Nothing is planned, and no other form is tried.
namespace xcapclient::client::raw {

/// These throw InvalidArgs. `ss`, `cp` and `ocp` need no binding, in a selector or in a body.
xcap::Selector parseSelector(std::string_view text);
xcap::Write putOf(std::string_view selector, std::string_view body);

/// A node as the server has it, but always in UTF-8. Throws where `reply` is a refusal.
std::string textOf(xcap::Reply reply, const xcap::Selector& selector, const xcap::Remote& remote);

/// The document that `write` starts from. No value where it is to create one.
std::optional<xcap::Reply> readBefore(discovery::Discovery& discovery, const xcap::Write& write,
                                      const Context& context);
/// Under If-Match. Returns the document as it is read back; no value where it is gone.
std::optional<xcap::Reply> write(xcap::Remote& remote, const xcap::Write& write,
                                 const std::optional<xcap::Reply>& before, const Secret* password,
                                 const Context& context);

} // namespace xcapclient::client::raw
