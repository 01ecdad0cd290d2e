#pragma once

#include "http/curl.hpp"
#include "http/transport.hpp"

/// Makes libcurl's handles, and sets what is the same for every request.
namespace xcapclient::http {

EasyHandle makeEasy(const Peer& peer);
MultiHandle makeMulti();

/// `addresses` is for CURLOPT_RESOLVE, and must outlive the transfer.
void setUp(CURL* easy, const Peer& peer, const Route& route, curl_slist* addresses);

} // namespace xcapclient::http
