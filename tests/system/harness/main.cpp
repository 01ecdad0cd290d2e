#include "harness/environment.hpp"

#include <csignal>
#include <cstdio>
#include <gtest/gtest.h>

int main(int argc, char** argv) try {
    // A child that has gone should fail the test, not kill it.
    std::signal(SIGPIPE, SIG_IGN);
    harness::enterSandbox();
    testing::InitGoogleTest(&argc, argv);
    return RUN_ALL_TESTS();
} catch (const std::exception& error) {
    std::fprintf(stderr, "cannot set the tests up: %s\n", error.what());
    return 1;
}
