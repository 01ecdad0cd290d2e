#include "common/bytes.hpp"

#include <algorithm>
#include <cctype>
#include <charconv>
#include <openssl/evp.h>
#include <stdexcept>

namespace xcapsim {

Bytes toBytes(std::string_view text) {
    return {text.begin(), text.end()};
}

std::string toText(const Bytes& bytes) {
    return {bytes.begin(), bytes.end()};
}

Bytes concat(std::initializer_list<Bytes> parts) {
    Bytes whole;
    for (const auto& part : parts) {
        whole.insert(whole.end(), part.begin(), part.end());
    }
    return whole;
}

Bytes slice(const Bytes& bytes, std::size_t offset, std::size_t length) {
    if (offset > bytes.size() || length > bytes.size() - offset) {
        throw std::out_of_range("a field lies beyond the end of its data");
    }
    return {bytes.data() + offset, bytes.data() + offset + length};
}

Bytes exclusiveOr(Bytes left, const Bytes& right) {
    for (std::size_t i = 0; i < left.size(); ++i) {
        left[i] ^= right.at(i);
    }
    return left;
}

Bytes bigEndian(std::uint64_t value, std::size_t length) {
    Bytes bytes(length);
    for (; length > 0; value >>= 8) {
        bytes[--length] = static_cast<std::uint8_t>(value);
    }
    return bytes;
}

std::uint64_t fromBigEndian(const Bytes& bytes) {
    std::uint64_t value = 0;
    for (const auto byte : bytes) {
        value = value << 8 | byte;
    }
    return value;
}

std::string toHex(const Bytes& bytes) {
    constexpr std::string_view digits = "0123456789abcdef";
    std::string text;
    for (const auto byte : bytes) {
        text += digits[byte / 16U];
        text += digits[byte % 16U];
    }
    return text;
}

std::optional<Bytes> parseHex(std::string_view text) {
    if (text.size() % 2 != 0) {
        return std::nullopt;
    }
    Bytes bytes(text.size() / 2);
    for (std::size_t i = 0; i < bytes.size(); ++i) {
        const char* pair = text.data() + 2 * i;
        if (std::from_chars(pair, pair + 2, bytes[i], 16).ptr != pair + 2) {
            return std::nullopt;
        }
    }
    return bytes;
}

Bytes hex(std::string_view text) {
    if (auto bytes = parseHex(text)) {
        return *bytes;
    }
    throw std::invalid_argument("not hexadecimal: " + std::string(text));
}

std::string toBase64(const Bytes& bytes) {
    Bytes text((bytes.size() + 2) / 3 * 4 + 1);
    EVP_EncodeBlock(text.data(), bytes.data(), static_cast<int>(bytes.size()));
    text.pop_back();
    return toText(text);
}

std::optional<Bytes> parseBase64(std::string_view text) {
    if (text.empty()) {
        return Bytes{};
    }
    Bytes bytes(text.size());
    const int length = EVP_DecodeBlock(bytes.data(), toBytes(text).data(), static_cast<int>(text.size()));
    if (length < 3) {
        return std::nullopt;
    }
    const int padding = text.ends_with("==") ? 2 : static_cast<int>(text.ends_with('='));
    bytes.resize(static_cast<std::size_t>(length - padding));
    // OpenSSL lets white space and misplaced padding pass.
    if (toBase64(bytes) != text) {
        return std::nullopt;
    }
    return bytes;
}

std::optional<std::uint64_t> parseNumber(std::string_view text) {
    std::uint64_t value = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error != std::errc{} || end != text.data() + text.size()) {
        return std::nullopt;
    }
    return value;
}

std::string_view trim(std::string_view text) {
    constexpr std::string_view space = " \t\r\n";
    const auto first = text.find_first_not_of(space);
    if (first == std::string_view::npos) {
        return {};
    }
    return text.substr(first, text.find_last_not_of(space) - first + 1);
}

std::string toUpper(std::string_view text) {
    std::string upper(text);
    for (char& c : upper) {
        if (c >= 'a' && c <= 'z') {
            c = static_cast<char>(c - 'a' + 'A');
        }
    }
    return upper;
}

std::string toLower(std::string_view text) {
    std::string lower(text);
    std::ranges::transform(lower, lower.begin(), [](unsigned char c) { return static_cast<char>(std::tolower(c)); });
    return lower;
}

bool isAlphanumericOr(char c, std::string_view punctuation) {
    return std::isalnum(static_cast<unsigned char>(c)) != 0 || punctuation.find(c) != std::string_view::npos;
}

bool sameIgnoringCase(std::string_view left, std::string_view right) {
    return std::ranges::equal(left, right,
                              [](unsigned char a, unsigned char b) { return std::tolower(a) == std::tolower(b); });
}

std::vector<std::string> splitAt(std::string_view text, char separator) {
    std::vector<std::string> parts;
    for (auto end = text.find(separator); end != std::string_view::npos; end = text.find(separator)) {
        parts.emplace_back(text.substr(0, end));
        text.remove_prefix(end + 1);
    }
    parts.emplace_back(text);
    return parts;
}

} // namespace xcapsim
