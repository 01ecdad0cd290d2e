#include "xml/encoding.hpp"

#include "text/text.hpp"
#include "xml/characters.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <fmt/core.h>
#include <iconv.h>
#include <memory>
#include <xcapclient/error.hpp>

namespace xcapclient::xml {
namespace {

/// Three times the largest reply. Only an encoding that packs several characters into a byte (TSCII) passes it.
constexpr std::size_t maximumConverted = std::size_t{12} << 20U;

struct Declaration {
    std::size_t end = 0; ///< 0 if there is none
    std::string_view encoding;
};

/// Production 81. It also keeps iconv's suffixes, such as //IGNORE, out.
bool isEncodingName(std::string_view name) {
    constexpr std::string_view allowed = "abcdefghijklmnopqrstuvwxyz0123456789._-";
    return !name.empty() && text::lower(name).find_first_not_of(allowed) == std::string::npos;
}

/// Takes ` name="value"` off the front of `rest`, if it is there.
std::optional<std::string_view> takePseudoAttribute(std::string_view& rest, std::string_view name) {
    const auto equals = rest.find('=');
    if (equals == std::string_view::npos || rest.find_first_of(whiteSpace) != 0 ||
        text::trim(rest.substr(0, equals)) != name) {
        return std::nullopt;
    }
    const auto open = rest.find_first_not_of(whiteSpace, equals + 1);
    if (open == std::string_view::npos || (rest[open] != '"' && rest[open] != '\'')) {
        return std::nullopt;
    }
    const auto close = rest.find(rest[open], open + 1);
    if (close == std::string_view::npos) {
        return std::nullopt;
    }
    const auto value = rest.substr(open + 1, close - open - 1);
    rest.remove_prefix(close + 1);
    return value;
}

/// Production 23. White space before it is not legal, but server-side templates often leave some.
Declaration readDeclaration(std::string_view content) {
    const auto start = std::min(content.find_first_not_of(whiteSpace), content.size());
    if (!content.substr(start).starts_with("<?") ||
        content.substr(start + 2, nameLength(content.substr(start + 2))) != "xml") {
        return {};
    }
    const auto close = content.find("?>", start);
    auto rest = close == std::string_view::npos ? std::string_view() : content.substr(start + 5, close - start - 5);
    const auto version = takePseudoAttribute(rest, "version").value_or("");
    const auto encoding = takePseudoAttribute(rest, "encoding");
    const auto standalone = takePseudoAttribute(rest, "standalone").value_or("no");
    if (!version.starts_with("1.") || !text::isDigits(version.substr(2)) || (encoding && !isEncodingName(*encoding)) ||
        (standalone != "yes" && standalone != "no") || !text::trim(rest).empty()) {
        throwIllFormed(1 + countLineEnds(content.substr(0, start)), "the XML declaration is invalid");
    }
    return {close + 2, encoding.value_or("")};
}

std::string fromUtf16(std::string_view bytes, bool bigEndian) {
    std::string result;
    const auto takeUnit = [&]() -> char32_t {
        if (bytes.size() < 2) {
            throwIllFormed(1 + countLineEnds(result), "the UTF-16 text ends inside a character");
        }
        const char32_t high = static_cast<unsigned char>(bytes[bigEndian ? 0 : 1]);
        const char32_t low = static_cast<unsigned char>(bytes[bigEndian ? 1 : 0]);
        bytes.remove_prefix(2);
        return (high << 8U) | low;
    };
    while (!bytes.empty()) {
        char32_t character = takeUnit();
        if (character >= 0xD800 && character <= 0xDFFF) {
            const auto second = takeUnit();
            if (character > 0xDBFF || second < 0xDC00 || second > 0xDFFF) {
                throwIllFormed(1 + countLineEnds(result), "the UTF-16 text has an unpaired surrogate");
            }
            character = 0x10000 + ((character - 0xD800) << 10U) + (second - 0xDC00);
        }
        text::appendUtf8(result, character);
    }
    return result;
}

/// Not left to iconv, whose modules small systems omit.
std::string fromLatin1(std::string_view bytes) {
    std::string result;
    for (const char byte : bytes) {
        text::appendUtf8(result, static_cast<unsigned char>(byte));
    }
    return result;
}

std::string throughIconv(std::string_view bytes, const std::string& encoding) {
    auto* const opened = isEncodingName(encoding) ? iconv_open("UTF-8", encoding.c_str()) : nullptr;
    if (opened == nullptr || reinterpret_cast<std::intptr_t>(opened) == -1) {
        throw Error(ErrorCode::BadResponse,
                    fmt::format("the XML is in the encoding \"{}\", which this system's iconv does not know",
                                text::excerpt(encoding, 40)));
    }
    const std::unique_ptr<void, int (*)(iconv_t)> converter(opened, iconv_close);

    std::string result;
    auto* input = const_cast<char*>(bytes.data());
    auto inputLeft = bytes.size();
    while (inputLeft > 0) {
        std::array<char, 16384> buffer{};
        auto* output = buffer.data();
        auto outputLeft = buffer.size();
        const bool failed =
            iconv(converter.get(), &input, &inputLeft, &output, &outputLeft) == SIZE_MAX && errno != E2BIG;
        result.append(buffer.data(), output);
        if (result.size() > maximumConverted) {
            throwOverLimit(1 + countLineEnds(result), maximumConverted, "bytes after conversion to UTF-8");
        }
        if (failed) {
            throwIllFormed(1 + countLineEnds(result), fmt::format("the bytes are not valid {}", encoding));
        }
    }
    return result;
}

std::string comparableEncoding(std::string_view name) {
    auto result = text::lower(name);
    std::erase_if(result, [](char character) { return character == '-' || character == '_'; });
    return result;
}

/// Whether `name` asks for a conversion of bytes that read as ASCII. A label of UTF-16 on such bytes is a writer's
/// mistake, and ASCII is a part of UTF-8.
bool needsConversion(std::string_view name) {
    const auto key = comparableEncoding(name);
    return !key.empty() && key != "utf8" && key != "usascii" && key != "ascii" && !key.starts_with("utf16");
}

/// XML 1.0 appendix F. RFC 7303 puts the charset parameter above the declaration, but web servers add a default one
/// without looking at the body, so here it decides only where nothing else explains the bytes.
std::string toUtf8(std::string_view bytes, std::string_view charset) {
    if (bytes.starts_with("\xEF\xBB\xBF")) {
        return std::string(bytes.substr(3));
    }
    if (bytes.starts_with("\xFE\xFF") || bytes.starts_with("\xFF\xFE")) {
        return fromUtf16(bytes.substr(2), bytes[0] == '\xFE');
    }
    if (bytes.size() >= 2 && (bytes[0] == '\0') != (bytes[1] == '\0')) {
        return fromUtf16(bytes, bytes[0] == '\0');
    }
    auto encoding = readDeclaration(bytes).encoding;
    if (!needsConversion(encoding)) {
        if (!needsConversion(charset) || text::isUtf8(bytes)) {
            return std::string(bytes);
        }
        encoding = charset;
    }
    const auto key = comparableEncoding(encoding);
    return key == "iso88591" || key == "latin1" ? fromLatin1(bytes) : throughIconv(bytes, std::string(encoding));
}

void normaliseLineEnds(std::string& content) {
    std::size_t length = 0;
    bool afterReturn = false;
    for (const char byte : content) {
        if (byte != '\n' || !afterReturn) {
            content[length++] = byte == '\r' ? '\n' : byte;
        }
        afterReturn = byte == '\r';
    }
    content.resize(length);
}

} // namespace

std::string decodeEntity(std::string_view bytes, std::string_view charset) {
    auto content = toUtf8(bytes, charset);
    normaliseLineEnds(content);
    checkCharacters(content);
    const auto end = readDeclaration(content).end;
    content.replace(0, end, countLineEnds(std::string_view(content).substr(0, end)), '\n');
    return content;
}

} // namespace xcapclient::xml
