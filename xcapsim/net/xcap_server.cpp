#include "net/xcap_server.hpp"

#include "net/dialect.hpp"
#include "net/nodes.hpp"
#include "net/schema.hpp"
#include "net/write_policy.hpp"
#include "net/wrong_namespace.hpp"
#include "net/xcap_error.hpp"

#include <fmt/format.h>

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
    if (uri.isAttribute()) {
        return "application/xcap-att+xml";
    }
    return uri.node->kind == NodeSelector::Kind::Element ? "application/xcap-el+xml" : "application/xcap-ns+xml";
}

Response capabilities(const XcapUri& uri) {
    const std::string document(capabilitiesDocument);
    Response response{.body = uri.node ? getNode(xml::Document(document), *uri.node) : document};
    response.headers.add("Content-Type", uri.node ? mediaTypeOf(uri) : "application/xcap-caps+xml");
    return response;
}

/// RFC 4825 8.2.2. TS 24.623 has had two names for the document's type.
void requireBodyFits(const Request& request, const XcapUri& uri) {
    const auto given = splitAt(request.headers.find("Content-Type").value_or(""), ';').front();
    const bool olderName = !uri.node && sameIgnoringCase(trim(given), "application/simservs+xml");
    if (!olderName && !sameIgnoringCase(trim(given), mediaTypeOf(uri))) {
        throw HttpError(415, "the Content-Type must be " + mediaTypeOf(uri));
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

xml::Document emptyDocument() {
    return xml::Document(fmt::format(R"(<simservs xmlns="{}"/>)", xml::simservsNs));
}

const std::string& requireExisting(const std::optional<std::string>& document) {
    if (!document) {
        throw HttpError(404, "the document does not exist");
    }
    return *document;
}

Response methodNotAllowed(const char* allowed) {
    auto response = plainResponse(405, fmt::format("this resource takes only {}", allowed));
    response.headers.set("Allow", allowed);
    return response;
}

void applySelectorQuirks(NodeSelector& selector, const Switches& switches) {
    const auto refusal = switches.number("no-selector-prefix", 400);
    for (auto& step : selector.steps) {
        if (refusal && !step.prefix.empty()) {
            throw HttpError(validStatus(*refusal), "this server takes no prefix in a node selector")
                .asProtocolError(false);
        }
        if (refusal) {
            step.match = SelectorStep::Match::Nothing;
        } else if (switches.on("selector-by-prefix")) {
            step.match = SelectorStep::Match::Prefix;
        }
    }
}

/// What the quirks keep from being read or written, whatever the document holds.
void requireOffered(const Request& request, const XcapUri& uri, const Switches& switches) {
    const bool whole = !uri.node || (uri.node->kind == NodeSelector::Kind::Element && uri.node->steps.size() == 1);
    const auto refuse = [&switches](std::string_view quirk, std::uint64_t usual, const char* reason) {
        if (const auto status = switches.number(quirk, usual)) {
            throw HttpError(validStatus(*status), reason).asProtocolError(false);
        }
    };
    if (whole && request.method != "POST") {
        refuse("single-services", 404, "this server has only single services");
    }
    if (request.isRead() && !uri.node) {
        refuse("only-root-element", 404, "this server gives only elements");
    }
    if (request.isRead() && uri.node && uri.node->kind == NodeSelector::Kind::Namespaces) {
        refuse("no-namespace-fetch", 400, "this server gives no namespace bindings");
    }
}

/// What the ETag for this URI stands for: the document or, under the quirk service-etags, the service around the node.
DocumentVersion taggedPart(const DocumentVersion& version, const XcapUri& uri, const Switches& switches) {
    if (!switches.on("service-etags") || !switches.on("single-services") || !version.text || !uri.node) {
        return version;
    }
    if (uri.node->steps.size() == 1) {
        return {version.text, version.etag.ofPart("")};
    }
    auto selector = *uri.node;
    selector.steps.resize(2);
    const xml::Document document(*version.text);
    auto* service = selector.element(document);
    const auto text = service != nullptr ? std::optional(xml::serialise(service)) : std::nullopt;
    return {text, version.etag.ofPart(text.value_or(""))};
}

} // namespace

XcapServer::XcapServer(XcapSettings settings, Switches& switches)
    : settings_(std::move(settings)), switches_(switches), primary_{std::nullopt, EntityTag(switches)},
      replica_(switches), password_(switches) {}

Response XcapServer::handleAsOf(const Request& request, Replica::Clock::time_point time) {
    changeTime_ = time;
    try {
        return route(request);
    } catch (const HttpError& refusal) {
        return refusal.response();
    }
}

void XcapServer::load(std::string_view text) {
    const xml::Document parsed(text);
    storeEverywhere(parsed.wasUtf8() ? std::string(text) : parsed.text());
    passwordMarked_ = false;
    dialect_.clear();
}

void XcapServer::resume(std::optional<std::string> text) {
    primary_.text = std::move(text);
    primary_.etag.advance(primary_.text.value_or(""));
    dialect_ = dialectOf(switches_);
}

void XcapServer::touch() {
    changeTime_ = Replica::Clock::now();
    store(primary_.text);
}

void XcapServer::edit(const Edit& change) {
    if (document()) {
        changeTime_ = Replica::Clock::now();
        xml::Document parsed(*primary_.text);
        change(parsed);
        store(parsed.text());
    }
}

const std::optional<std::string>& XcapServer::document() {
    if (const auto dialect = dialectOf(switches_); primary_.text && dialect != dialect_) {
        storeEverywhere(reshape(*primary_.text, switches_));
        dialect_ = dialect;
    }
    if (!passwordMarked_ && password_.enabled()) {
        passwordMarked_ = true;
        edit(BarringPassword::markRequired);
        replica_.catchUp();
    }
    return primary_.text;
}

Response XcapServer::route(const Request& request) {
    auto uri = XcapUri::parse(request.originForm(), settings_.root);
    if (uri.isCapabilities()) {
        return request.isRead() ? capabilities(uri) : methodNotAllowed("GET");
    }
    const auto user = requireUser(request, uri);
    if (uri.node) {
        applySelectorQuirks(*uri.node, switches_);
    }
    if (request.isRead()) {
        password_.verify(user);
        return get(request, uri);
    }
    if (uri.node && uri.node->kind == NodeSelector::Kind::Namespaces) {
        return methodNotAllowed("GET");
    }
    if (request.method == "POST" && password_.enabled()) {
        password_.verify(user);
        password_.change(user, request.body);
        return {};
    }
    if (request.method == "PUT") {
        return put(request, uri, user);
    }
    return request.method == "DELETE" ? remove(request, uri, user) : methodNotAllowed("GET, PUT, DELETE");
}

bool XcapServer::hasDocument(const std::string& identity) const {
    if (const auto number = switches_.value("number-identity")) {
        return identity == (number->empty() ? "tel:+15555550100" : *number);
    }
    return switches_.on("last-identity") ? identity == settings_.lastUser
                                         : std::ranges::count(settings_.users, identity) != 0;
}

Xui XcapServer::requireUser(const Request& request, const XcapUri& uri) const {
    const auto xui = uri.simservsUser();
    if (!xui) {
        throw HttpError(404,
                        fmt::format("the document is {}/simservs.ngn.etsi.org/users/XUI/simservs.xml", settings_.root))
            .asProtocolError();
    }
    auto user = Xui::parse(*xui);
    // Such a server decodes the path as if it were a form, where + stands for a space.
    const bool misread =
        switches_.on("plus-escaped") && request.target.find('+') < request.target.find("/simservs.xml");
    if (!hasDocument(user.identity) || misread) {
        throw HttpError(switches_.on("guess-403") ? 403 : 404, "there is no such user").asProtocolError();
    }
    return user;
}

/// RFC 4825 8.3.
Response XcapServer::get(const Request& request, const XcapUri& uri) {
    requireOffered(request, uri, switches_);
    document(); // applies the quirks that were switched on since the last request
    const auto seen = replica_.read(primary_, Replica::Clock::now());
    const auto& text = requireExisting(seen.text);
    auto body = uri.node ? getNode(xml::Document(text), *uri.node) : text;
    if (uri.isAttribute() && switches_.on("bare-attribute")) {
        body = body.substr(1, body.size() - 2);
    }
    const auto etag = taggedPart(seen, uri, switches_).etag;
    etag.requirePreconditions(request, true);
    auto response = etag.tagged(200);
    response.headers.add("Content-Type", mediaTypeOf(uri));
    response.headers.add("Cache-Control", "no-cache");
    response.body = std::move(body);
    return response;
}

/// RFC 4825 8.2.
Response XcapServer::put(const Request& request, const XcapUri& uri, const Xui& user) {
    const bool existed = document().has_value();
    if (uri.node && !existed) {
        throw conflict(Conflict::NoParent, "the document does not exist");
    }
    requireBodyFits(request, uri);
    requireWriteAllowed(request, uri, user);
    if (!uri.node) {
        auto changed = parseDocumentBody(request.body);
        commit(changed, request, uri, user);
        return primary_.etag.tagged(existed ? 200 : 201);
    }
    const bool bare = uri.isAttribute() && switches_.on("bare-attribute");
    xml::Document changed(*primary_.text);
    const auto result = putNode(changed, *uri.node, bare ? xml::quote(request.body) : request.body);
    commit(changed, request, uri, user);
    return taggedPart(primary_, uri, switches_).etag.tagged(result == PutResult::Created ? 201 : 200);
}

/// RFC 4825 8.4.
Response XcapServer::remove(const Request& request, const XcapUri& uri, const Xui& user) {
    xml::Document changed(requireExisting(document()));
    requireWriteAllowed(request, uri, user);
    if (!uri.node) {
        if (switches_.on("wrong-namespace")) {
            correctNamespaces(changed.root());
        }
        if (acceptsChange(changed, emptyDocument(), user)) {
            if (writeObserver_) {
                writeObserver_({request, changed, nullptr});
            }
            store(std::nullopt);
            ++writes_;
        }
        return {};
    }
    deleteNode(changed, *uri.node);
    commit(changed, request, uri, user);
    return taggedPart(primary_, uri, switches_).etag.tagged(200);
}

/// The password is checked as early as a server could, to catch a client that retries with a wrong one.
void XcapServer::requireWriteAllowed(const Request& request, const XcapUri& uri, const Xui& user) {
    requireOffered(request, uri, switches_);
    const auto part = taggedPart(primary_, uri, switches_);
    part.etag.requirePreconditions(request, part.text.has_value());
    const auto refusal = refusalOfForm(uri, switches_);
    const int status = refusal ? refusal->response().status : 200;
    if (status != 405 && status != 415 && status != 501) {
        password_.verify(user);
    }
    if (refusal) {
        throw HttpError(*refusal);
    }
}

/// Throws an HttpError. False under the fault store-nothing, where the server only pretends to accept.
bool XcapServer::acceptsChange(const xml::Document& before, const xml::Document& after, const Xui& user) {
    requireNoNewViolation(before, after);
    password_.requireFor(user, before, after);
    requireAcceptable(before, after, switches_);
    return !switches_.consume("store-nothing");
}

void XcapServer::commit(xml::Document& changed, const Request& request, const XcapUri& uri, const Xui& user) {
    const auto before = primary_.text ? xml::Document(*primary_.text) : emptyDocument();
    // A server that confuses the namespaces takes both, and stores its own.
    const auto confused = switches_.value("wrong-namespace");
    if (confused) {
        correctNamespaces(before.root());
        correctNamespaces(changed.root());
    }
    if (!acceptsChange(before, changed, user)) {
        return;
    }
    if (writeObserver_) {
        writeObserver_({request, before, &changed});
    }
    const bool altered = alterWrite(before, changed, uri, settings_.homeDomain, switches_);
    if (confused) {
        confuseNamespaces(changed.root(), *confused);
    }
    store(uri.node || altered || confused ? changed.text() : request.body);
    ++writes_;
}

void XcapServer::store(std::optional<std::string> text) {
    if (keeper_) {
        keeper_(text);
    }
    replica_.noteWrite(primary_, changeTime_);
    primary_.text = std::move(text);
    primary_.etag.advance(primary_.text.value_or(""));
}

/// For what the test puts in place, which the replica shows at once.
void XcapServer::storeEverywhere(std::string text) {
    store(std::move(text));
    replica_.catchUp();
}

} // namespace xcapsim
