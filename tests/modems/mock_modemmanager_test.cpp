// Modems that the real ModemManager cannot drive here, against modemmanager_stand_in.py. The proxies are real.
#include "cards.hpp"
#include "rig.hpp"

#include <fmt/format.h>

namespace harness {
namespace {

/// The types are those of MMModemPortType: 3 is AT, and 6 is QMI.
struct MockManager {
    MockManager(const Rig& rig, const std::string& modems)
        : process(rig.start(fmt::format("rig address; exec {} {} {}", cards::python,
                                        sourceFile("tests/modems/modemmanager_stand_in.py"), modems))) {
        process.waitFor("ready");
    }

    Process process;
};

TEST(MockModemManager, AQmiModemMakesAChangeAndEachSlotKeepsItsName) {
    Rig rig({.stack = "qmi-alone"});
    const MockManager manager(rig, "35,cdc-wdm0,6");
    EXPECT_TRUE(rig.forwards("+15555550100"));
    EXPECT_EQ(rig.card().state()["open-channels"], 0);
    EXPECT_EQ(rig.card().events("client-allocated").size(), 2U) << "one is kept for the card, one read the profiles";

    const auto switchTo = [&](const std::string& from, int slot) {
        rig.shell(fmt::format("busctl call org.freedesktop.ModemManager1 {} org.freedesktop.ModemManager1.Modem "
                              "SetPrimarySimSlot u {}",
                              rig.json("lines").json()[from]["Modem"].text(), slot));
        rig.await(fmt::format("xcapctl --json lines | grep -q sim{}", slot));
        return rig.json("lines").json().keys();
    };
    EXPECT_EQ(switchTo("sim1", 2), Words{"sim2"});
    EXPECT_EQ(switchTo("sim2", 1), Words{"sim1"});
    EXPECT_TRUE(rig.forwards("+15555550199"));
}

TEST(MockModemManager, AQmiProfileThatIsMarkedForUtIsTriedFirst) {
    Rig rig({.stack = "qmi-alone", .card = "--profile web --profile settings,type=xcap"});
    const MockManager manager(rig, "35,cdc-wdm0,6");
    const auto steps = rig.shell("xcapctl doctor");
    EXPECT_TRUE(contains(steps, R"("settings")"));
    EXPECT_FALSE(contains(steps, R"("web")"));
    EXPECT_EQ(rig.card().state()["clients"], 1) << "that of the card";
}

TEST(MockModemManager, AQrtrNodeThatIsMissingFailsOnlyItsOwnLine) {
    Rig rig({.stack = "qmi-alone"});
    const MockManager manager(rig, "35,cdc-wdm0,6 36,qrtr4000,6");
    const auto lines = rig.json("lines").json();
    ASSERT_EQ(lines.keys(), (Words{"sim1", "sim2"}));
    const bool usbFirst = lines["sim1"]["Modem"] == "/org/freedesktop/ModemManager1/Modem/2";
    EXPECT_TRUE(
        failedWith(rig.json(usbFirst ? "--line sim2 status" : "--line sim1 status"), "SimError", "qrtr://4000"));
    EXPECT_TRUE(rig.forwards("+15555550100", usbFirst ? "--line sim1" : "--line sim2"));
}

/// An AT modem that only ModemManager talks to.
struct CommandRig : Rig {
    explicit CommandRig(const std::string& cardOptions, const RigOptions& options = {.stack = "none"},
                        const std::string& ports = "ttyUSB2,3")
        : Rig(options), modem(start("exec xcapsim card --pty /dev/ttyUSB2 " + cardOptions)),
          manager(*this, "35," + ports) {
        modem.waitFor("/dev/ttyUSB2");
    }

    /// How many commands have matched that regular expression.
    [[nodiscard]] int sent(const std::string& pattern) const {
        return std::stoi(shell(fmt::format("grep -cE '{}' /run/rig/commands || true", pattern)));
    }

    static constexpr const char* authenticate = R"(,"..8800)";
    Process modem;
    MockManager manager;
};

TEST(ModemCommand, MakesAChange) {
    CommandRig rig("");
    EXPECT_TRUE(rig.forwards("+15555550100"));
    EXPECT_TRUE(contains(rig.shell("xcapctl doctor"), "Modem.Command"));
    EXPECT_EQ(rig.sent("CCHO"), rig.sent("CCHC"));
    EXPECT_EQ(rig.sent("CSIM"), 0) << "the modem's own channel is left alone";
}

TEST(ModemCommand, CopesWithTheHabitsOfModems) {
    for (const auto* habits : {"--quirk long-session-id", "--quirk bare-session-id", "--quirk cla-as-given",
                               "--quirk full-aid", "--quirk csim-only", "--usim-only", "--fault busy=3"}) {
        CommandRig rig(habits);
        EXPECT_TRUE(rig.forwards("+15555550100")) << habits;
    }
}

TEST(ModemCommand, TakesTelitsLockAndGivesItBack) {
    CommandRig rig("--quirk csim-only --quirk csim-lock");
    EXPECT_TRUE(rig.forwards("+15555550100"));
    EXPECT_GT(rig.sent("CSIM=1$"), 0);
    EXPECT_EQ(rig.sent("CSIM=1$"), rig.sent("CSIM=0$"));
}

TEST(ModemCommand, SendsNoChallengeTwice) {
    CommandRig rig("--quirk cgla-no-authenticate");
    EXPECT_TRUE(rig.forwards("+15555550100"));
    EXPECT_GE(rig.sent(CommandRig::authenticate), 2);
    EXPECT_EQ(rig.shell(R"(grep -oP ',"..8800\K.{70}' /run/rig/commands | sort | uniq -d)"), "");
}

TEST(ModemCommand, ClosesTheSessionOfAProgramThatWasKilled) {
    for (const auto* program : {"xcapd", "xcap-modemd"}) {
        CommandRig rig("--quirk aka-delay=700");
        auto call = rig.start("xcapctl --json status");
        rig.await(fmt::format("grep -qE '{}' /run/rig/commands", CommandRig::authenticate));
        rig.signal("KILL", program);
        call.wait();
        rig.await("xcapctl status");
        EXPECT_TRUE(rig.forwards("+15555550100")) << program;
        EXPECT_EQ(rig.sent("CCHO"), rig.sent("CCHC")) << program;
    }
}

TEST(ModemCommand, ThatOpensNothingGivesTheAdvice) {
    const CommandRig rig("--quirk modem-no-channels");
    const auto outcome = rig.json("status");
    EXPECT_TRUE(failedWith(outcome, "SimError", "AT+CCHO and AT+CSIM"));
    EXPECT_TRUE(failedWith(outcome, "SimError", "sim = at:"));
}

TEST(ModemCommand, ComesBeforeMbimsOwnAkaAndLeavesThatAsTheLastResort) {
    const RigOptions mbim{.stack = "mbim-alone", .card = "--quirk open-fails --quirk mbim-aka"};
    struct Case {
        std::string atModem, ports;
        bool byCommand;
    };
    for (const auto& [atModem, ports, byCommand] : {
             Case{"", "cdc-wdm0,7,ttyUSB2,3", true},
             Case{"--quirk modem-no-channels", "cdc-wdm0,7,ttyUSB2,3", false},
             Case{"", "cdc-wdm0,7", false},
         }) {
        CommandRig rig(atModem, mbim, ports);
        rig.shell("touch /run/rig/commands");
        EXPECT_TRUE(rig.forwards("+15555550100")) << atModem << ports;
        EXPECT_EQ(rig.sent(CommandRig::authenticate) > 0, byCommand) << atModem << ports;
    }
}

TEST(MockModemManager, AFrontForOfonoMakesNoSecondLine) {
    Rig rig({.stack = "ofono"});
    const std::string serial =
        "busctl call org.ofono /lab org.ofono.Modem GetProperties | grep -oP 'Serial\" s \"\\K[0-9]+'";
    rig.await(serial);
    const MockManager manager(rig, "$(" + serial + "),ril_0,1");
    const auto lines = rig.json("lines").json();
    EXPECT_EQ(lines.keys(), Words{"sim1"});
    EXPECT_EQ(lines["sim1"]["Modem"], "/lab");
}

TEST(MockOfono, OfImsdMakesNoLineBesideTheRealModemManager) {
    Rig rig;
    const auto imsd = rig.start(fmt::format("exec {} {}", cards::python, sourceFile("tests/modems/imsd_stand_in.py")));
    imsd.waitFor("ready");
    rig.shell("rig internet");
    EXPECT_TRUE(rig.forwards("+15555550100"));
    EXPECT_EQ(rig.json("lines").json().keys(), Words{"sim1"});

    rig.shell("rig report remove");
    rig.await("[ \"$(xcapctl --json lines)\" = '{}' ]");
    EXPECT_TRUE(contains(rig.json("status").json()["error"]["message"].text(), "/imsd (no access to a card)"));
}

} // namespace
} // namespace harness
