// `xcapctl at` on each of its ports, through the daemon.
#include "harness/harness.hpp"

#include <array>
#include <fcntl.h>
#include <filesystem>
#include <poll.h>
#include <termios.h>
#include <unistd.h>

namespace harness {
namespace {

struct AtPort : testing::Test {
    /// Sends a line, and returns all that comes back up to its result.
    static std::string converse(int terminal, const std::string& line) {
        EXPECT_EQ(write(terminal, (line + '\r').c_str(), line.size() + 1), std::ssize(line) + 1);
        std::string response;
        pollfd readable{terminal, POLLIN, 0};
        char byte = 0;
        while (!response.ends_with("OK\r\n") && !response.ends_with("ERROR\r\n") &&
               poll(&readable, 1, std::chrono::milliseconds(patience).count()) == 1 && read(terminal, &byte, 1) == 1) {
            response += byte;
        }
        return response;
    }

    Network network;
    Daemon daemon{network.keys() + softCard()};
    Folder folder;
};

TEST_F(AtPort, StandardInputSwitchesAndQueries) {
    const auto outcome = daemon.ctl({"at"}, "AT+CCFC=2,3,\"15555550100\",145,1,,,25\r\nAT+CCFC=2,2\n"
                                            "AT+CCFC=2,2,,,16\nAT+CMEE=1;+CCFC=0,3,\"no number\"\nAT+CLIR=2;+CLIR?");
    EXPECT_TRUE(exitedWith(outcome, 0, "target"));
    EXPECT_EQ(outcome.out, "\r\nOK\r\n"
                           "\r\n+CCFC: 1,1,\"+15555550100\",145,,,25\r\n\r\nOK\r\n"
                           "\r\n+CCFC: 1,16,\"+15555550100\",145,,,25\r\n\r\nOK\r\n"
                           "\r\n+CME ERROR: 50\r\n"
                           "\r\n+CLIR: 2,4\r\n\r\nOK\r\n");
    EXPECT_EQ(targetOf(network.document(), "cfnr"), "tel:+15555550100");
}

TEST_F(AtPort, NotReachableIncludesNotLoggedInExceptForCcfcu) {
    const auto activeAfter = [this](const std::string& command) {
        EXPECT_EQ(daemon.ctl({"at"}, command).out, "\r\nOK\r\n") << command;
        return activeServices(network.document());
    };
    EXPECT_EQ(activeAfter(R"(AT+CCFC=3,3,"+15555550100",145,1)"), (Words{"cfnrc", "cfnl"}));
    EXPECT_EQ(activeAfter("AT+CCFC=3,0,,,1"), Words{});
    EXPECT_EQ(activeAfter("AT+CCFC=3,1"), (Words{"cfnrc", "cfnl"}));
    EXPECT_EQ(activeAfter("AT+CCFCU=3,0"), Words{"cfnl"});
    EXPECT_EQ(activeAfter("AT+CCFC=3,4"), Words{});
    EXPECT_FALSE(contains(targetOf(network.document(), "cfnl"), "+15555550100"));
}

TEST_F(AtPort, APtyIsPrivateOutlivesItsClientsAndIsTidiedAway) {
    namespace fs = std::filesystem;
    const auto link = folder.path("ue");
    fs::create_symlink("/dev/pts/999999", link);
    auto server = daemon.startCtl({"at", "--pty", link});
    server.waitFor("ready on");
    EXPECT_EQ(fs::status(link).permissions(), fs::perms::owner_read | fs::perms::owner_write);
    EXPECT_TRUE(exitedWith(daemon.ctl({"at", "--pty", link}), 2, "exists"));
    for (const std::string line : {"AT+CCWA=,1", "AT+CLCK=\"AO\",1"}) {
        const int terminal = open(link.c_str(), O_RDWR | O_NOCTTY | O_CLOEXEC);
        EXPECT_EQ(converse(terminal, line), line + "\r\r\nOK\r\n");
        close(terminal);
    }
    EXPECT_EQ(activeServices(network.document()), (Words{"cw", "ocb"}));
    EXPECT_TRUE(succeeded(server.stop()));
    EXPECT_FALSE(fs::is_symlink(link));
}

TEST_F(AtPort, ASerialDeviceIsServedUntilItGoes) {
    const int cable = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC);
    std::array<char, 64> device{};
    ASSERT_TRUE(grantpt(cable) == 0 && unlockpt(cable) == 0 && ptsname_r(cable, device.data(), device.size()) == 0);
    termios settings{};
    ASSERT_EQ(tcgetattr(cable, &settings), 0);
    settings.c_cflag |= HUPCL;
    ASSERT_EQ(tcsetattr(cable, TCSANOW, &settings), 0);
    auto server = daemon.startCtl({"at", "--device", device.data()});
    server.waitFor("ready on");
    ASSERT_EQ(tcgetattr(cable, &settings), 0);
    EXPECT_NE(settings.c_cflag & HUPCL, 0U) << "the test system should see DTR drop at the end";
    EXPECT_EQ(converse(cable, "ate0+clir=1"), "ate0+clir=1\r\r\nOK\r\n");
    EXPECT_EQ(converse(cable, "AT+CLIR?"), "\r\n+CLIR: 1,3\r\n\r\nOK\r\n");
    close(cable);
    EXPECT_TRUE(exitedWith(server.wait(), 1, device.data()));
    EXPECT_TRUE(exitedWith(daemon.ctl({"at", "--device", folder.write("file", "")}), 2, "not a serial device"));
}

} // namespace
} // namespace harness
