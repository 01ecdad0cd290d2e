#pragma once

#include "http/message.hpp"

/// HTTP messages as a trace shows them: fit for a bug report, with whatever proves or holds a secret masked.
namespace xcapclient::http {

/// `head` is the request line and the headers, as they went out.
std::string describeRequest(std::string_view head, const Request& request, const Route& route);

std::string describeResponse(const Response& response, const Request& request, const Route& route);

} // namespace xcapclient::http
