#include "write/password_change.hpp"

#include "simservs/names.hpp"
#include "write/write_time.hpp"

#include <fmt/format.h>

namespace xcapclient::write {
namespace {

std::string passwordBody(std::string_view password) {
    auto root = xml::Node::element("", simservs::ss("password-change"));
    root.children.emplace_back(xml::Node::element("", simservs::ss("new-password"))).setText(password);
    return xml::serialise(xml::Document{.root = std::move(root)});
}

/// No reading shows a password, and trying one costs an attempt.
Error passwordUnconfirmed(std::string_view cause) {
    return {ErrorCode::Unconfirmed,
            fmt::format("changing the barring password: {}. Either password may be the valid one now; networks lock it "
                        "after three failures",
                        cause)};
}

} // namespace

void changePassword(xcap::Remote& remote, const simservs::PasswordChange& change, const Context& context) {
    const auto committed = commitToWrite(context, "change the barring password");
    const xcap::Write write{http::Method::Post, {}, passwordBody(change.next.reveal()), passwordBody(Secret::mask)};
    xcap::Reply reply;
    try {
        reply = remote.write(write, std::nullopt, &change.current, committed);
    } catch (const http::NoReply& silence) {
        throw passwordUnconfirmed(silence.what());
    }
    reply.conceal(change.next);

    const auto answer = fmt::format("{} answered {}", remote.host(), reply.describe());
    if (reply.ok() && reply.isWebPage()) {
        throw passwordUnconfirmed("the answer is a web page, so a captive portal may be in the way");
    }
    if (reply.ok()) {
        return;
    }
    if (reply.isPasswordFault()) {
        throw Error(ErrorCode::Password,
                    fmt::format("changing the barring password: {}; networks lock it after three failures", answer),
                    reply.passwordReason(true));
    }
    if (reply.status >= 500 && reply.status != 501 && reply.status != 503) {
        throw passwordUnconfirmed(answer);
    }
    if (reply.status == 403 || reply.status < 400 || reply.unavailable()) {
        throw remote.failure(reply, "changing the barring password");
    }
    throw Error(
        ErrorCode::Rejected,
        fmt::format("changing the barring password: {}; it may not offer that over Ut, so ask the operator", answer));
}

} // namespace xcapclient::write
