#pragma once

#include "sdbus_compat.hpp"

#include <fmt/format.h>
#include <stdexcept>

namespace xcapd {

/// From another service's reply; empty where it is missing. A value of the wrong type is an error: passing over it
/// would do something else than that service meant, such as send the traffic another way.
template <typename Type>
Type valueIn(const bus::Dictionary& values, const char* key) {
    const auto found = values.find(key);
    if (found == values.end()) {
        return {};
    }
    if (!found->second.containsValueOfType<Type>()) {
        throw std::runtime_error(fmt::format("'{}' cannot have the type {}", key, found->second.peekValueType()));
    }
    return found->second.get<Type>();
}

} // namespace xcapd
