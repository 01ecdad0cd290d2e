#include "write/snapshot.hpp"

#include <fmt/core.h>

namespace xcapclient::write {

Snapshot Snapshot::readAgain(xcap::Remote& remote, const Context& context, const simservs::IndexedDocument& model) {
    return parse(remote.readAgain(context), remote, model.view().home().country, &model);
}

Snapshot Snapshot::parse(const xcap::Reply& reply, const xcap::Remote& remote, std::string_view country,
                         const simservs::IndexedDocument* model) {
    try {
        return {std::make_shared<simservs::IndexedDocument>(simservs::parseDocument(reply.body, reply.charset),
                                                            simservs::HomeNetwork{reply.date, country}, model),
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
