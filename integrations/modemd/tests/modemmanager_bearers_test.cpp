#include "mock_manager.hpp"
#include "modemmanager/bearers.hpp"

#include <fmt/core.h>

namespace modemd {
namespace {

/// The numbers are those of ModemManager-enums.h.
class ModemdBearers : public MockManager {
protected:
    void SetUp() override {
        MockManager::SetUp();
        if (IsSkipped()) {
            return;
        }
        start("org.freedesktop.ModemManager1");
        modem(8, "");
        on("/modem CreateBearer", {"(objectpath '/ours',)"});
        on("/modem DeleteBearer", {"()"});
        on("/ours Connect", {"()"});
        bearer("/ours", "wwan0", "'apn': <'xcap'>", false);
        bearers = makeModemManagerBearers("/modem");
    }

    void TearDown() override {
        bearers.reset();
        MockManager::TearDown();
    }

    void modem(int state, const std::string& paths) {
        on("/modem GetAll ('org.freedesktop.ModemManager1.Modem',)",
           {fmt::format("({{'State': <{}>, 'MaxActiveBearers': <@u 1>, 'Bearers': <@ao [{}]>}},)", state, paths)});
    }

    void bearer(const std::string& path, const char* interface, const char* settings, bool multiplexed) {
        on(path + " GetAll",
           {fmt::format("({{'Connected': <true>, 'Interface': <'{}'>, 'Properties': <{{{}}}>, 'Multiplexed': <{}>, "
                        "'Ip4Config': <{{'method': <@u 2>, 'address': <'10.65.0.2'>, 'gateway': <'10.65.0.1'>, "
                        "'dns1': <'198.51.100.53'>}}>}},)",
                        interface, settings, multiplexed)});
    }

    /// Leaves the note of a connected bearer as another instance's.
    void abandon() {
        bearers->connect({"xcap"});
        shell("sed 's/^owner=.*/owner=:0.0/' /run/xcap-modemd/bearer-* >/run/note");
        bearers.reset();
        shell("mv /run/note /run/xcap-modemd/bearer-left");
    }

    const std::string error = "org.freedesktop.ModemManager1.Error.";
    std::unique_ptr<Bearers> bearers;
};

TEST_F(ModemdBearers, DescribesTheDataConnectionAndNotImsOrMms) {
    modem(11, "'/ims', '/mms', '/data'");
    bearer("/ims", "lo", "'apn': <'IMS'>", true);
    bearer("/mms", "lo", "'apn': <'pictures'>, 'apn-type': <@u 8>", true);
    bearer("/data", "wwan1", "'profile-id': <1>", true);
    on("/modem GetAll ('org.freedesktop.ModemManager1.Modem.Modem3gpp',)", {"({'RegistrationState': <@u 5>},)"});
    on("/modem List", {"([{'profile-id': <1>, 'apn': <'web'>}, {'apn': <'ut'>, 'apn-type': <@u 4096>}],)"});
    const auto state = bearers->describe();
    EXPECT_TRUE(state.roaming);
    ASSERT_TRUE(state.data);
    EXPECT_EQ(state.data->apn, "web");
    EXPECT_EQ(state.data->interface, "wwan1");
    EXPECT_EQ(state.data->dns, std::vector<std::string>{"198.51.100.53"});
    ASSERT_EQ(state.profiles.size(), 2);
    EXPECT_TRUE(state.profiles[1].forXcap && !state.profiles[0].forXcap);

    EXPECT_EQ(bearers->connect({"WEB.mnc001.mcc001.gprs"}).interface, "wwan1");
    bearers.reset();
    EXPECT_EQ(calls("CreateBearer") + calls("DeleteBearer"), 0);
}

TEST_F(ModemdBearers, TakesTheFreePortWithoutMultiplexingAndGivesItBack) {
    const auto before = everything();
    EXPECT_TRUE(bearers->connect({"xcap"}).exclusive);
    modem(11, "'/ours'");
    EXPECT_EQ(bearers->connect({"xcap"}).interface, "wwan0");
    EXPECT_FALSE(bearers->describe().data);
    EXPECT_EQ(calls("CreateBearer"), 1);
    EXPECT_EQ(calls("multiplex"), 0);
    bearers->disconnect();
    EXPECT_EQ(calls("DeleteBearer ('/ours',)"), 1);
    EXPECT_EQ(everything(), before);
}

TEST_F(ModemdBearers, MultiplexesBesideInternetDataOrSaysWhatWouldAllowIt) {
    modem(11, "'/data'");
    bearer("/data", "wwan1", "'apn': <'web'>", true);
    bearer("/ours", "wwan0", "'apn': <'xcap'>", true);
    EXPECT_FALSE(bearers->connect({"xcap"}).exclusive);
    EXPECT_EQ(calls("'multiplex': <uint32 2>"), 1);

    bearer("/data", "wwan1", "'apn': <'web'>", false);
    on("/ours Connect", {error + "Core.NotFound"});
    expectFailure([&] { bearers->connect({"hos"}); }, Failure::Kind::Unavailable, "multiplex=required");
    EXPECT_EQ(calls("DeleteBearer ('/ours',)"), 2);
    EXPECT_EQ(calls("DeleteBearer"), 2);
}

TEST_F(ModemdBearers, FallsBackToOneFamilyAndTellsARefusalFromOtherFailures) {
    on("/ours Connect", {error + "MobileEquipment.Ipv4OnlyAllowed", "()"});
    bearers->connect({"xcap"});
    EXPECT_EQ(calls("'ip-type': <uint32 4>"), 1);
    EXPECT_EQ(calls("'ip-type': <uint32 1>"), 1);

    on("/ours Connect", {error + "MobileEquipment.MissingOrUnknownApn"});
    expectFailure([&] { bearers->connect({"hos"}); }, Failure::Kind::Refused, "ModemManager: no");
    on("/ours Connect", {error + "MobileEquipment.NetworkTimeout"});
    expectFailure([&] { bearers->connect({"hos"}); }, Failure::Kind::Unavailable, "ModemManager: no");
    modem(3, "");
    expectFailure([&] { bearers->connect({"hos"}); }, Failure::Kind::Unavailable, "switched off");
    EXPECT_EQ(calls("CreateBearer"), 4);
    EXPECT_EQ(calls("DeleteBearer"), 4);
}

TEST_F(ModemdBearers, DeletesALeftover) {
    abandon();
    disconnectLeftoverBearers();
    EXPECT_EQ(calls("DeleteBearer"), 2);
    EXPECT_EQ(shell("ls /run/xcap-modemd"), "");
}

TEST_F(ModemdBearers, LeavesThePathOfALeftoverToARestartedManager) {
    abandon();
    stop();
    start("org.freedesktop.ModemManager1");
    disconnectLeftoverBearers();
    EXPECT_EQ(calls("DeleteBearer"), 1);
}

} // namespace
} // namespace modemd
