#pragma once

#include "simservs/outline.hpp"
#include "xcap/remote.hpp"

#include <memory>
#include <optional>

namespace xcapclient::client {

using OutlinePtr = std::shared_ptr<const simservs::Outline>;

/// The whole document, as it was read.
struct Snapshot {
    OutlinePtr outline;
    std::optional<std::string> etag;

    /// With a `model`, it reads again the document that the model came from.
    static Snapshot read(xcap::Remote& remote, const Context& context, const simservs::Outline* model = nullptr);
    static Snapshot parse(const xcap::Reply& reply, const xcap::Remote& remote,
                          const simservs::Outline* model = nullptr);
};

} // namespace xcapclient::client
