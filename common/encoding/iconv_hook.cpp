#include "encoding/iconv_hook.hpp"

#include <array>
#include <cerrno>
#include <cstdint>
#include <cstring>
#include <iconv.h>

namespace xcapclient::encoding {
namespace {

/// The one character that `length` bytes stand for, or -1 with errno set.
int decodeCharacter(iconv_t converter, const char* bytes, std::size_t length) {
    wchar_t character = 0;
    auto* input = const_cast<char*>(bytes);
    auto* output = reinterpret_cast<char*>(&character);
    auto room = sizeof character;
    iconv(converter, nullptr, nullptr, nullptr, nullptr);
    // The second call releases a letter that iconv holds back in case an accent follows.
    const bool decoded = iconv(converter, &input, &length, &output, &room) != SIZE_MAX &&
                         iconv(converter, nullptr, nullptr, &output, &room) != SIZE_MAX;
    return decoded && room == 0 ? static_cast<int>(character) : -1;
}

/// How many bytes the character that starts with `first` has. 0xA1 can follow a first byte in the usual encodings.
std::size_t sequenceLength(iconv_t converter, char first) {
    const std::array bytes{first, '\xA1', '\xA1', '\xA1'};
    std::size_t length = 1;
    while (length < bytes.size() && decodeCharacter(converter, bytes.data(), length) < 0 && errno == EINVAL) {
        ++length;
    }
    return length;
}

} // namespace

int describe(void* /*unused*/, const char* name, XML_Encoding* description) {
    // A slash would start one of iconv's options, such as //IGNORE.
    auto* const converter = std::strchr(name, '/') == nullptr ? iconv_open("WCHAR_T", name) : nullptr;
    if (converter == nullptr || reinterpret_cast<std::intptr_t>(converter) == -1) {
        return XML_STATUS_ERROR;
    }
    for (std::size_t index = 0; index < std::size(description->map); ++index) {
        const auto byte = static_cast<char>(index);
        const auto length = sequenceLength(converter, byte);
        description->map[index] = length == 1 ? decodeCharacter(converter, &byte, 1) : -static_cast<int>(length);
    }
    description->data = converter;
    description->convert = [](void* data, const char* bytes) {
        return decodeCharacter(data, bytes, sequenceLength(data, *bytes));
    };
    description->release = [](void* data) { iconv_close(data); };
    return XML_STATUS_OK;
}

} // namespace xcapclient::encoding
