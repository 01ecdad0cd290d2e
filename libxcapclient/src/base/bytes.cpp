#include "base/bytes.hpp"

#include <charconv>
#include <cstring>
#include <openssl/evp.h>
#include <openssl/rand.h>
#include <xcapclient/error.hpp>

namespace xcapclient {

std::string toHex(ByteView bytes, LetterCase letters) {
    const std::string_view digits = letters == LetterCase::Lower ? "0123456789abcdef" : "0123456789ABCDEF";
    std::string text;
    text.reserve(bytes.size() * 2);
    for (const auto byte : bytes) {
        text += digits[byte >> 4U];
        text += digits[byte & 0xFU];
    }
    return text;
}

std::optional<Bytes> fromHex(std::string_view text) {
    if (text.size() % 2 != 0 || text.find_first_not_of("0123456789abcdefABCDEF") != std::string_view::npos) {
        return std::nullopt;
    }
    Bytes bytes(text.size() / 2);
    for (auto& byte : bytes) {
        std::from_chars(text.data(), text.data() + 2, byte, 16);
        text.remove_prefix(2);
    }
    return bytes;
}

std::string toBase64(ByteView bytes) {
    std::string text((bytes.size() + 2) / 3 * 4, '\0');
    EVP_EncodeBlock(reinterpret_cast<unsigned char*>(text.data()), bytes.data(), static_cast<int>(bytes.size()));
    return text;
}

std::optional<Bytes> fromBase64(std::string_view text) {
    constexpr std::string_view alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    text = text.substr(0, text.find_last_not_of('=') + 1);
    if (text.size() % 4 == 1 || text.find_first_not_of(alphabet) != std::string_view::npos) {
        return std::nullopt;
    }
    std::string padded(text);
    padded.resize((text.size() + 3) / 4 * 4, '=');
    Bytes bytes(padded.size());
    if (EVP_DecodeBlock(bytes.data(), asBytes(padded).data(), static_cast<int>(padded.size())) < 0) {
        return std::nullopt;
    }
    bytes.resize(text.size() * 3 / 4);
    return bytes;
}

Bytes randomBytes(std::size_t count) {
    Bytes bytes(count);
    if (RAND_bytes(bytes.data(), static_cast<int>(count)) != 1) {
        throw Error(ErrorCode::Failed, "OpenSSL has no random numbers to give");
    }
    return bytes;
}

void wipe(std::span<std::uint8_t> bytes) {
    if (!bytes.empty()) {
        explicit_bzero(bytes.data(), bytes.size());
    }
}

void wipe(std::string& text) {
    explicit_bzero(text.data(), text.size());
}

Secret toSecret(Bytes&& bytes) {
    Secret secret(asText(bytes));
    wipe(bytes);
    return secret;
}

Secret toSecret(std::string&& text) {
    Secret secret(text);
    wipe(text);
    return secret;
}

} // namespace xcapclient
