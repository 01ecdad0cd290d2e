#include "net/encodings.hpp"

#include "common/bytes.hpp"
#include "net/xml.hpp"

#include <fmt/core.h>
#include <zlib.h>

#include <algorithm>

namespace xcapsim {
namespace {

constexpr std::string_view utf8Mark = "\xEF\xBB\xBF";

std::string littleEndian(std::uint64_t value, std::size_t length) {
    auto bytes = bigEndian(value, length);
    std::ranges::reverse(bytes);
    return toText(bytes);
}

std::u32string codePointsOf(const std::string& text) {
    std::u32string points;
    for (std::size_t at = 0; at < text.size();) {
        int length = static_cast<int>(std::min<std::size_t>(text.size() - at, 4));
        const int point = xmlGetUTF8Char(xml::chars(text) + at, &length);
        points += point < 0 ? U'\uFFFD' : static_cast<char32_t>(point);
        at += static_cast<std::size_t>(std::max(length, 1));
    }
    return points;
}

std::string declaredAs(std::string_view document, std::string_view encoding) {
    document.remove_prefix(document.starts_with(utf8Mark) ? utf8Mark.size() : 0);
    document.remove_prefix(document.starts_with("<?xml ") ? document.find("?>") + 2 : 0);
    return fmt::format(R"(<?xml version="1.0" encoding="{}"?>{})", encoding, document);
}

} // namespace

/// A fully flushed block stands alone, so a bomb costs only one compression.
std::string gzipped(const std::string& text, std::size_t repeats) {
    auto input = toBytes(text);
    z_stream stream{};
    deflateInit2(&stream, Z_DEFAULT_COMPRESSION, Z_DEFLATED, -MAX_WBITS, MAX_MEM_LEVEL, Z_DEFAULT_STRATEGY);
    Bytes block(deflateBound(&stream, input.size()) + 16);
    stream.next_in = input.data();
    stream.avail_in = static_cast<uInt>(input.size());
    stream.next_out = block.data();
    stream.avail_out = static_cast<uInt>(block.size());
    deflate(&stream, Z_FULL_FLUSH);
    block.resize(stream.total_out);
    deflateEnd(&stream);

    const auto blockCrc = crc32_z(0, input.data(), input.size());
    uLong crc = 0;
    auto member = toText(hex("1f8b08000000000000ff"));
    for (std::size_t count = 0; count < repeats; ++count) {
        member.append(block.begin(), block.end());
        crc = crc32_combine(crc, blockCrc, static_cast<z_off_t>(input.size()));
    }
    const auto finalBlock = toText(hex("0300"));
    return member + finalBlock + littleEndian(crc, 4) + littleEndian(input.size() * repeats, 4);
}

std::string inLatin1(std::string_view document) {
    std::string bytes;
    for (const std::uint32_t point : codePointsOf(declaredAs(document, "ISO-8859-1"))) {
        bytes += point <= 0xFF ? std::string(1, static_cast<char>(point)) : fmt::format("&#{};", point);
    }
    return bytes;
}

std::string inUtf16(std::string_view document) {
    auto bytes = littleEndian(0xFEFF, 2);
    for (const std::uint32_t point : codePointsOf(declaredAs(document, "UTF-16"))) {
        bytes += point <= 0xFFFF ? littleEndian(point, 2)
                                 : littleEndian(0xD7C0 + (point >> 10), 2) + littleEndian(0xDC00 + (point & 0x3FF), 2);
    }
    return bytes;
}

std::string inMarkedUtf8(std::string_view document) {
    return std::string(utf8Mark) + declaredAs(document, "UTF-8");
}

} // namespace xcapsim
