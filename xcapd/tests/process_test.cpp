#include "process.hpp"

#include <gtest/gtest.h>
#include <sys/prctl.h>

namespace xcapd {

// In a child, since it cannot be undone.
TEST(ProcessDeathTest, IsNotDumpableOnceItsMemoryIsPrivate) {
    const auto exitWithDumpable = [] {
        ::prctl(PR_SET_DUMPABLE, 1L, 0L, 0L, 0L);
        process::keepMemoryPrivate();
        ::_exit(::prctl(PR_GET_DUMPABLE, 0L, 0L, 0L, 0L));
    };
    EXPECT_EXIT(exitWithDumpable(), testing::ExitedWithCode(0), "");
}

} // namespace xcapd
