// Modems that make the card hard to reach or to give back, behind the real mbim-proxy and qmi-proxy.
#include "rig.hpp"

#include <fmt/core.h>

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

    void killDuringAka() {
        card().forgetEvents();
        card().fault("late=AUTHENTICATE");
        auto call = start("xcapctl --json status");
        card().waitForEvent("apdu", [](const Json& event) { return contains(event.dump(), "AUTHENTICATE"); });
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

} // namespace
} // namespace harness
