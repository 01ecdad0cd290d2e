#pragma once

#include "http/transport.hpp"

#include <curl/curl.h>

namespace xcapclient::http {

/// A transfer that libcurl could not finish.
struct Failure {
    CURLcode code = CURLE_OK;
    Stage stage = Stage::Resolving;
    int systemError = 0;
    std::string detail; ///< in libcurl's words
};

/// Names the server, the cause and what to try.
Error explain(const Failure& failure, const Peer& peer, const Url& url, const Route& route);

Error unusableReply(std::string_view cause, const Peer& peer, const Url& url);

} // namespace xcapclient::http
