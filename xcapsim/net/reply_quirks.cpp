#include "net/reply_quirks.hpp"

#include "net/dialect.hpp"
#include "net/encodings.hpp"
#include "net/xml.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace xcapsim {
namespace {

std::string deeplyNested(std::uint64_t depth) {
    std::string opening;
    std::string closing;
    for (std::uint64_t level = 1; level < std::min<std::uint64_t>(depth, 10'000'000); ++level) {
        opening += "<a>";
        closing += "</a>";
    }
    return fmt::format(R"(<simservs xmlns="{}">{}{}</simservs>)", xml::simservsNs, opening, closing);
}

/// Only whole XML documents can say what their encoding is.
void encodeBody(Response& response, const Switches& switches) {
    const auto type = response.headers.find("Content-Type");
    if (type != "application/vnd.etsi.simservs+xml" && type != "application/xcap-error+xml") {
        return;
    }
    if (type == "application/vnd.etsi.simservs+xml") {
        response.body = respell(response.body, switches);
    }
    if (switches.on("utf-16")) {
        response.body = inUtf16(response.body);
    } else if (switches.on("latin-1")) {
        response.body = inLatin1(response.body);
    } else if (switches.on("bom")) {
        response.body = inMarkedUtf8(response.body);
    }
}

void applyOversizeFaults(Response& response, const Switches& switches) {
    if (const auto depth = switches.number("deep-nesting", 100'000)) {
        response.body = deeplyNested(*depth);
        response.headers.remove("Content-Encoding");
    } else if (switches.on("gzip-bomb")) {
        response.body = gzipped(std::string(std::size_t{1} << 20, ' '), 1024);
        response.headers.set("Content-Encoding", "gzip");
    } else if (switches.on("endless-body")) {
        response.delivery = Delivery::EndlessBody;
    } else if (switches.on("endless-headers")) {
        response.delivery = Delivery::EndlessHeaders;
    } else if (switches.on("trickle")) {
        response.delivery = Delivery::Trickle;
    }
}

} // namespace

void applyReplyQuirks(Response& response, const Request& request, const Switches& switches) {
    if (response.isWithheld()) {
        return;
    }
    if (request.method == "PUT" && response.status < 300) {
        response.status = switches.on("put-204") ? 204 : switches.on("put-201") ? 201 : response.status;
        if (switches.on("no-put-etag")) {
            response.headers.remove("ETag");
        }
    }
    if (!response.body.empty()) {
        encodeBody(response, switches);
        if (switches.on("wrong-content-type")) {
            response.headers.set("Content-Type", "text/html");
        }
        if (switches.on("gzip")) {
            response.body = gzipped(response.body);
            response.headers.add("Content-Encoding", "gzip");
        }
        if (switches.on("chunked")) {
            response.delivery = Delivery::Chunked;
        }
    }
    applyOversizeFaults(response, switches);
}

} // namespace xcapsim
