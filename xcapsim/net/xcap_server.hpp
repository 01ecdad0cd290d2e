#pragma once

#include "net/http_message.hpp"
#include "net/xcap_uri.hpp"

namespace xcapsim {

/// RFC 4825 for one subscriber's simservs document. The caller has authenticated the request.
class XcapServer {
public:
    /// `root` is the path of the XCAP root, with no closing slash. The document is found under each of `users`.
    XcapServer(std::string root, std::vector<std::string> users);

    Response handle(const Request& request);

    /// Replaces the document, which need not be valid. Throws xml::ParseError.
    void load(std::string_view text);
    /// In UTF-8; nothing once it has been deleted.
    const std::optional<std::string>& document() const { return document_; }

private:
    Response route(const Request& request);
    Response get(const Request& request, const XcapUri& uri) const;
    Response put(const Request& request, const XcapUri& uri);
    Response remove(const Request& request, const XcapUri& uri);

    void requirePreconditions(const Request& request) const;
    const std::string& existingDocument() const;
    void store(std::optional<std::string> text);
    std::string etag() const;
    Response tagged(int status) const;

    std::string root_;
    std::vector<std::string> users_;
    std::optional<std::string> document_;
    std::string etagStem_;
    std::uint64_t version_ = 0;
};

} // namespace xcapsim
