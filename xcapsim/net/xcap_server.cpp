#include "net/xcap_server.hpp"

#include "common/crypto.hpp"
#include "net/nodes.hpp"
#include "net/schema.hpp"
#include "net/xcap_error.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace xcapsim {
namespace {

/// RFC 4825 12: every server has this document.
constexpr std::string_view capabilitiesDocument = R"(<?xml version="1.0" encoding="UTF-8"?>
<xcap-caps xmlns="urn:ietf:params:xml:ns:xcap-caps">
  <auids><auid>xcap-caps</auid><auid>simservs.ngn.etsi.org</auid></auids>
  <namespaces>
    <namespace>urn:ietf:params:xml:ns:xcap-caps</namespace>
    <namespace>urn:ietf:params:xml:ns:common-policy</namespace>
    <namespace>http://uri.etsi.org/ngn/params/xml/simservs/xcap</namespace>
  </namespaces>
</xcap-caps>
)";

std::string mediaTypeOf(const XcapUri& uri) {
    if (!uri.node) {
        return "application/vnd.etsi.simservs+xml";
    }
    if (uri.node->kind == NodeSelector::Kind::Attribute) {
        return "application/xcap-att+xml";
    }
    return uri.node->kind == NodeSelector::Kind::Element ? "application/xcap-el+xml" : "application/xcap-ns+xml";
}

/// RFC 4825 8.2.2. TS 24.623 has had two names for the document's type.
void requireBodyFits(const Request& request, const XcapUri& uri) {
    const auto given = splitAt(request.headers.find("Content-Type").value_or(""), ';').front();
    const bool olderName = !uri.node && sameIgnoringCase(trim(given), "application/simservs+xml");
    if (!olderName && !sameIgnoringCase(trim(given), mediaTypeOf(uri))) {
        throw Refusal(415, "the Content-Type must be " + mediaTypeOf(uri));
    }
    if (!xml::isUtf8(request.body)) {
        throw conflict(Conflict::NotUtf8, "the body is not in UTF-8");
    }
}

xml::Document parseDocumentBody(std::string_view body) {
    try {
        xml::Document document(body);
        if (!document.wasUtf8()) {
            throw conflict(Conflict::NotUtf8, "the document declares another encoding than UTF-8");
        }
        return document;
    } catch (const xml::ParseError& error) {
        throw conflict(Conflict::NotWellFormed, error.what());
    }
}

enum class TagComparison { Strong, Weak };

/// RFC 9110 8.8.3.2 and 13.1.
bool listsTag(std::string_view header, std::string_view etag, TagComparison comparison) {
    return std::ranges::any_of(splitAt(header, ','), [etag, comparison](std::string_view tag) {
        tag = trim(tag);
        tag.remove_prefix(comparison == TagComparison::Weak && tag.starts_with("W/") ? 2 : 0);
        return tag == "*" || tag == etag;
    });
}

Response methodNotAllowed(const char* allowed) {
    auto response = plainResponse(405, fmt::format("this resource takes only {}", allowed));
    response.headers.add("Allow", allowed);
    return response;
}

} // namespace

XcapServer::XcapServer(std::string root, std::vector<std::string> users)
    : root_(std::move(root)), users_(std::move(users)), etagStem_(toHex(randomBytes(4))) {}

Response XcapServer::handle(const Request& request) {
    try {
        return route(request);
    } catch (const Refusal& refusal) {
        return refusal.response();
    }
}

void XcapServer::load(std::string_view text) {
    const xml::Document document(text);
    store(document.wasUtf8() ? std::string(text) : document.text());
}

Response XcapServer::route(const Request& request) {
    const auto uri = XcapUri::parse(request.originForm(), root_);
    const bool reading = request.method == "GET" || request.method == "HEAD";
    if (uri.isCapabilities() && !uri.node) {
        Response response{.body = std::string(capabilitiesDocument)};
        response.headers.add("Content-Type", "application/xcap-caps+xml");
        return reading ? response : methodNotAllowed("GET");
    }
    const auto user = uri.simservsUser();
    if (!user) {
        throw Refusal(404, fmt::format("the document is {}/simservs.ngn.etsi.org/users/XUI/simservs.xml", root_))
            .asOffence();
    }
    if (std::ranges::find(users_, *user) == users_.end()) {
        throw Refusal(404, "there is no such user").asOffence();
    }
    if (reading) {
        return get(request, uri);
    }
    if (uri.node && uri.node->kind == NodeSelector::Kind::Namespaces) {
        return methodNotAllowed("GET");
    }
    if (request.method == "PUT") {
        return put(request, uri);
    }
    return request.method == "DELETE" ? remove(request, uri) : methodNotAllowed("GET, PUT, DELETE");
}

/// RFC 4825 8.3.
Response XcapServer::get(const Request& request, const XcapUri& uri) const {
    auto body = uri.node ? getNode(xml::Document(existingDocument()), *uri.node) : existingDocument();
    requirePreconditions(request);
    auto response = tagged(200);
    response.headers.add("Content-Type", mediaTypeOf(uri));
    response.headers.add("Cache-Control", "no-cache");
    response.body = std::move(body);
    return response;
}

/// RFC 4825 8.2.
Response XcapServer::put(const Request& request, const XcapUri& uri) {
    if (uri.node && !document_) {
        throw conflict(Conflict::NoParent, "the document does not exist");
    }
    requireBodyFits(request, uri);
    requirePreconditions(request);
    if (!uri.node) {
        const bool existed = document_.has_value();
        const auto document = parseDocumentBody(request.body);
        requireNoNewViolation(existed ? findViolations(xml::Document(*document_)) : std::vector<Violation>(), document);
        store(request.body);
        return tagged(existed ? 200 : 201);
    }
    xml::Document document(*document_);
    auto before = findViolations(document);
    const auto result = putNode(document, *uri.node, request.body);
    requireNoNewViolation(std::move(before), document);
    store(document.text());
    return tagged(result == PutResult::Created ? 201 : 200);
}

/// RFC 4825 8.4.
Response XcapServer::remove(const Request& request, const XcapUri& uri) {
    xml::Document document(existingDocument());
    requirePreconditions(request);
    if (!uri.node) {
        store(std::nullopt);
        return {};
    }
    auto before = findViolations(document);
    deleteNode(document, *uri.node);
    requireNoNewViolation(std::move(before), document);
    store(document.text());
    return tagged(200);
}

/// RFC 4825 8.2.6: every node has its document's ETag, even one that does not exist yet.
void XcapServer::requirePreconditions(const Request& request) const {
    const auto match = request.headers.find("If-Match");
    if (match && !(document_ && listsTag(*match, etag(), TagComparison::Strong))) {
        throw Refusal(412, "If-Match does not name the document's ETag");
    }
    const auto noneMatch = request.headers.find("If-None-Match");
    if (noneMatch && document_ && listsTag(*noneMatch, etag(), TagComparison::Weak)) {
        const bool reading = request.method == "GET" || request.method == "HEAD";
        throw reading ? Refusal(tagged(304)) : Refusal(412, "If-None-Match names the document's ETag");
    }
}

const std::string& XcapServer::existingDocument() const {
    if (!document_) {
        throw Refusal(404, "the document does not exist");
    }
    return *document_;
}

void XcapServer::store(std::optional<std::string> text) {
    document_ = std::move(text);
    ++version_;
}

std::string XcapServer::etag() const {
    return fmt::format("\"{}-{}\"", etagStem_, version_);
}

Response XcapServer::tagged(int status) const {
    Response response{.status = status};
    response.headers.add("ETag", etag());
    return response;
}

} // namespace xcapsim
