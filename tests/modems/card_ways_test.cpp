// Modems that make the card hard to reach or to give back, behind the real mbim-proxy and qmi-proxy.
#include "rig.hpp"

#include <fmt/format.h>

namespace harness {
namespace {

/// A modem with no manager, and a line that names its port.
class Gateway : public Rig {
public:
    explicit Gateway(const std::string& cardOptions, const std::string& protocol = "mbim")
        : Rig({.stack = protocol + "-alone", .card = cardOptions}) {
        shell(fmt::format("rig address; printf '%s\\n' '[line gateway]' 'sim = {}:/dev/cdc-wdm0' 'interface = wwan0' "
                          "'dns = 198.51.100.53' >/run/rig/xcapd.conf",
                          protocol));
    }

    long openChannels() { return card().state()["open-channels"].number(); }

    /// How often the modem has had this command, of MBIM or of QMI.
    std::size_t commands(const std::string& name) {
        std::size_t count = 0;
        for (const auto* protocol : {"mbim", "qmi"}) {
            for (const auto& event : card().events(protocol)) {
                count += event["command"] == name ? 1U : 0U;
            }
        }
        return count;
    }

    void awaitAka() {
        card().waitForEvent("apdu", [](const Json& event) { return contains(event.dump(), "AUTHENTICATE"); });
    }

    void killDuringAka() {
        card().forgetEvents();
        card().fault("late=AUTHENTICATE");
        auto call = start("xcapctl --json status");
        awaitAka();
        signal("KILL", "xcap-modemd");
        EXPECT_TRUE(failedWith(call.wait(), "SimError"));
    }
};

struct Habits {
    std::string name;
    std::string options;
};

class KilledDuringAka : public testing::TestWithParam<Habits> {};

TEST_P(KilledDuringAka, TheChannelIsClosedAtTheNextCall) {
    Gateway rig(GetParam().options);
    rig.killDuringAka();
    ASSERT_EQ(rig.openChannels(), 1);
    EXPECT_TRUE(rig.forwards("+15555550100"));
    EXPECT_EQ(rig.openChannels(), 0);
}

INSTANTIATE_TEST_SUITE_P(Mbim, KilledDuringAka,
                         testing::Values(Habits{"GroupsClose", ""}, Habits{"GroupRefused", "--quirk no-group-close"},
                                         Habits{"GroupIgnored", "--quirk group-close-ignored"}),
                         ByName());

TEST(LeftChannel, ThatABusyModemKeepsIsClosedLater) {
    Gateway rig("");
    rig.killDuringAka();
    rig.card().fault("busy");
    EXPECT_TRUE(failedWith(rig.json("status"), "SimError", "not ready"));
    rig.card().clear();
    EXPECT_TRUE(rig.forwards("+15555550100"));
    EXPECT_EQ(rig.openChannels(), 0);
}

TEST(LeftChannel, WhoseNumberAnotherProgramHasSinceAResetStaysOpen) {
    Gateway rig("--quirk no-group-close");
    rig.killDuringAka();
    rig.card().command("reset");
    rig.shell("mbimcli -p -d /dev/cdc-wdm0 "
              "--ms-set-uicc-open-channel=application-id=A0000000871002,selectp2arg=4,channel-group=1");
    EXPECT_TRUE(rig.forwards("+15555550100"));
    EXPECT_EQ(rig.openChannels(), 1);
}

class OtherWay : public testing::TestWithParam<Habits> {};

TEST_P(OtherWay, MakesAChangeAndIsRemembered) {
    Gateway rig(GetParam().options);
    ASSERT_TRUE(rig.forwards("+15555550100"));

    rig.card().forgetEvents();
    EXPECT_TRUE(rig.forwards("+15555550101"));
    EXPECT_EQ(rig.openChannels(), 0);
    EXPECT_EQ(rig.commands("OPEN-CHANNEL"), rig.card().events("channel-opened").size()) << "no open has failed";
    EXPECT_LE(rig.commands("APDU"), 1U);
}

INSTANTIATE_TEST_SUITE_P(
    Mbim, OtherWay,
    testing::Values(Habits{"WholeAid", "--quirk full-aid"},
                    Habits{"WholeAidFromQmi",
                           "--quirk full-aid --quirk no-application-list --quirk qmi-in-mbim --quirk open-denied"},
                    Habits{"SelectWithoutData", "--quirk open-p2-0c"},
                    Habits{"ExtendedClass", "--quirk extended-class"},
                    Habits{"Qmi", "--quirk open-fails --quirk qmi-in-mbim --quirk mbim-aka"},
                    Habits{"Aka", "--quirk open-fails --quirk qmi-in-mbim --quirk open-denied --quirk mbim-aka"},
                    Habits{"AkaAlone", "--fault no-uicc-service --quirk mbim-aka"},
                    Habits{"AkaLittleEndian", "--quirk open-fails --quirk mbim-aka --quirk aka-little-endian"}),
    ByName());

TEST(MbimAka, Resynchronises) {
    for (const std::string order : {"", " --quirk aka-little-endian"}) {
        Gateway rig("--quirk open-fails --quirk mbim-aka --quirk sqn-ahead" + order);
        EXPECT_TRUE(rig.forwards("+15555550100")) << order;
    }
}

TEST(MbimAka, ThatIsRefusedSendsTheNextCallToTheOtherWays) {
    Gateway rig("--quirk open-fails --quirk mbim-aka --fault toolkit-busy");
    EXPECT_TRUE(failedWith(rig.json("status"), "SimError", "refuses MBIM's own AKA (MBIM status Failure)"));
    rig.card().clear();
    EXPECT_TRUE(rig.forwards("+15555550100"));
}

TEST(MbimAka, WorksBesideModemManager) {
    Rig rig({.card = "--apn xcap --quirk open-fails --quirk mbim-aka"});
    EXPECT_TRUE(rig.forwards("+15555550100"));
}

TEST(QmiInMbim, WorksBesideModemManagerAndComesBeforeAka) {
    Rig rig({.card = "--apn xcap --quirk open-fails --quirk qmi-in-mbim --quirk mbim-aka"});
    EXPECT_TRUE(rig.forwards("+15555550100"));
    EXPECT_TRUE(contains(rig.shell("xcapctl doctor"), "ISIM"));
    EXPECT_EQ(rig.card().state()["open-channels"], 0);
}

TEST(QmiInMbim, GivesBackWhatAKillHasLeft) {
    Gateway rig("--quirk open-fails --quirk qmi-in-mbim --quirk aka-delay=500");
    auto call = rig.start("xcapctl --json status");
    rig.awaitAka();
    rig.signal("KILL", "xcap-modemd");
    call.wait();
    EXPECT_TRUE(rig.forwards("+15555550100"));
    EXPECT_EQ(rig.openChannels(), 0);
}

TEST(ModemThatOpensNothing, IsNotACardWithoutApplications) {
    struct Case {
        std::string protocol, options, status;
    };
    for (const auto& [protocol, options, status] : {
             Case{"mbim", "--quirk full-aid --quirk no-application-list", "SelectFailed"},
             Case{"mbim", "--quirk open-fails", "MBIM status Failure"},
             Case{"qmi", "--quirk full-aid --quirk channels-only", "6A82"},
             Case{"qmi", "--quirk open-denied", "QMI error AccessDenied"},
         }) {
        const Gateway rig(options, protocol);
        const auto outcome = rig.json("status");
        EXPECT_TRUE(failedWith(outcome, "SimError", status));
        EXPECT_TRUE(failedWith(outcome, "SimError", "sim = at:"));
    }
}

TEST(CardWithoutAnIsim, UsesItsUsimWhereTheModemListsNoApplications) {
    for (const std::string protocol : {"mbim", "qmi"}) {
        Gateway rig("--usim-only --quirk channels-only --quirk mbim-aka", protocol);
        EXPECT_TRUE(rig.forwards("+15555550100")) << protocol;
        EXPECT_EQ(rig.commands("AKA"), 0U);
        EXPECT_EQ(rig.openChannels(), 0);
    }
}

} // namespace
} // namespace harness
