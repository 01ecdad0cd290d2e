#include "net/entity_tag.hpp"

#include "common/crypto.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace xcapsim {
namespace {

bool listsTag(std::string_view header, std::string_view etag) {
    return std::ranges::any_of(splitAt(header, ','),
                               [etag](std::string_view tag) { return trim(tag) == "*" || trim(tag) == etag; });
}

} // namespace

EntityTag::EntityTag(const Switches& switches) : switches_(switches), stem_(toHex(randomBytes(4))) {}

void EntityTag::advance(std::string_view content) {
    ++version_;
    contentHash_ = hashHex(Hash::Sha256, content).substr(0, 32);
}

EntityTag EntityTag::ofPart(std::string_view content) const {
    auto part = *this;
    part.advance(content);
    part.isPart_ = true;
    return part;
}

Response EntityTag::tagged(int status) const {
    Response response{.status = status};
    if (!switches_.on("no-etag")) {
        response.headers.add("ETag", sentForm());
    }
    return response;
}

/// RFC 4825 8.2.6: every node has its document's ETag, even one that does not exist yet.
void EntityTag::requirePreconditions(const Request& request, bool documentExists) const {
    const bool echoed = switches_.on("weak-etag-echo") || switches_.on("unquoted-etag-echo");
    const auto match = request.headers.find("If-Match");
    if (match && !(documentExists && listsTag(*match, echoed ? sentForm() : strongForm()))) {
        throw HttpError(412, "If-Match does not name the document's ETag");
    }
    const auto noneMatch = request.headers.find("If-None-Match");
    if (noneMatch && documentExists &&
        (listsTag(*noneMatch, strongForm()) || listsTag(*noneMatch, "W/" + strongForm()))) {
        throw request.isRead() ? HttpError(tagged(304)) : HttpError(412, "If-None-Match names the document's ETag");
    }
}

std::string EntityTag::strongForm() const {
    if ((isPart_ || switches_.on("hash-etag")) && !switches_.on("fixed-etag")) {
        return fmt::format("\"{}\"", contentHash_);
    }
    return fmt::format("\"{}-{}\"", stem_, switches_.on("fixed-etag") ? 0 : version_);
}

std::string EntityTag::sentForm() const {
    auto tag = strongForm();
    if (switches_.on("weak-etag") || switches_.on("weak-etag-echo")) {
        return "W/" + tag;
    }
    if (switches_.on("unquoted-etag") || switches_.on("unquoted-etag-echo")) {
        std::erase(tag, '"');
    }
    return tag;
}

} // namespace xcapsim
