#pragma once

#include "http/message.hpp"

/// HTTP messages as a trace shows them: fit for a bug report, with whatever proves or holds a secret masked.
namespace xcapclient::http {

/// Masks the values of the configured headers, which a server may quote.
std::string withoutEchoes(std::string shown, const Route& route);

/// `head` is the request line and the headers, as they went out.
std::string describeRequest(std::string_view head, const Request& request, const Route& route);

std::string describeResponse(const Response& response, const Request& request, const Route& route);

} // namespace xcapclient::http
