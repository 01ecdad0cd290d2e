#pragma once

#include <fmt/format.h>
#include <utility>
#include <xcapclient/error.hpp>

/// The two usual errors of this layer, with a message as for fmt::format().
namespace xcapclient::simservs {

template <typename... Args>
Error invalidArgs(fmt::format_string<Args...> message, Args&&... args) {
    return {ErrorCode::InvalidArgs, fmt::format(message, std::forward<Args>(args)...)};
}

template <typename... Args>
Error rejected(fmt::format_string<Args...> message, Args&&... args) {
    return {ErrorCode::Rejected, fmt::format(message, std::forward<Args>(args)...)};
}

} // namespace xcapclient::simservs
