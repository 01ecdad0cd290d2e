// The installed programs, run from a DESTDIR with nothing in the environment to help them.
#include "harness/harness.hpp"

#include <filesystem>

namespace harness {
namespace {

std::string findInstalled(const Folder& root, const std::string& name) {
    for (const auto& entry : std::filesystem::recursive_directory_iterator(root.path())) {
        if (entry.is_regular_file() && entry.path().filename() == name &&
            entry.path().parent_path().filename() != "completions") {
            return entry.path();
        }
    }
    throw std::runtime_error(name + " was not installed");
}

TEST(Install, GivesProgramsThatSwitchAService) {
    const Folder root;
    ASSERT_TRUE(succeeded(run({tool("cmake"), "--install", program("..")}, {{"DESTDIR", root.path()}})));
    EXPECT_TRUE(succeeded(run({findInstalled(root, "xcapsim"), "--version"})));

    Network network;
    const Modem modem;
    const Bus bus;
    Words command{findInstalled(root, "xcapd"), "--set", "state-dir=" + root.path("state")};
    for (const auto& [key, value] : network.keys() + modem.keys()) {
        command = command + Words{"--set", std::string(key).append("=").append(value)};
    }
    Process xcapd(command, bus.environment());
    bus.waitForName(busName, xcapd);
    EXPECT_TRUE(succeeded(run({findInstalled(root, "xcapctl"), "activate", "cw"}, bus.environment())));
    EXPECT_EQ(activeServices(network.document()), Words{"cw"});
    EXPECT_TRUE(succeeded(xcapd.stop()));
}

} // namespace
} // namespace harness
