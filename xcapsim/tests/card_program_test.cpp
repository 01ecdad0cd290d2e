#include "common/bytes.hpp"
#include "common/descriptor.hpp"

#include <array>
#include <csignal>
#include <cstdlib>
#include <fcntl.h>
#include <gtest/gtest.h>
#include <netinet/in.h>
#include <poll.h>
#include <spawn.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/wait.h>

namespace xcapsim::card {
namespace {

bool becomesReadable(const Descriptor& source) {
    pollfd watched{source.get(), POLLIN, 0};
    return ::poll(&watched, 1, 20000) == 1;
}

/// Returns what came, also where the ending never did.
std::string readThrough(const Descriptor& source, std::string_view ending) {
    std::string text;
    for (char c = 0; !text.ends_with(ending) && becomesReadable(source) && ::read(source.get(), &c, 1) == 1;) {
        text += c;
    }
    return text;
}

void writeWhole(const Descriptor& sink, std::string_view text) {
    ASSERT_EQ(::write(sink.get(), text.data(), text.size()), static_cast<ssize_t>(text.size()));
}

/// Runs `xcapsim card --json`, with one socket as its standard input, output and error.
class SimCardProgram : public testing::Test {
protected:
    void SetUp() override {
        ASSERT_NE(::mkdtemp(folder.data()), nullptr);
        link = folder + "/modem";
    }

    void TearDown() override {
        if (child > 0) {
            finish(SIGKILL);
        }
        ::unlink(link.c_str());
        ::rmdir(folder.c_str());
    }

    void start(std::vector<std::string> arguments) {
        arguments.insert(arguments.begin(), {XCAPSIM_PROGRAM, "card", "--json"});
        std::vector<char*> argv(arguments.size() + 1);
        for (std::size_t i = 0; i < arguments.size(); ++i) {
            argv[i] = arguments[i].data();
        }
        std::array<int, 2> ends{};
        ASSERT_EQ(::socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()), 0);
        console = Descriptor(ends[0]);
        const Descriptor theirs(ends[1]);
        posix_spawn_file_actions_t actions;
        ::posix_spawn_file_actions_init(&actions);
        for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
            ::posix_spawn_file_actions_adddup2(&actions, theirs.get(), stream);
        }
        EXPECT_EQ(::posix_spawn(&child, argv[0], &actions, nullptr, argv.data(), environ), 0);
        ::posix_spawn_file_actions_destroy(&actions);
    }

    /// The exit code, or -1. Signal 0 only waits.
    int finish(int signal = 0) {
        int status = 0;
        ::kill(child, signal);
        ::waitpid(std::exchange(child, 0), &status, 0);
        return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
    }

    std::string nextLine() const { return std::string(trim(readThrough(console, "\n"))); }
    Descriptor openPort() const { return Descriptor(::open(link.c_str(), O_RDWR | O_NOCTTY | O_CLOEXEC)); }
    bool linkExists() const {
        struct stat info {};
        return ::lstat(link.c_str(), &info) == 0;
    }

    const std::string ready = R"({"event":"ready"})";
    std::string folder = testing::TempDir() + "xcapsim-XXXXXX";
    std::string link;
    Descriptor console;
    pid_t child = 0;
};

TEST_F(SimCardProgram, TheModemOutlivesItsClients) {
    start({"--pty", link, "--control"});
    ASSERT_EQ(nextLine(), ready);
    {
        const auto port = openPort();
        ASSERT_EQ(::ioctl(port.get(), TIOCEXCL), 0);
        writeWhole(port, "AT+CSIM=10,\"0070000001\"\r");
        EXPECT_TRUE(readThrough(port, "OK\r\n").ends_with("+CSIM: 6,\"019000\"\r\n\r\nOK\r\n"));
    }
    EXPECT_EQ(nextLine(), R"({"event":"at","command":"+CSIM"})");
    EXPECT_EQ(nextLine(), R"({"event":"apdu","name":"MANAGE CHANNEL","channel":0,"sw":"9000"})");
    writeWhole(console, "state\n");
    EXPECT_TRUE(nextLine().starts_with(R"({"event":"reply","ok":true,"open-channels":1,"authentications":0,)"));

    const auto port = openPort();
    int exclusive = 1;
    ASSERT_EQ(::ioctl(port.get(), TIOCGEXCL, &exclusive), 0);
    EXPECT_EQ(exclusive, 0);
    writeWhole(port, "AT\r");
    EXPECT_EQ(readThrough(port, "OK\r\n"), "AT\r\r\nOK\r\n");
    ::shutdown(console.get(), SHUT_WR);
    EXPECT_EQ(finish(), 0);
    EXPECT_FALSE(linkExists());
}

TEST_F(SimCardProgram, EndsOnASignalAndReplacesAStaleLink) {
    for (const int signal : {SIGKILL, SIGTERM, SIGINT}) {
        start({"--pty", link});
        ::shutdown(console.get(), SHUT_WR);
        ASSERT_EQ(nextLine(), ready);
        const auto port = openPort();
        writeWhole(port, "AT\r");
        EXPECT_EQ(readThrough(port, "OK\r\n"), "AT\r\r\nOK\r\n");
        EXPECT_EQ(finish(signal), signal == SIGKILL ? -1 : 0);
        EXPECT_EQ(linkExists(), signal == SIGKILL);
    }
}

TEST_F(SimCardProgram, ThePortVanishesAndComesBack) {
    start({"--pty", link, "--control", "--fault", "vanish", "--quirk", "trickle"});
    ASSERT_EQ(nextLine(), ready);
    const auto before = openPort();
    writeWhole(before, "AT\r");
    EXPECT_EQ(readThrough(before, "OK"), "");
    EXPECT_FALSE(linkExists());
    writeWhole(console, "plug\n");
    readThrough(console, "true}\n");
    const auto after = openPort();
    writeWhole(after, "AT+CIMI\r");
    EXPECT_EQ(readThrough(after, "OK\r\n"), "AT+CIMI\r\r\n001010123456789\r\n\r\nOK\r\n");
}

TEST_F(SimCardProgram, ASlowModemHoldsItsReplyBackAndStillTakesControl) {
    start({"--pty", link, "--control", "--quirk", "delay=1"});
    ASSERT_EQ(nextLine(), ready);
    const auto port = openPort();
    writeWhole(port, "ATE0\r");
    EXPECT_EQ(readThrough(port, "OK\r\n"), "ATE0\r\r\nOK\r\n");
    writeWhole(console, "quirk delay=3600000\n");
    readThrough(console, "true}\n");
    writeWhole(port, "AT+CIMI\r");
    ASSERT_EQ(nextLine(), R"({"event":"at","command":"+CIMI"})");
    writeWhole(console, "state\n");
    EXPECT_NE(nextLine().find(R"("commands":2)"), std::string::npos);
    pollfd reply{port.get(), POLLIN, 0};
    EXPECT_EQ(::poll(&reply, 1, 0), 0);
    EXPECT_EQ(finish(SIGTERM), 0);
}

TEST_F(SimCardProgram, LeavesAnotherFileAlone) {
    writeWhole(Descriptor(::creat(link.c_str(), 0600)), "mine\n");
    start({"--pty", link});
    EXPECT_NE(nextLine().find("File exists"), std::string::npos);
    EXPECT_NE(finish(), 0);
    EXPECT_EQ(readThrough(openPort(), "\n"), "mine\n");
}

TEST_F(SimCardProgram, RefusesAReaderWithoutAPort) {
    start({"--vpcd", "127.0.0.1"});
    EXPECT_NE(nextLine().find("HOST:PORT"), std::string::npos);
    EXPECT_EQ(finish(), 2);
}

TEST_F(SimCardProgram, WaitsForTheVirtualReaderAndComesBack) {
    const Descriptor reader(::socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0));
    sockaddr_in address{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t length = sizeof address;
    ASSERT_EQ(::bind(reader.get(), reinterpret_cast<sockaddr*>(&address), length), 0);
    ASSERT_EQ(::getsockname(reader.get(), reinterpret_cast<sockaddr*>(&address), &length), 0);
    start({"--vpcd", "127.0.0.1:" + std::to_string(ntohs(address.sin_port)), "--control"});
    writeWhole(console, "clear\n");
    ASSERT_EQ(nextLine(), R"({"event":"reply","ok":true})");
    ASSERT_EQ(::listen(reader.get(), 1), 0);
    ASSERT_EQ(nextLine(), ready);

    for (int connection = 0; connection < 2; ++connection) {
        ASSERT_TRUE(becomesReadable(reader));
        const Descriptor slot(::accept(reader.get(), nullptr, nullptr));
        // Open a channel, reset, and open one again: it is channel 1 both times.
        writeWhole(slot, toText(hex("000500700000010001020005007000")));
        EXPECT_EQ(toHex(toBytes(readThrough(slot, toText({0x90, 0x00})))), "0003019000");
        writeWhole(slot, toText(hex("0001")));
        EXPECT_EQ(toHex(toBytes(readThrough(slot, toText({0x90, 0x00})))), "0003019000");
    }
}

} // namespace
} // namespace xcapsim::card
