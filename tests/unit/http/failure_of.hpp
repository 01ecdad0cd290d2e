#pragma once

#include "http/message.hpp"

#include <fmt/format.h>

namespace xcapclient::http {

/// What `action` throws, as "Code: message" or "NoReply Code: message".
template <typename Action>
std::string failureOf(Action action) {
    try {
        action();
    } catch (const NoReply& error) {
        return fmt::format("NoReply {}: {}", xcapclient::name(error.code()), error.what());
    } catch (const Error& error) {
        return fmt::format("{}: {}", xcapclient::name(error.code()), error.what());
    }
    return "no failure";
}

} // namespace xcapclient::http
