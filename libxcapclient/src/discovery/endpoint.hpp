#pragma once

#include "base/card_memory.hpp"
#include "xcap/remote.hpp"

namespace xcapclient::discovery {

/// What has worked for one card. What is not known is empty. It may come from a file, so each part is used only if it
/// is among the candidates.
struct Endpoint {
    std::string bearer;      ///< as BearerCandidate::spelling()
    std::string internetApn; ///< of the data connection that was last seen up
    std::string xcapRoot;
    std::string bsf; ///< known only where the server asks for GBA
    xcap::Lookup lookup;

    /// In `lookup`, for whichever identity is tried first.
    static constexpr std::string_view firstIdentity = "first";

    static Endpoint recall(const CardMemory& memory);
    void store(CardMemory& memory) const;
};

} // namespace xcapclient::discovery
