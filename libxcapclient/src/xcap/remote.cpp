#include "xcap/remote.hpp"

#include "base/bytes.hpp"
#include "text/quoted_string.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <fmt/core.h>
#include <numeric>
#include <utility>

namespace xcapclient::xcap {
namespace {

constexpr std::string_view auid = "/simservs.ngn.etsi.org";

std::string_view contentType(Selector::Target target) {
    constexpr std::array types{"application/vnd.etsi.simservs+xml", "application/xcap-el+xml",
                               "application/xcap-att+xml"};
    return types.at(static_cast<std::size_t>(target));
}

bool canHoldPassword(std::string_view identity) {
    return (text::startsWithIgnoringCase(identity, "sip:") || text::startsWithIgnoringCase(identity, "sips:")) &&
           identity.find('@') != std::string_view::npos;
}

Selector rootElement() {
    return Selector().child(xml::Node::element("", {"", "simservs"}));
}

/// The server does not serve documents in this way, whoever asks.
bool refusesWayOfReading(int status) {
    return status == 405 || status == 406 || status == 409 || status == 415 || status == 501;
}

} // namespace

Remote::Remote(auth::Session& session, http::Url root, const std::vector<std::string>& identities, std::string advice)
    : session_(session), root_(std::move(root)), advice_(std::move(advice)) {
    auto& path = root_.target;
    path.erase(path.find_last_not_of('/') + 1);
    for (const auto& ending : {std::string(auid) + "/users", std::string(auid)}) {
        if (path.ends_with(ending)) {
            path.resize(path.size() - ending.size());
        }
    }
    list(identities);
}

void Remote::list(const std::vector<std::string>& identities) {
    directories_.clear();
    for (const auto& identity : identities) {
        directories_.push_back({identity, false});
        if (identity.find('+') != std::string::npos) {
            directories_.push_back({identity, true});
        }
    }
}

void Remote::widen(const Context& context) {
    if (all_) {
        const auto known = lookup();
        const auto all = all_(context);
        list(all.identities);
        advice_ = all.advice;
        all_ = nullptr;
        startWith(known);
    }
}

Lookup Remote::lookup() const {
    return {current_ == 0 ? "" : identity(), directories_.at(current_).escapePlus, asElement_};
}

void Remote::startWith(const Lookup& lookup) {
    const auto found = std::ranges::find_if(directories_, [&lookup](const Directory& each) {
        return each.identity == lookup.identity && each.escapePlus == lookup.escapePlus;
    });
    current_ = found == directories_.end() ? 0 : static_cast<std::size_t>(found - directories_.begin());
    asElement_ = lookup.asElement;
}

http::Request Remote::request(http::Method method, const Selector& selector, const Secret* password) const {
    auto directory = directories_.at(current_);
    // TS 24.623 5.3.1.2: the password travels in the user information of a SIP XUI.
    if (password != nullptr && !canHoldPassword(directory.identity)) {
        const auto sip = std::ranges::find_if(directories_, canHoldPassword, &Directory::identity);
        if (sip == directories_.end()) {
            throw Error(ErrorCode::InvalidArgs, "the barring password travels inside a SIP identity, and this line has "
                                                "none; set xui to a sip: URI");
        }
        directory.identity = sip->identity;
    }
    const std::string_view keep = directory.escapePlus ? ":@;=,!$&'()*" : ":@;=,!$&'()*+";
    const auto targetWith = [this, &directory, &selector, keep](std::string_view secret) {
        const std::string_view identity = directory.identity;
        const auto at = secret.empty() ? identity.size() : identity.find('@');
        return fmt::format("{}{}/users/{}{}{}{}/simservs.xml{}", root_.target, auid,
                           escape(identity.substr(0, at), keep), secret.empty() ? "" : ":", secret,
                           escape(identity.substr(at), keep), selector.suffix());
    };

    http::Request result{method, root_, {{"X-3GPP-Intended-Identity", text::quotedString(directory.identity)}}};
    // Escaped twice: once as part of a SIP URI (RFC 3261 25.1), and that URI as a path segment.
    result.url.target = targetWith(password != nullptr ? escape(asSipPassword(password->reveal()), "") : "");
    if (password != nullptr) {
        result.shownTarget = targetWith(Secret::mask);
    }
    return result;
}

Reply Remote::get(const Selector& selector, const Context& context) {
    constexpr unsigned mostRetries = 5;
    auto message =
        request(http::Method::Get,
                asElement_ && selector.target() == Selector::Target::Document ? rootElement() : selector, nullptr);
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

/// IR.92 2.3.2: a 404 for the whole document sends the UE to its other identities. So does a 403, which is how some
/// servers answer an identity that they do not know. Those that were not refused are then read in the other way.
Reply Remote::search(const Context& context) {
    std::optional<Reply> early = get({}, context);
    if (!early->ok() && !early->unavailable()) {
        widen(context);
    }
    std::vector<std::size_t> order(directories_.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_partition(order, [this](std::size_t index) { return index == current_; });

    std::optional<Reply> first;
    std::optional<Reply> forbidden;
    for (const bool usualWay : {true, false}) {
        for (const auto index : std::vector(order)) {
            current_ = index;
            auto reply = early ? *std::exchange(early, std::nullopt) : get({}, context);
            const auto status = reply.status;
            if (reply.ok()) {
                return reply;
            }
            const bool notHere = status == 400 || status == 403 || status == 404;
            if (!notHere && !refusesWayOfReading(status) && (usualWay || reply.unavailable())) {
                throw failure(reply, "reading the document");
            }
            first = first.value_or(reply);
            if (status == 403 && !asElement_) {
                forbidden = std::move(reply);
                std::erase(order, index);
            } else if (!notHere) {
                break;
            }
        }
        asElement_ = !asElement_;
    }
    const auto error = failure(forbidden.value_or(*first), "reading the document");
    if (error.code() == ErrorCode::BadResponse) {
        throw Error(error);
    }
    throw NoDocument({error.code(), error.what() + (advice_.empty() ? "" : ". " + advice_),
                      advice_.empty() ? Reason::None : Reason::OwnNumber},
                     first->status == 404);
}

Reply Remote::read(const Context& context) {
    const auto known = lookup();
    try {
        return search(context);
    } catch (const Error&) {
        startWith(known);
        throw;
    }
}

bool Remote::relocate(const Context& context) {
    const auto known = current_;
    read(context);
    return current_ != known;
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
        message.headers.push_back({"Content-Type", std::string(contentType(write.selector.target()))});
        message.body = write.body;
        message.shownBody = write.shownBody;
    }
    if (ifMatch) {
        message.headers.push_back({"If-Match", *ifMatch});
    } else if (write.onlyIfAbsent) {
        message.headers.push_back({"If-None-Match", "*"});
    }
    auto reply = Reply::from(session_.send(message, context));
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
    if ((reply.status >= 300 && reply.status < 400) || reply.status == 511) {
        return error(ErrorCode::BadResponse,
                     "redirects are not followed. A captive portal may be in the way, or xcap-root is wrong");
    }
    return error(ErrorCode::BadResponse, "check xcap-root, or try again later");
}

} // namespace xcapclient::xcap
