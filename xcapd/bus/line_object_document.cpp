// A line's interface org.xcapd.Xcap1.Document. Selectors may hold numbers, so the log does not show them.
#include "bus/line_object.hpp"
#include "bus/request_for.hpp"

namespace xcapd {

using xcapclient::Call;
using xcapclient::Client;

void LineObject::Get(sdbus::Result<std::string>&& reply, std::string selector, bus::Dictionary options) {
    accept([&] {
        auto request = requestFor(
            reply, decodeOptions(options, OptionSet::Call).call,
            [selector](Client& client, const Call& call) { return XmlText{client.getNode(selector, call)}; });
        request.title = "get a node";
        return request;
    });
}

void LineObject::Put(sdbus::Result<>&& reply, std::string selector, std::string body, bus::Dictionary options) {
    accept([&] {
        const auto decoded = decodeOptions(options, OptionSet::Write);
        auto request = requestFor(reply, decoded.call,
                                  [selector, body = std::move(body), decoded](Client& client, const Call& call) {
                                      client.putNode(selector, body, decoded.service, call);
                                      return Nothing{};
                                  });
        request.title = "put a node";
        request.changes = true;
        return request;
    });
}

void LineObject::Delete(sdbus::Result<>&& reply, std::string selector, bus::Dictionary options) {
    accept([&] {
        const auto decoded = decodeOptions(options, OptionSet::Write);
        auto request = requestFor(reply, decoded.call, [selector, decoded](Client& client, const Call& call) {
            client.deleteNode(selector, decoded.service, call);
            return Nothing{};
        });
        request.title = "delete a node";
        request.changes = true;
        return request;
    });
}

void LineObject::Restore(StatusReply&& reply, std::string document, bus::Dictionary options) {
    accept([&] {
        const auto decoded = decodeOptions(options, OptionSet::Write);
        auto request = requestFor(reply, decoded.call,
                                  [document = std::move(document), decoded](Client& client, const Call& call) {
                                      return Restoration{client.restore(document, decoded.service, call)};
                                  });
        request.privilege = Privilege::Modify;
        request.title = decoded.service.dryRun ? "restore (dry run)" : "restore";
        request.changes = !decoded.service.dryRun;
        return request;
    });
}

} // namespace xcapd
