#include "run/evidence/message_text.hpp"

#include "net/digest.hpp"
#include "net/xml.hpp"

#include <fmt/format.h>
#include <microhttpd.h>
#include <zlib.h>

namespace xcapsim::run::evidence {
namespace {

/// Nothing unless it is gzip, and at most 1 MiB once unpacked.
std::optional<std::string> gunzipped(const std::string& body) {
    auto input = toBytes(body);
    Bytes output(std::size_t{1} << 20);
    z_stream stream{};
    inflateInit2(&stream, MAX_WBITS + 16);
    stream.next_in = input.data();
    stream.avail_in = static_cast<uInt>(input.size());
    stream.next_out = output.data();
    stream.avail_out = static_cast<uInt>(output.size());
    const bool whole = inflate(&stream, Z_FINISH) == Z_STREAM_END;
    output.resize(stream.total_out);
    inflateEnd(&stream);
    return whole ? std::optional(toText(output)) : std::nullopt;
}

/// Decoded first, so that it can be read, and so that the mask sees what it holds.
void addBody(MessageText& text, const Headers& headers, std::string body, const Mask& mask) {
    if (auto plain = headers.find("Content-Encoding") == "gzip" ? gunzipped(body) : std::nullopt) {
        text.remark = fmt::format("sent as {} bytes of gzip", body.size());
        body = std::move(*plain);
    }
    if (!xml::isUtf8(body)) {
        text.remark += text.remark.empty() ? "not UTF-8" : ", and not UTF-8";
        try {
            body = xml::Document(body).text();
            text.remark += ": converted for this report";
        } catch (const xml::ParseError&) {
            std::erase(body, '\0');
            text.remark += ": shown as far as it is text";
        }
    }
    text.body = mask.text(body);
}

std::vector<Header> maskedHeaders(const Headers& headers, Server server, const Mask& mask) {
    std::vector<Header> fields;
    for (const auto& field : headers.all()) {
        fields.push_back({mask.text(field.name), mask.header(field, server)});
    }
    return fields;
}

/// The node selector, or else the document's name.
std::string resourceOf(std::string path) {
    path = path.substr(0, path.find('?'));
    try {
        path = percentDecode(path);
    } catch (const HttpError&) {
        return path;
    }
    if (const auto separator = path.find("/~~/"); separator != std::string::npos) {
        return path.substr(separator + 4);
    }
    return path.ends_with("/simservs.xml") ? "simservs.xml" : path;
}

std::string_view credentialsIn(const Message& message) {
    try {
        const auto credentials = DigestCredentials::of(message.request);
        if (!credentials) {
            return message.request.headers.find("Authorization") ? " (not Digest)" : "";
        }
        if (message.server == Server::Xcap) {
            return " (Digest)";
        }
        return credentials->has("auts")               ? " (AUTS)"
               : credentials->get("response").empty() ? " (identity)"
                                                      : " (AKA response)";
    } catch (const HttpError&) {
        return " (malformed Digest)";
    }
}

} // namespace

MessageText requestText(const Message& message, const Mask& mask) {
    const auto& request = message.request;
    MessageText text{.label =
                         mask.text(fmt::format("{} {}{}", request.method, resourceOf(mask.text(request.originForm())),
                                               credentialsIn(message))),
                     .firstLine = mask.text(request.method + ' ' + request.target),
                     .headers = maskedHeaders(request.headers, message.server, mask)};
    if (request.method == "POST" && !request.body.empty()) {
        text.remark = fmt::format("{} bytes left out: on Ut, a POST carries a new password", request.body.size());
    } else {
        addBody(text, request.headers, request.body, mask);
    }
    return text;
}

MessageText responseText(const Message& message, const Mask& mask) {
    const auto& response = message.response;
    const auto note = response.note.empty() ? "" : fmt::format(" ({})", mask.text(response.note));
    if (response.isWithheld()) {
        return {.label = "no response" + note, .firstLine = "No response was sent."};
    }
    const auto status =
        fmt::format("{} {}", response.status, MHD_get_reason_phrase_for(static_cast<unsigned>(response.status)));
    MessageText text{
        .label = status + note, .firstLine = status, .headers = maskedHeaders(response.headers, message.server, mask)};
    if (message.request.method != "HEAD") {
        addBody(text, response.headers, response.body, mask);
    }
    return text;
}

} // namespace xcapsim::run::evidence
