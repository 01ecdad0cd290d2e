#pragma once

#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace xcapsim {

using Bytes = std::vector<std::uint8_t>;

Bytes toBytes(std::string_view text);
std::string toText(const Bytes& bytes);
Bytes concat(std::initializer_list<Bytes> parts);
/// Throws std::out_of_range where the part does not lie within the bytes.
Bytes slice(const Bytes& bytes, std::size_t offset, std::size_t length);
/// Throws std::out_of_range where the second operand is the shorter.
Bytes exclusiveOr(Bytes left, const Bytes& right);
Bytes bigEndian(std::uint64_t value, std::size_t length);
std::uint64_t fromBigEndian(const Bytes& bytes);
inline Bytes littleEndian(std::uint64_t value, std::size_t length) {
    const auto bytes = bigEndian(value, length);
    return {bytes.rbegin(), bytes.rend()};
}
inline std::uint64_t fromLittleEndian(const Bytes& bytes) {
    return fromBigEndian({bytes.rbegin(), bytes.rend()});
}

/// Lower case.
std::string toHex(const Bytes& bytes);
/// Either case; nothing but pairs of digits.
std::optional<Bytes> parseHex(std::string_view text);
/// For constants: throws std::invalid_argument.
Bytes hex(std::string_view text);

/// RFC 4648 clause 4: padded, with no line breaks.
std::string toBase64(const Bytes& bytes);
std::optional<Bytes> parseBase64(std::string_view text);

/// Nothing but decimal digits.
std::optional<std::uint64_t> parseNumber(std::string_view text);
std::string_view trim(std::string_view text);
std::string toUpper(std::string_view text);
std::string toLower(std::string_view text);
/// Whether it is a letter, a digit, or among the punctuation.
bool isAlphanumericOr(char c, std::string_view punctuation);
bool sameIgnoringCase(std::string_view left, std::string_view right);
/// Keeps empty parts, so the result is never empty.
std::vector<std::string> splitAt(std::string_view text, char separator);

} // namespace xcapsim
