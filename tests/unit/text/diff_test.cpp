#include "text/diff.hpp"

#include <gtest/gtest.h>

namespace xcapclient::text {

// The expected text is what GNU diff -u prints.
TEST(Diff, HasAHunkForEachDistantChange) {
    EXPECT_EQ(unifiedDiff("a\nb\nc\nd\ne\nf\ng\nh\ni\nj\nk\n", "a\nB\nc\nd\ne\nf\ng\nh\ni\nj\nk\nl\n"),
              "--- before\n+++ after\n@@ -1,5 +1,5 @@\n a\n-b\n+B\n c\n d\n e\n@@ -9,3 +9,4 @@\n i\n j\n k\n+l\n");
    EXPECT_EQ(unifiedDiff("a\n", "a\n"), "");
}

} // namespace xcapclient::text
