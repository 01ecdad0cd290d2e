#pragma once

#include "simservs/request.hpp"
#include "xcap/remote.hpp"

namespace xcapclient::write {

/// Changes the barring password (TS 24.623 5.3.1.3), in one request that is never repeated.
///
/// Experimental: the request's URI, media type and body have been checked against neither the specification's text
/// nor a server. They are all in this function's file.
void changePassword(xcap::Remote& remote, const simservs::PasswordChange& change, const Context& context);

} // namespace xcapclient::write
