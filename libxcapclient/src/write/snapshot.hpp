#pragma once

#include "simservs/indexed_document.hpp"
#include "xcap/remote.hpp"

#include <memory>
#include <optional>

namespace xcapclient::write {

using DocumentPtr = std::shared_ptr<const simservs::IndexedDocument>;

/// The whole document, as it was read.
struct Snapshot {
    DocumentPtr document;
    std::optional<std::string> etag;

    /// The reply gives `facts` their time. With a `model`, it is a later version of that document.
    static Snapshot parse(const xcap::Reply& reply, const xcap::Remote& remote, simservs::LineFacts facts,
                          const simservs::IndexedDocument* model = nullptr);
};

} // namespace xcapclient::write
