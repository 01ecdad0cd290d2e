#include "base/bytes.hpp"
#include "base/context.hpp"

#include <gtest/gtest.h>
#include <thread>
#include <xcapclient/error.hpp>

namespace xcapclient {

TEST(Bytes, Base64MatchesRfc4648) {
    for (const auto& [plain, coded] : {std::pair{"", ""}, {"f", "Zg=="}, {"fo", "Zm8="}, {"foobar", "Zm9vYmFy"}}) {
        EXPECT_EQ(toBase64(asBytes(plain)), coded);
        EXPECT_EQ(asText(fromBase64(coded).value()), plain);
    }
    EXPECT_EQ(asText(fromBase64("Zm8").value()), "fo");
    EXPECT_FALSE(fromBase64("Zm=8"));
}

TEST(Bytes, HexMatchesRfc4648) {
    EXPECT_EQ(toHex(asBytes("foobar"), LetterCase::Upper), "666F6F626172");
    EXPECT_EQ(asText(fromHex("666f6F").value()), "foo");
    EXPECT_FALSE(fromHex("666"));
    EXPECT_FALSE(fromHex("6g"));
}

TEST(Context, AWaitEndsWhenTheCallIsCancelled) {
    std::stop_source source;
    const Context context(std::chrono::hours(1), source.get_token());
    const std::jthread canceller([&source] { source.request_stop(); });
    EXPECT_THROW(context.pause(std::chrono::hours(1)), Error);
    EXPECT_NO_THROW(context.committed().throwIfCancelled());
}

TEST(Context, AfterAWriteAnAbortEndsTheTimeAndIsNoCancellation) {
    std::stop_source source;
    const auto context = Context(std::chrono::hours(1), {}, {}, source.get_token()).committed();
    const std::jthread aborter([&source] { source.request_stop(); });
    EXPECT_NO_THROW(context.pause(std::chrono::hours(1)));
    EXPECT_TRUE(context.expired());
}

} // namespace xcapclient
