#include "xcap/remote.hpp"

#include "text/quoted_string.hpp"
#include "text/text.hpp"
#include "xcap/elements.hpp"

#include <array>
#include <fmt/format.h>
#include <utility>

namespace xcapclient::xcap {
namespace {

constexpr std::string_view auid = "/simservs.ngn.etsi.org";

/// By Selector::Target.
constexpr std::array contentTypes{"application/vnd.etsi.simservs+xml", "application/xcap-el+xml",
                                  "application/xcap-att+xml"};

/// The name of the service element that `selector` leads to or into.
std::string elementOf(const Selector& selector) {
    const auto suffix = selector.suffix();
    const auto steps = text::split(std::string_view(suffix).substr(0, suffix.find('?')), '/'); // "", "~~", the root
    return steps.size() > 3 ? std::string(steps[3].substr(steps[3].find(':') + 1)) : "";
}

} // namespace

bool canHoldPassword(std::string_view identity) {
    return (text::startsWithIgnoringCase(identity, "sip:") || text::startsWithIgnoringCase(identity, "sips:")) &&
           identity.find('@') != std::string_view::npos;
}

Remote::Remote(auth::Session& session, http::Url root, Lookup lookup)
    : session_(session), root_(std::move(root)), lookup_(std::move(lookup)), passwordIdentity_(lookup_.identity) {
    auto& path = root_.target;
    path.erase(path.find_last_not_of('/') + 1);
    for (const auto& ending : {std::string(auid) + "/users", std::string(auid)}) {
        if (path.ends_with(ending)) {
            path.resize(path.size() - ending.size());
        }
    }
}

http::Request Remote::request(http::Method method, const Selector& selector, const Secret* password) const {
    const std::string_view identity = password != nullptr ? passwordIdentity_ : lookup_.identity;
    if (password != nullptr && !canHoldPassword(identity)) {
        throw Error(ErrorCode::InvalidArgs,
                    fmt::format("the barring password travels inside a SIP identity, and none is known to have the "
                                "document of {}; set xui to the line's sip: URI",
                                text::excerpt(identity)));
    }
    const std::string_view keep = lookup_.escapePlus ? ":@;=,!$&'()*" : ":@;=,!$&'()*+";
    const auto targetWith = [this, identity, &selector, keep](std::string_view secret) {
        const auto at = secret.empty() ? identity.size() : identity.find('@');
        return fmt::format("{}{}/users/{}{}{}{}/simservs.xml{}", root_.target, auid,
                           escape(identity.substr(0, at), keep), secret.empty() ? "" : ":", secret,
                           escape(identity.substr(at), keep), selector.suffix());
    };

    http::Request result{method, root_, {{"X-3GPP-Intended-Identity", text::quotedString(identity)}}};
    // Escaped twice: once as part of a SIP URI (RFC 3261 25.1), and that URI as a path segment.
    result.url.target = targetWith(password != nullptr ? escape(asSipPassword(password->reveal()), "") : "");
    if (password != nullptr) {
        result.shownTarget = targetWith(Secret::mask);
    }
    return result;
}

Reply Remote::get(const Selector& selector, const Context& context) {
    if (selector.target() != Selector::Target::Document || lookup_.way == Way::Document) {
        return getNode(selector, context);
    }
    if (lookup_.way == Way::RootElement) {
        return getNode(Selector().child(xml::Node::element("", {"", "simservs"})), context);
    }
    auto elements = readElements([this, &context](const Selector& each) { return getNode(each, context); });
    elementEtags_ = std::move(elements.etags);
    return std::move(elements.document);
}

Reply Remote::getNode(const Selector& selector, const Context& context) {
    constexpr unsigned mostRetries = 5;
    auto message = request(http::Method::Get, selector, nullptr);
    message.headers.push_back({"Cache-Control", "no-cache"}); // a proxy's copy would prove nothing
    for (unsigned retries = 0;; ++retries) {
        auto reply = Reply::from(session_.send(message, context));
        if (!reply.unavailable() || !reply.retryAfter || *reply.retryAfter >= context.remaining() ||
            retries == mostRetries) {
            return reply;
        }
        context.pause(*reply.retryAfter);
    }
}

Reply Remote::readAgain(const Context& context) {
    auto reply = get({}, context);
    if (!reply.ok()) {
        throw failure(reply, "reading the document again");
    }
    return reply;
}

Reply Remote::write(const Write& write, const std::optional<std::string>& ifMatch, const Secret* password,
                    const Context& context) {
    auto message = request(write.method, write.selector, password);
    if (write.method != http::Method::Delete) {
        message.headers.push_back({"Content-Type", contentTypes.at(static_cast<std::size_t>(write.selector.target()))});
        message.body = write.body;
        message.shownBody = write.shownBody;
    }
    const auto elementEtag = elementEtags_.find(elementOf(write.selector));
    if (elementEtag != elementEtags_.end()) {
        message.headers.push_back({"If-Match", elementEtag->second});
    } else if (ifMatch) {
        message.headers.push_back({"If-Match", *ifMatch});
    } else if (write.onlyIfAbsent) {
        message.headers.push_back({"If-None-Match", "*"});
    }
    auto reply = Reply::from(session_.send(message, context));
    if (elementEtag != elementEtags_.end() && reply.ok() && reply.etag) {
        elementEtag->second = *reply.etag;
    }
    if (!elementEtags_.empty()) {
        reply.etag.reset(); // it is not the document's
    }
    if (password != nullptr) {
        reply.conceal(*password);
    }
    return reply;
}

std::string Remote::shownUri(const Write& write, const Secret* password) const {
    const auto message = request(write.method, write.selector, password);
    return root_.origin() + message.shownTarget.value_or(message.url.target);
}

Error Remote::failure(const Reply& reply, std::string_view step) const {
    const auto error = [this, &reply, step](ErrorCode code, std::string_view advice) {
        return Error(code, fmt::format("{}: {} answered {}; {}", step, root_.origin(), reply.describe(), advice));
    };
    if (reply.status == 403) {
        return error(ErrorCode::Forbidden, "this subscriber may not use Ut, or not over this bearer or with this "
                                           "identity. Check the APN and xui, or ask the operator, who may also want a "
                                           "certain `user-agent` or `header`");
    }
    if (reply.status == 404) {
        return error(ErrorCode::NotProvisioned,
                     "it has no document for this subscriber. Check xcap-root and xui, or ask the operator");
    }
    if (reply.status == 407) {
        return error(ErrorCode::BadResponse, "a proxy asks for a login. Give it in `proxy`, as USER:PASSWORD@HOST");
    }
    if (reply.unavailable()) {
        return error(ErrorCode::Unreachable, reply.retryAfter ? fmt::format("it is out of service, try again in {} s",
                                                                            reply.retryAfter->count())
                                                              : "it is out of service, try again later");
    }
    if (reply.status == 511) {
        return error(ErrorCode::BadResponse, "a captive portal is in the way, and wants a login");
    }
    if (reply.status >= 300 && reply.status < 400) {
        return error(ErrorCode::BadResponse,
                     "redirects are not followed. A captive portal may be in the way, or xcap-root is wrong");
    }
    return error(ErrorCode::BadResponse, "check xcap-root, or try again later");
}

} // namespace xcapclient::xcap
