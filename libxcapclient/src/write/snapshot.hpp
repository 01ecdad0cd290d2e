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

    /// With a `model`, it reads again the document that the model came from.
    static Snapshot read(xcap::Remote& remote, const Context& context,
                         const simservs::IndexedDocument* model = nullptr);
    static Snapshot parse(const xcap::Reply& reply, const xcap::Remote& remote,
                          const simservs::IndexedDocument* model = nullptr);
};

} // namespace xcapclient::write
