#pragma once

#include "base/context.hpp"
#include "http/message.hpp"

/// HTTP messages for a trace and for the record of the call, with whatever proves or holds a secret masked.
namespace xcapclient::http {

/// Masks the values of the configured headers, which a server may quote.
std::string withoutEchoes(std::string shown, const Route& route);

/// `head` is the request line and the headers, as they went out.
void traceRequest(std::string_view head, const Request& request, const Route& route, const Context& context);
void traceResponse(const Response& response, const Request& request, const Route& route, const Context& context);

} // namespace xcapclient::http
