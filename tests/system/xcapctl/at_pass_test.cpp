// `xcapctl at --pass`, with a modem that the test plays, and with xcapsim's on the port that xcapd uses too.
#include "harness/harness.hpp"

#include <array>
#include <fcntl.h>
#include <filesystem>
#include <fstream>
#include <iomanip>
#include <poll.h>
#include <unistd.h>

namespace harness {
namespace {

class PlayedModem {
public:
    PlayedModem() { plug(); }
    PlayedModem(const PlayedModem&) = delete;
    PlayedModem& operator=(const PlayedModem&) = delete;
    ~PlayedModem() { unplug(); }

    [[nodiscard]] std::string port() const { return folder_.path("modem"); }

    void plug() {
        near_ = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC);
        std::array<char, 64> name{};
        ASSERT_TRUE(grantpt(near_) == 0 && unlockpt(near_) == 0 && ptsname_r(near_, name.data(), name.size()) == 0);
        far_ = open(name.data(), O_RDWR | O_NOCTTY | O_CLOEXEC);
        std::filesystem::create_symlink(name.data(), port());
    }

    void unplug() {
        unlink(port().c_str());
        close(std::exchange(near_, -1));
        close(std::exchange(far_, -1));
    }

    void say(const std::string& bytes) const { EXPECT_EQ(write(near_, bytes.data(), bytes.size()), std::ssize(bytes)); }

    void expect(const std::string& wanted) const {
        std::string heard;
        pollfd readable{near_, POLLIN, 0};
        char byte = 0;
        while (heard.size() < wanted.size() && wanted.starts_with(heard) &&
               poll(&readable, 1, std::chrono::milliseconds(patience).count()) == 1 && read(near_, &byte, 1) == 1) {
            heard += byte;
        }
        if (heard != wanted) {
            throw std::runtime_error("the modem got \"" + heard + "\" in place of \"" + wanted + '"');
        }
    }

    /// `late` comes before the answer to the greeting.
    void answer(const std::string& command, const std::string& reply, const std::string& late = {}) const {
        expect("ATE0Q0V1+CMEE=1;+CMEE?\r");
        say(late + "\r\n+CMEE: 1\r\n\r\nOK\r\n");
        expect(command + '\r');
        say(reply);
    }

private:
    Folder folder_;
    int near_ = -1;
    int far_ = -1;
};

struct AtPass : testing::Test {
    void start(const Words& options = {}) {
        // NOLINTNEXTLINE(modernize-make-unique): a Process cannot be moved
        at.reset(new Process(daemon.startCtl(Words{"at", "--pass", modem.port()} + options)));
        at->send("AT\r");
        expectOutput(ok);
    }

    /// All that has come since the last time.
    void expectOutput(const std::string& wanted) {
        at->waitUntil(wanted, [&](const Outcome& soFar) { return soFar.out.size() >= seen + wanted.size(); });
        EXPECT_EQ(at->out().substr(seen, wanted.size()), wanted);
        seen += wanted.size();
    }

    const std::string ok = "\r\nOK\r\n";
    Network network;
    Daemon daemon{network.keys() + softCard()};
    PlayedModem modem;
    std::unique_ptr<Process> at;
    std::size_t seen = 0;
};

// V.250 5.7 and 6.2; TS 27.007 9.1.
TEST_F(AtPass, ResultsTakeTheTestSystemsStyleAndAnErrorEndsTheLine) {
    start({"--trace"});
    at->send("AT+CPIN=\"9876\";+CLCK=\"AO\",1\rAT+CMEE=1;+CPIN=\"9876\"\r");
    for (int time = 0; time < 2; ++time) {
        modem.answer("AT+CPIN=\"9876\"", "AT+CPIN=\"9876\"\r\r\n+CME ERROR: 16\r\n");
    }
    expectOutput("\r\nERROR\r\n\r\n+CME ERROR: 16\r\n");
    EXPECT_TRUE(network.writes().empty());

    at->send("ATV0+CSQ;D5550100;\r");
    modem.answer("AT+CSQ", "\r\nNO CARRIER\r\n\r\n+CSQ: 20,99\r\n" + ok);
    modem.answer("ATD5550100;", "\r\nBUSY\r\n\r\nRING\r\n");
    expectOutput("3\r+CSQ: 20,99\r\n7\r2\r");
    EXPECT_EQ(at->err().find("9876"), std::string::npos);
}

// FHS 5.9.
TEST_F(AtPass, KeepsOffAPortThatHasALockFile) {
    needSandbox();
    std::filesystem::create_directories("/run/lock");
    const auto lock = "/run/lock/LCK.." + std::filesystem::canonical(modem.port()).filename().string();
    std::ofstream(lock) << std::setw(10) << getpid() << '\n';
    start({"--timeout", "1"});
    at->send("AT+CSQ\r");
    expectOutput("\r\nERROR\r\n");
    at->waitFor("in use by another program");

    std::filesystem::remove(lock);
    at->send("AT+CGMI\r");
    modem.answer("AT+CGMI", ok);
    expectOutput(ok);
}

// TS 27.005 3.5.1.
TEST_F(AtPass, TextFollowsThePromptAndIsNoCommand) {
    start();
    at->send("AT+CMGS=\"1\";+CMEE?\r\n");
    modem.answer("AT+CMGS=\"1\"", "\r\n> ");
    expectOutput("\r\n> ");
    at->send("AT+CLIR=1\r");
    modem.expect("AT+CLIR=1\r");
    modem.say("\r\n> ");
    at->send("b\032AT+CMGW\runfinished");
    modem.expect("b\032");
    modem.say("\r\n+CMGS: 7\r\n" + ok);
    expectOutput("\r\n> \r\n+CMGS: 7\r\n\r\n+CMEE: 0\r\n" + ok);
    at->closeInput();
    modem.answer("AT+CMGW", "\r\n> ");
    modem.expect("unfinished\033");
    EXPECT_TRUE(exitedWith(at->wait(), 0, "Ctrl-Z"));
    EXPECT_TRUE(network.requests().empty());
}

TEST_F(AtPass, UnsolicitedLinesComeWhileIdleAndWhileTheNetworkIsAwaited) {
    start();
    const std::string message = "\r\n+CMT: \"1\",,\"27/01/15,07:30:00+00\"\r\nOK\r\n";
    modem.say("\r\n+CGLA: 4,\"9000\"\r\n" + ok + message); // first, the late answer to a command of xcapd's
    expectOutput(message);

    network.process().signal(SIGSTOP);
    at->send("AT+CMEE?;+CLCK=\"AO\",1\r");
    expectOutput("\r\n+CMEE: 0\r\n");
    modem.say("\r\nRING\r\n");
    expectOutput("\r\nRING\r\n");
    network.process().signal(SIGCONT);
    expectOutput(ok);
    EXPECT_EQ(activeServices(network.document()), Words{"ocb"});
}

TEST_F(AtPass, ALateResultIsNotTheNextCommandsAndAModemMayRestart) {
    start({"--timeout", "2"});
    at->send("AT+CMEE=1;+COPS=0\rAT+CGATT=1\r");
    modem.answer("AT+COPS=0", "");
    modem.answer("AT+CGATT=1", "\r\n+CME ERROR: 30\r\n", ok);
    expectOutput("\r\n+CME ERROR: 100\r\n\r\n+CME ERROR: 30\r\n");

    modem.unplug();
    at->waitFor("has gone");
    at->send("AT+CIMI\rAT+CLIR=?\r");
    expectOutput("\r\n+CME ERROR: 1\r\n\r\n+CLIR: (0-2)\r\n" + ok);
    modem.plug();
    at->send("AT+CFUN=1\r");
    modem.answer("AT+CFUN=1", ok);
    expectOutput(ok);
}

TEST_F(AtPass, ASilentModemIsTriedTwiceAndNeverGetsTheCommand) {
    EXPECT_TRUE(exitedWith(daemon.ctl({"at", "--pass", modem.port()}, "AT+CFUN=0\n"), 0, "does not answer"));
    modem.expect("ATE0Q0V1+CMEE=1;+CMEE?\r\033ATE0Q0V1+CMEE=1;+CMEE?\r");
}

TEST_F(AtPass, WhatIsNoModemIsRefusedAtOnce) {
    const Folder folder;
    EXPECT_TRUE(exitedWith(daemon.ctl({"at", "--pass", folder.path("none")}), 2, "cannot open"));
    EXPECT_TRUE(exitedWith(daemon.ctl({"at", "--pass", folder.write("file", "")}), 2, "not a serial device"));
    for (const auto& [flag, port] : {std::pair("--device", modem.port()), std::pair("--pty", folder.path("ue"))}) {
        EXPECT_TRUE(exitedWith(daemon.ctl({"at", flag, port, "--pass", port}), 2, "where the commands come from"));
    }
}

TEST(AtPassOnTheCardsPort, BothProgramsTakeTurns) {
    Network network;
    Modem modem({"--quirk", "echo"});
    const Daemon daemon(network.keys() + modem.keys());
    const auto imsi = std::string("\r\n") + subscriber::imsi + "\r\n";
    const auto outcome =
        daemon.ctl({"at", "--pass", modem.port()},
                   "ATZ\nATV0+CFUN=1;+CLCK=\"AO\",1;V1+CIMI\nAT+CMEE=2;+CCWA=1,1;+CIMI;+CLCK=\"AO\",2,,1\n"
                   "AT+NONE\n");
    EXPECT_EQ(outcome.out, "\r\nOK\r\n" + imsi + "\r\nOK\r\n" + imsi + "\r\n+CLCK: 1,1\r\n\r\nOK\r\n\r\nERROR\r\n");
    EXPECT_EQ(activeServices(network.document()), (Words{"cw", "ocb"}));
    EXPECT_EQ(modem.state()["open-channels"], 0);
}

} // namespace
} // namespace harness
