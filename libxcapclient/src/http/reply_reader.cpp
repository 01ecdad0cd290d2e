#include "http/reply_reader.hpp"

#include "text/text.hpp"

#include <array>
#include <fmt/format.h>
#include <memory>

#define ZLIB_CONST
#include <zlib.h>

namespace xcapclient::http {
namespace {

constexpr int gzipOrZlibFormat = MAX_WBITS + 32;
constexpr int rawDeflateFormat = -MAX_WBITS;
constexpr std::size_t maxCodings = 2;

/// No value where `packed` is damaged or cut short.
std::optional<std::string> inflated(std::string_view packed, int format) {
    z_stream stream{};
    if (inflateInit2(&stream, format) != Z_OK) {
        throw std::bad_alloc();
    }
    const std::unique_ptr<z_stream, decltype(&inflateEnd)> release(&stream, inflateEnd);
    stream.next_in = reinterpret_cast<const Bytef*>(packed.data());
    stream.avail_in = static_cast<uInt>(packed.size());

    std::string plain;
    std::array<char, 16384> buffer{};
    while (true) {
        stream.next_out = reinterpret_cast<Bytef*>(buffer.data());
        stream.avail_out = static_cast<uInt>(buffer.size());
        const int result = inflate(&stream, Z_NO_FLUSH);
        if (result != Z_OK && result != Z_STREAM_END) {
            return std::nullopt;
        }
        const auto size = buffer.size() - stream.avail_out;
        if (plain.size() + size > maxBodySize) {
            throw Error(ErrorCode::BadResponse, fmt::format("{} once it is decompressed", bodyTooLarge));
        }
        plain.append(buffer.data(), size);
        if (result == Z_STREAM_END) {
            if (stream.avail_in == 0) {
                return plain;
            }
            inflateReset(&stream); // RFC 1952 2.2: one member may follow another
        }
    }
}

std::string decoded(std::string_view body, std::string_view coding) {
    if (coding != "gzip" && coding != "x-gzip" && coding != "deflate") {
        throw Error(ErrorCode::BadResponse,
                    fmt::format("its Content-Encoding \"{}\" is not supported", text::excerpt(coding)));
    }
    auto plain = inflated(body, gzipOrZlibFormat);
    if (!plain && coding == "deflate") {
        plain = inflated(body, rawDeflateFormat); // RFC 9110 8.4.1.2: some leave the zlib wrapper out
    }
    if (!plain) {
        throw Error(ErrorCode::BadResponse, fmt::format("its {} body is damaged or cut short", coding));
    }
    return std::move(*plain);
}

/// In the order in which they are to be undone.
std::vector<std::string> codingsOf(const Response& response) {
    std::vector<std::string> codings;
    for (const auto value : response.all("Content-Encoding")) {
        for (const auto part : text::split(value, ',')) {
            auto coding = text::lower(text::trim(part));
            // Some servers mistake this header for the place of the charset.
            if (!coding.empty() && coding != "identity" && coding != "none" && coding != "utf-8") {
                codings.insert(codings.begin(), std::move(coding));
            }
            if (codings.size() > maxCodings) {
                throw Error(ErrorCode::BadResponse,
                            fmt::format("it has more content codings than the limit of {}", maxCodings));
            }
        }
    }
    return codings;
}

} // namespace

void ReplyReader::addLine(std::string_view line) {
    headerSize_ += line.size();
    if (headerSize_ > maxHeaderSize) {
        throw Error(ErrorCode::BadResponse, headersTooLarge);
    }
    auto& headers = response_.headers;
    const auto content = text::trim(line);
    if (line.starts_with("HTTP/")) {
        headers.clear(); // those of an interim reply
        hasHead_ = false;
    } else if (content.empty()) {
        hasHead_ = true;
    } else if (line.starts_with(' ') || line.starts_with('\t')) {
        if (!headers.empty()) { // RFC 9112 5.2: a folded line
            auto& value = headers.back().value;
            value.append(value.empty() ? "" : " ").append(content);
        }
    } else if (const auto colon = content.find(':'); colon != std::string_view::npos) {
        headers.push_back(
            {std::string(text::trim(content.substr(0, colon))), std::string(text::trim(content.substr(colon + 1)))});
    }
}

void ReplyReader::addBody(std::string_view bytes) {
    if (response_.body.size() + bytes.size() > maxBodySize) {
        throw Error(ErrorCode::BadResponse, bodyTooLarge);
    }
    response_.body.append(bytes);
}

Response ReplyReader::finish(int status) && {
    response_.status = status;
    if (!response_.body.empty()) {
        for (const auto& coding : codingsOf(response_)) {
            auto plain = decoded(response_.body, coding);
            if (!response_.encodedBody) {
                response_.encodedBody = std::move(response_.body);
            }
            response_.body = std::move(plain);
        }
    }
    return std::move(response_);
}

} // namespace xcapclient::http
