#pragma once

#include "http/message.hpp"

#include <chrono>
#include <optional>

namespace xcapclient::http {

/// When the reply was made by its sender's clock, which is its Date. Without one, the time by ours.
std::chrono::sys_seconds dateOf(const Response& response);

/// RFC 9110 10.2.3, in either form. Never below zero.
std::optional<std::chrono::seconds> retryAfter(const Response& response);

} // namespace xcapclient::http
