#include <gtest/gtest.h>

#include <cstdlib>

namespace xcapsim {
namespace {

TEST(ListCommand, TakesTheOptionsOfEveryCommand) {
    EXPECT_EQ(std::system("'" XCAPSIM_PROGRAM "' list cases --subscriber /dev/null --json >/dev/null"), 0);
}

} // namespace
} // namespace xcapsim
