#include "write/snapshot.hpp"

#include <fmt/format.h>

namespace xcapclient::write {

Snapshot Snapshot::parse(const xcap::Reply& reply, const xcap::Remote& remote, simservs::LineFacts facts,
                         const simservs::IndexedDocument* model) {
    facts.now = reply.date;
    try {
        return {std::make_shared<simservs::IndexedDocument>(simservs::parseDocument(reply.body, reply.charset), facts,
                                                            model),
                reply.etag};
    } catch (const Error& error) {
        const auto* cause = reply.isWebPage()
                                ? "it is a web page. A captive portal may be in the way, or xcap-root is wrong"
                                : error.what();
        throw Error(error.code(),
                    fmt::format("reading the document: the reply of {} is unusable: {}", remote.host(), cause));
    }
}

} // namespace xcapclient::write
