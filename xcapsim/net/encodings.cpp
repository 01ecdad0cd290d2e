#include "net/encodings.hpp"

#include "common/bytes.hpp"
#include "common/output.hpp"

#include <fmt/format.h>
#include <libxml/parser.h>
#include <libxml/xmlIO.h>
#include <zlib.h>

#include <algorithm>
#include <stdexcept>

namespace xcapsim {
namespace {

constexpr std::string_view utf8Mark = "\xEF\xBB\xBF";

std::string declaredAs(std::string_view document, std::string_view encoding) {
    document.remove_prefix(document.starts_with(utf8Mark) ? utf8Mark.size() : 0);
    document.remove_prefix(document.starts_with("<?xml ") ? document.find("?>") + 2 : 0);
    return fmt::format(R"(<?xml version="1.0" encoding="{}"?>{})", encoding, document);
}

/// The text is not parsed, since a quirk may have made it ill-formed. libxml2 writes a character that the encoding
/// lacks as a character reference, and starts UTF-16 with a byte order mark.
std::string convertedTo(const char* encoding, std::string_view document) {
    const auto text = validUtf8(declaredAs(document, encoding));
    const auto append = [](void* output, const char* bytes, int length) {
        static_cast<std::string*>(output)->append(bytes, static_cast<std::size_t>(length));
        return length;
    };
    std::string converted;
    xmlInitParser();
    auto* buffer = xmlOutputBufferCreateIO(append, nullptr, &converted, xmlFindCharEncodingHandler(encoding));
    xmlOutputBufferWrite(buffer, static_cast<int>(text.size()), text.data());
    if (xmlOutputBufferClose(buffer) < 0) {
        throw std::runtime_error(fmt::format("cannot convert the document to {}", encoding));
    }
    return converted;
}

} // namespace

/// zlib compresses the text once, into a fully flushed block, which can be repeated as it is. Letting zlib write the
/// whole file would take seconds for the gibibyte of gzip-bomb, so the header and the trailer are written here.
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
    return member + finalBlock + toText(littleEndian(crc, 4)) + toText(littleEndian(input.size() * repeats, 4));
}

std::string inLatin1(std::string_view document) {
    return convertedTo("ISO-8859-1", document);
}

std::string inUtf16(std::string_view document) {
    return convertedTo("UTF-16", document);
}

std::string inMarkedUtf8(std::string_view document) {
    return std::string(utf8Mark) + declaredAs(document, "UTF-8");
}

} // namespace xcapsim
