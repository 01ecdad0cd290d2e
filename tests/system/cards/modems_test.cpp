// Cards behind an AT port, with the habits and faults of modems in the field.
#include "cards.hpp"

#include <algorithm>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <unistd.h>

namespace harness::cards {
namespace {

struct AModem : testing::TestWithParam<Habits> {};

TEST_P(AModem, WorksWithDefaultSettings) {
    const Folder folder;
    Network network(GetParam().subscriber(folder));
    Modem modem(GetParam().subscriber(folder) + quirks(GetParam().quirks));
    expectChanges(network, Daemon(network.keys() + modem.keys()));
    const auto state = modem.state();
    EXPECT_EQ(state["authentications"], 1);
    EXPECT_EQ(state["open-channels"], 0);
    EXPECT_EQ(state["csim-locked"], false);
}

INSTANTIATE_TEST_SUITE_P(
    Like, AModem,
    testing::ValuesIn(std::vector<Habits>{
        {"sierra", {"long-session-id", "no-test-commands", "crsm-needs-p3", "full-aid"}},
        {"fibocom", {"bare-session-id", "cchc-line"}},
        {"quectel", {"csim-basic-only"}},
        {"quectel without sessions", {"csim-basic-only", "csim-only"}, Habits::Application::Usim},
        {"telit", {"csim-lock", "csim-only"}},
        {"dell", {"csim-only", "no-crsm", "full-aid"}},
        {"huawei", {"modem-no-channels", "crsm-needs-p3"}, Habits::Application::Usim},
        {"sessions only", {"no-csim", "no-crsm"}},
        {"sessions only and no isim", {"no-csim", "no-crsm", "no-cmee", "--usim-only"}, Habits::Application::Usim},
        {"class left to us", {"cla-as-given", "no-csim"}},
        {"fetches by itself", {"auto-response", "lower-case"}},
        {"talkative", {"echo", "unsolicited"}},
        {"talkative with csim", {"echo", "unsolicited", "csim-only"}},
        {"t1", {"t1"}},
        {"t1 with csim", {"t1", "csim-only"}},
        {"t1 without channels", {"t1", "no-channels"}, Habits::Application::Usim},
        {"one channel and a toolkit", {"channels=1", "toolkit", "chunks", "isim-first"}},
        {"no channels and csim only", {"no-channels", "csim-only", "no-crsm"}, Habits::Application::Usim},
        {"no short identifiers", {"no-sfi"}},
        {"other short identifiers", {"other-sfi", "--usim-only"}, Habits::Application::Usim},
        {"blank isim", {"blank-isim", "short-ad"}, Habits::Application::Usim}}),
    ByName());

struct ModemInUse : testing::Test {
    Network network;
    Modem modem;
    Daemon daemon{network.keys() + modem.keys()};

    /// A change times out while the modem holds back its answer to `command`, whose events are of that `kind`.
    void expectSimErrorAtLateAnswer(const std::string& command, const std::string& kind) {
        const auto change = [&](const Words& timeout) {
            modem.fault("late=" + command);
            modem.forgetEvents();
            return daemon.json(timeout + Words{"activate", "cfu", "+15555550100"});
        };
        const auto wasSent = [&](const Outcome&) {
            return std::ranges::any_of(modem.events(kind), [&command](const Json& event) {
                return static_cast<bool>(contains(event.dump(), command));
            });
        };
        EXPECT_TRUE(failedWith(timeOutAtStep(change, wasSent), "SimError", modem.port()));
        EXPECT_TRUE(network.writes().empty());
    }
};

TEST_F(ModemInUse, WaitsWhileItIsBusy) {
    modem.fault("busy=2");
    modem.fault("toolkit-busy=1");
    expectChanges(network, daemon);
}

TEST_F(ModemInUse, TakesRepliesInPieces) {
    expectChanges(network, daemon);
    modem.quirk("trickle");
    EXPECT_TRUE(succeeded(daemon.ctl({"status"})));
    EXPECT_EQ(modem.state()["authentications"], 1);
}

TEST_F(ModemInUse, ReadsAgainAfterAGarbledReply) {
    expectChanges(network, daemon);
    modem.fault("garbage=1");
    expectChanges(network, daemon);
    EXPECT_EQ(modem.state()["authentications"], 1);
}

TEST_F(ModemInUse, SilenceIsASimErrorThatNamesThePort) {
    modem.fault("silent");
    expectSimErrorAtTimeout(network, daemon, modem.port() + ": no answer");
    modem.clear();
    expectChanges(network, daemon);
}

TEST_F(ModemInUse, ALateAnswerToAuthenticateIsNotUsedAndLeaksNoChannel) {
    expectSimErrorAtLateAnswer("AUTHENTICATE", "apdu");
    expectChanges(network, daemon);
    EXPECT_EQ(modem.state()["open-channels"], 0);
}

TEST_F(ModemInUse, AChannelThatOpensLateIsClosed) {
    expectSimErrorAtLateAnswer("+CCHO", "at");
    expectChanges(network, daemon);
    EXPECT_EQ(modem.state()["open-channels"], 0);
}

TEST_F(ModemInUse, ALateReplyToAKilledDaemonIsSkipped) {
    modem.fault("late=+CSIM");
    const auto call = daemon.startCtl({"status"});
    modem.waitForEvent("at", [](const Json& event) { return static_cast<bool>(contains(event.dump(), "+CSIM")); });
    daemon.restart(SIGKILL);
    expectChanges(network, daemon);
}

TEST_F(ModemInUse, ItsPortVanishesAndComesBack) {
    modem.fault("vanish=AUTHENTICATE");
    expectSimError(network, daemon, modem.port() + ": the port went away");
    expectSimError(network, daemon, modem.port() + ": the port cannot be opened");
    EXPECT_EQ(daemon.property("State"), "no-sim");
    modem.command("plug");
    expectChanges(network, daemon);
}

TEST_F(ModemInUse, APortThatAnotherHoldsGetsNoCommand) {
    const int holder = ::open(modem.port().c_str(), O_RDWR | O_NOCTTY | O_CLOEXEC);
    ASSERT_EQ(::ioctl(holder, TIOCEXCL), 0); // as ModemManager does
    expectSimErrorAtTimeout(network, daemon, "another program holds it");
    EXPECT_TRUE(modem.events("at").empty());
    ::ioctl(holder, TIOCNXCL);

    expectChanges(network, daemon);
    EXPECT_EQ(::flock(holder, LOCK_EX | LOCK_NB), 0) << "the daemon holds the port between calls";
    ::close(holder);
}

TEST_F(ModemInUse, ItsCardIsResetOrRemoved) {
    modem.fault("reset-on-authenticate=1");
    expectChanges(network, daemon);
    modem.command("remove");
    expectSimError(network, daemon, "no card");
    modem.command("insert");
    expectChanges(network, daemon);
    EXPECT_EQ(modem.state()["open-channels"], 0);
}

TEST_F(ModemInUse, AfterASwapNothingOfTheOldSubscriberIsUsed) {
    expectChanges(network, daemon);
    const Folder folder;
    modem.command("insert " + folder.write("subscriber", stranger));
    expectOnlyTheStranger(network, daemon);
}

TEST(AKilledDaemon, LeaksNoChannelOnACardThatHasThree) {
    for (const auto& habits : {Words{"channels=3"}, Words{"channels=3", "csim-only"}}) {
        Network network;
        Modem modem(quirks(habits));
        Daemon daemon(network.keys() + modem.keys());
        for (int kills = 0; kills < 10; ++kills) {
            ASSERT_TRUE(succeeded(daemon.ctl({"status", "cfu"})));
            ASSERT_EQ(modem.state()["open-channels"], 0);
            daemon.restart(SIGKILL);
        }
    }
}

} // namespace
} // namespace harness::cards
