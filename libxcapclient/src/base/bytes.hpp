#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>
#include <xcapclient/secret.hpp>

namespace xcapclient {

using Bytes = std::vector<std::uint8_t>;
using ByteView = std::span<const std::uint8_t>;

inline ByteView asBytes(std::string_view text) {
    return {reinterpret_cast<const std::uint8_t*>(text.data()), text.size()};
}

inline std::string_view asText(ByteView bytes) {
    return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

/// The halves of a 16-bit field.
constexpr std::uint8_t highByte(std::size_t value) {
    return static_cast<std::uint8_t>(value >> 8U);
}

constexpr std::uint8_t lowByte(std::size_t value) {
    return static_cast<std::uint8_t>(value);
}

enum class LetterCase { Lower, Upper };

std::string toHex(ByteView bytes, LetterCase letters = LetterCase::Lower);
std::optional<Bytes> fromHex(std::string_view text);

/// RFC 4648's standard alphabet. Written with padding; read with or without.
std::string toBase64(ByteView bytes);
std::optional<Bytes> fromBase64(std::string_view text);

/// From the system's secure generator.
Bytes randomBytes(std::size_t count);

/// Overwrites a buffer that has held a secret.
void wipe(std::span<std::uint8_t> bytes);
void wipe(std::string& text);

/// Moves a buffer into a Secret, and wipes it.
Secret toSecret(Bytes&& bytes);
Secret toSecret(std::string&& text);

} // namespace xcapclient
