#pragma once

#include "common/switches.hpp"
#include "net/http_message.hpp"

namespace xcapsim {

/// The document's ETag (RFC 9110 8.8.3), as the quirks have it spelt and compared.
class EntityTag {
public:
    explicit EntityTag(const Switches& switches);

    /// The document has been stored with this content.
    void advance(std::string_view content);
    /// The tag of one part of the document, which changes only with that part's content.
    EntityTag ofPart(std::string_view content) const;
    /// A response with no body that carries the tag.
    Response tagged(int status) const;
    /// RFC 9110 13.1. Refuses with 412, or a read with 304.
    void requirePreconditions(const Request& request, bool documentExists) const;

private:
    std::string strongForm() const;
    std::string sentForm() const;

    const Switches& switches_;
    std::string stem_;
    std::uint64_t version_ = 0;
    std::string contentHash_;
    bool isPart_ = false;
};

} // namespace xcapsim
