#include "text/diff.hpp"

#include <gtest/gtest.h>

namespace xcapclient::text {

// The expected text is what GNU diff -u prints.
TEST(Diff, HasAHunkForEachDistantChange) {
    EXPECT_EQ(unifiedDiff("a\nb\nc\nd\ne\nf\ng\nh\ni\nj\nk\n", "a\nB\nc\nd\ne\nf\ng\nh\ni\nj\nk\nl\n"),
              "--- before\n+++ after\n@@ -1,5 +1,5 @@\n a\n-b\n+B\n c\n d\n e\n@@ -9,3 +9,4 @@\n i\n j\n k\n+l\n");
    EXPECT_EQ(unifiedDiff("a\n", "a\n"), "");
}

TEST(Diff, PutsRemovalsFirstAndJoinsNearChanges) {
    EXPECT_EQ(unifiedDiff("a\nb\nc\nd\ne\nf\n", "A\nb\nc\nd\ne\nF\nG\n"),
              "--- before\n+++ after\n@@ -1,6 +1,7 @@\n-a\n+A\n b\n c\n d\n e\n-f\n+F\n+G\n");
    EXPECT_EQ(unifiedDiff("", "a\nb\n"), "--- before\n+++ after\n@@ -0,0 +1,2 @@\n+a\n+b\n");
    EXPECT_EQ(unifiedDiff("a\nb\n", ""), "--- before\n+++ after\n@@ -1,2 +0,0 @@\n-a\n-b\n");
}

} // namespace xcapclient::text
