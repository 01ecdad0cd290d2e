#include "discovery/endpoint.hpp"

#include <gmock/gmock.h>

namespace xcapclient::discovery {

TEST(Endpoints, AReleasedFileWithoutAnIdentityMeansTheFirst) {
    for (const auto* name : {"places", "sample"}) {
        const CardMemory released(XCAPD_SOURCE_DIR "/tests/system/released/state", name);
        EXPECT_EQ(Endpoint::recall(released).lookup.identity, Endpoint::firstIdentity);
    }
    CardMemory memory("", "card");
    EXPECT_EQ(Endpoint::recall(memory).lookup.identity, "");
    Endpoint{.bearer = "data"}.store(memory);
    EXPECT_EQ(Endpoint::recall(memory).lookup.identity, "");
}

} // namespace xcapclient::discovery
