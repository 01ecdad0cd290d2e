// The installed systemd unit, under a real systemd and system bus.
#include "harness/harness.hpp"

namespace harness {
namespace {

TEST(SystemdUnit, StartsOnTheFirstCallAndReachesTheModem) {
    const auto result = run({sourceFile("scripts/check-service"), program("..")});
    if (result.code == 77) {
        skip(result.out);
    }
    EXPECT_TRUE(succeeded(result));
}

} // namespace
} // namespace harness
