#include "write/raw_access.hpp"

#include "simservs/names.hpp"
#include "simservs/number.hpp"
#include "text/text.hpp"
#include "write/replica.hpp"
#include "write/snapshot.hpp"
#include "write/verdict.hpp"
#include "write/write_time.hpp"

#include <algorithm>
#include <fmt/format.h>

namespace xcapclient::write::raw {
namespace {

using Target = xcap::Selector::Target;

/// A server may respell a number, and write out a flag that has its default value.
void undoRespelling(xml::Node& node) {
    if (node.is(simservs::ss("target"))) {
        node.setText(simservs::partyKey(node.text()));
    } else if ((node.is(simservs::cp("one")) || node.is(simservs::cp("except"))) && node.attribute("id")) {
        node.setAttribute("id", simservs::partyKey(*node.attribute("id")));
    }
    std::erase_if(node.children, [](const xml::Node& child) {
        return std::ranges::any_of(simservs::forwardingFlags, [&child](const auto& flag) {
            return child.is(simservs::ss(flag.name)) && simservs::parseBoolean(child.text()) == flag.byDefault;
        });
    });
    std::ranges::for_each(node.children, undoRespelling);
}

/// An attribute's value may be given with its quotes or without.
std::string withQuotes(std::string_view value) {
    value = text::trim(value);
    const bool hasThem = value.size() >= 2 && (value.front() == '"' || value.front() == '\'');
    return hasThem ? std::string(value) : xml::quoted(value);
}

/// Equal for two spellings of one node.
std::string meaningOf(std::string_view body, Target target, const std::string& charset = {}) {
    if (target == Target::Attribute) {
        return simservs::canonical(xml::parse(fmt::format("<a b={}/>", withQuotes(body)), {{}, charset}).root);
    }
    auto node = xml::parse(body, {simservs::usualBindings(), charset}).root;
    undoRespelling(node);
    return simservs::canonical(node);
}

/// No value for a node that is not there. One that cannot be parsed, and may be about to be mended, is its bytes.
std::optional<std::string> meaningIfAny(const std::optional<xcap::Reply>& node, Target target) {
    try {
        return node ? std::optional(meaningOf(node->body, target, node->charset)) : std::nullopt;
    } catch (const Error&) {
        return node->body;
    }
}

/// For a node of a document that is known to be there.
std::optional<xcap::Reply> nodeIn(xcap::Reply reply, const xcap::Remote& remote) {
    if (reply.status == 404) {
        return std::nullopt;
    }
    if (reply.status == 400 || reply.status == 409 || reply.status == 500) {
        throw Error(ErrorCode::Rejected, fmt::format("reading the node: {} answered {}; check the selector",
                                                     remote.host(), reply.describe()));
    }
    if (!reply.ok()) {
        throw remote.failure(reply, "reading the node");
    }
    return reply;
}

bool isPlainUtf8(std::string_view body) {
    const auto declaration = text::lower(body.starts_with("<?xml") ? body.substr(0, body.find("?>")) : "");
    return text::trim(body).starts_with('<') && xml::isCharacterData(body) &&
           (declaration.find("encoding") == std::string::npos || declaration.find("utf-8") != std::string::npos);
}

[[noreturn]] void throwRefusal(const xcap::Remote& remote, const xcap::Reply& reply) {
    const auto answer = fmt::format("writing the node: {} answered {}", remote.host(), reply.describe());
    if (reply.isPasswordFault()) {
        throw Error(ErrorCode::Password, answer + "; check the barring password");
    }
    if (reply.status == 412) {
        throw Error(ErrorCode::Conflict, answer + "; another device has changed the document, so look at it again");
    }
    if (reply.status == 403 || reply.status < 400 || reply.unavailable()) {
        throw remote.failure(reply, "writing the node");
    }
    throw Error(reply.status == 404 ? ErrorCode::NotProvisioned : ErrorCode::Rejected, answer);
}

Error rawUnconfirmed(std::string_view cause) {
    return {ErrorCode::Unconfirmed,
            fmt::format("the write went out, and its result is unknown ({}); get the node to see", cause)};
}

/// After a write: the whole document, and the meaning of the node in it.
std::pair<std::optional<xcap::Reply>, std::optional<std::string>>
readBack(xcap::Remote& remote, const xcap::Selector& selector, const Context& context) {
    try {
        auto document = nodeIn(remote.get({}, context), remote);
        const auto target = selector.target();
        auto node =
            meaningIfAny(target == Target::Document ? document : nodeIn(remote.get(selector, context), remote), target);
        return {std::move(document), std::move(node)};
    } catch (const Error& error) {
        throw rawUnconfirmed(error.what());
    }
}

} // namespace

xcap::Selector parseSelector(std::string_view text) {
    return xcap::Selector::parse(text, "simservs", simservs::usualBindings());
}

xcap::Write putOf(std::string_view selector, std::string_view body) {
    xcap::Write write{http::Method::Put, parseSelector(selector)};
    try {
        if (write.selector.target() == Target::Document) {
            write.body = xml::serialise(simservs::parseDocument(body));
        } else if (write.selector.target() == Target::Element) {
            write.body = xml::serialise(xml::parse(body, {simservs::usualBindings()}).root);
        } else {
            static_cast<void>(meaningOf(body, Target::Attribute));
            write.body = withQuotes(body);
        }
    } catch (const Error& error) {
        throw Error(ErrorCode::InvalidArgs,
                    fmt::format("the body is unusable, so nothing was written: {}", error.what()));
    }
    return write;
}

std::string textOf(xcap::Reply reply, const xcap::Selector& selector, const xcap::Remote& remote) {
    if (selector.target() == Target::Document) {
        const auto document = Snapshot::parse(reply, remote, {}).document;
        return isPlainUtf8(reply.body) ? reply.body : xml::serialise(document->document());
    }
    const auto node = nodeIn(std::move(reply), remote);
    if (!node) {
        throw Error(ErrorCode::NotProvisioned, "reading the node: the selector matches nothing in the document (404)");
    }
    if (selector.target() == Target::Attribute || isPlainUtf8(node->body)) {
        return text::wellFormed(node->body);
    }
    return xml::serialise(xml::parse(node->body, {simservs::usualBindings(), node->charset}).root);
}

std::optional<xcap::Reply> write(xcap::Remote& remote, const xcap::Write& write,
                                 const std::optional<xcap::Reply>& before, const Secret* password,
                                 const Context& context) {
    const auto target = write.selector.target();
    const auto wanted =
        write.method == http::Method::Delete ? std::nullopt : std::optional(meaningOf(write.body, target));
    const auto committed = commitToWrite(context, "write and read back");

    const auto etag = before ? before->etag : std::nullopt;
    xcap::Reply reply;
    try {
        auto guarded = write;
        guarded.onlyIfAbsent = !before;
        reply = remote.write(guarded, etag, password, committed);
        if (reply.status == 412 && etag && xcap::strongSpelling(*etag) != *etag) {
            reply = remote.write(guarded, xcap::strongSpelling(*etag), password, committed);
        }
    } catch (const http::NoReply& silence) {
        throw rawUnconfirmed(silence.what());
    }
    if (!reply.ok() && !write::mayBeStored(reply)) {
        throwRefusal(remote, reply);
    }

    ReplicaWait wait;
    wait.wrote();
    while (true) {
        wait.reading();
        const auto [after, node] = readBack(remote, write.selector, committed);
        const bool changed = meaningIfAny(after, Target::Document) != meaningIfAny(before, Target::Document);
        if (node == wanted) {
            // A replica may have caught up between the read of the document and that of the node.
            return changed || target == Target::Document ? after : readBack(remote, {}, committed).first;
        }
        // The node may have been stored where the selector does not find it, so it alone cannot show that nothing was.
        if (changed) {
            throw rawUnconfirmed(
                fmt::format("{} answered {}, and the document has changed, but the node is not as written",
                            remote.host(), reply.describe()));
        }
        const auto etagAfter = after ? after->etag : std::nullopt;
        const bool waited =
            wait.believes(reply.ok() ? freshnessOf(etag, reply.etag, etagAfter) : Freshness::StaleOrIgnored);
        if (waited && !reply.ok() && !write::mayLandLater(reply)) {
            throwRefusal(remote, reply);
        }
        if (waited || !wait.pause(committed)) {
            throw rawUnconfirmed(
                fmt::format("{} answered {}, and its reads show no change", remote.host(), reply.describe()));
        }
    }
}

} // namespace xcapclient::write::raw
