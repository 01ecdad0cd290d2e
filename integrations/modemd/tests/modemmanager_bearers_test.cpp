#include "mock_manager.hpp"
#include "modemmanager/modem.hpp"

#include <fmt/format.h>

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
        bearers = makeModemManagerBearers({"/modem"});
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

    /// One that is down, after that many failures in two attempts.
    void pastBearer(const std::string& path, const char* settings, int failures = 0) {
        on(path + " GetAll", {fmt::format("({{'Properties': <{{{}}}>, 'Stats': <{{'attempts': <@u 2>, "
                                          "'failed-attempts': <@u {}>}}>}},)",
                                          settings, failures)});
    }

    void attach(const char* asked, const char* given) {
        on("/modem GetAll ('org.freedesktop.ModemManager1.Modem.Modem3gpp',)",
           {fmt::format("({{'InitialEpsBearer': <objectpath '/attach'>, 'InitialEpsBearerSettings': <{{{}}}>}},)",
                        asked)});
        pastBearer("/attach", given);
    }

    /// As "APN USER PASSWORD", from an instance that has kept no profiles.
    static std::string internet() {
        const auto apn = makeModemManagerBearers({"/modem"})->describe().internet;
        return apn ? fmt::format("{} {} {}", apn->name, apn->user, apn->password) : "none";
    }

    /// Leaves the note of a connected bearer as another instance's.
    void abandon() {
        bearers->connect({"xcap"}, {});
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
    EXPECT_FALSE(state.internet);
    ASSERT_EQ(state.profiles.size(), 2);
    EXPECT_TRUE(state.profiles[1].forXcap && !state.profiles[0].forXcap);

    EXPECT_EQ(bearers->connect({"WEB.mnc001.mcc001.gprs"}, {}).interface, "wwan1");
    bearers.reset();
    EXPECT_EQ(calls("CreateBearer") + calls("DeleteBearer"), 0);
}

TEST_F(ModemdBearers, TheInternetApnIsTheLastConnectionsOrTheDefaultProfilesOrThatOfTheAttach) {
    EXPECT_EQ(internet(), "none");
    attach("'apn': <'asked'>, 'user': <'a'>, 'password': <'b'>", "'apn': <''>");
    EXPECT_EQ(internet(), "asked a b");
    pastBearer("/attach", "'apn': <'ASKED.mnc001.mcc001.gprs'>");
    EXPECT_EQ(internet(), "asked a b");
    pastBearer("/attach", "'apn': <'given'>, 'apn-type': <@u 1>");
    EXPECT_EQ(internet(), "given  ");

    on("/modem List", {"([{'apn': <'untyped'>}, {'apn': <'off'>, 'apn-type': <@u 2>, 'profile-enabled': <false>}, "
                       "{'apn': <'web'>, 'apn-type': <@u 10>, 'user': <'c'>, 'password': <'d'>}, "
                       "{'profile-id': <7>, 'apn': <'seventh'>}],)"});
    EXPECT_EQ(internet(), "web c d");

    modem(8, "'/mistyped', '/nameless', '/newer', '/older'");
    pastBearer("/mistyped", "'apn': <'wbe'>", 2);
    pastBearer("/nameless", "'apn': <''>");
    pastBearer("/newer", "'apn': <'newer'>, 'user': <'e'>, 'password': <'f'>", 1);
    pastBearer("/older", "'apn': <'older'>");
    EXPECT_EQ(internet(), "newer e f");
    pastBearer("/newer", "'profile-id': <7>");
    EXPECT_EQ(internet(), "seventh  ");
}

TEST_F(ModemdBearers, TheInternetApnIsNeverThatOfAnotherService) {
    modem(8, "'/past'");
    on("/modem List", {"([{'apn': <'ut'>, 'apn-type': <@u 4096>}, {'apn': <'voice'>, 'apn-type': <@u 5>}, "
                       "{'apn': <'both'>, 'apn-type': <@u 8>}],)"});
    for (const char* settings : {"'apn': <'IMS'>", "'apn': <'ims.mnc001.mcc001.gprs'>", "'apn': <'sos'>",
                                 "'apn': <'mms.example'>", "'apn': <'xcap'>", "'apn': <'hos'>, 'apn-type': <@u 2>",
                                 "'apn': <'pictures'>, 'apn-type': <@u 8>", "'apn': <'ut'>", "'apn': <'voice'>"}) {
        pastBearer("/past", settings);
        attach(settings, settings);
        EXPECT_EQ(internet(), "none") << settings;
    }
    pastBearer("/past", "'apn': <'both'>, 'apn-type': <@u 2>");
    EXPECT_EQ(internet(), "both  ");
}

TEST_F(ModemdBearers, OpensTheInternetApnWithABearerOfItsOwnAndTheUsersKindOfLogin) {
    modem(8, "'/past'");
    pastBearer("/past", "'apn': <'web'>, 'user': <'me'>, 'password': <'secret'>, 'allowed-auth': <@u 2>");
    bearers->connect(bearers->describe().internet.value(), {});
    EXPECT_EQ(calls("'allowed-auth': <uint32 2>"), 1);
    EXPECT_EQ(calls("'password': <'secret'>"), 1);
    EXPECT_EQ(calls("/past Connect"), 0);
    EXPECT_EQ(shell("cat /run/xcap-modemd/*").find("secret"), std::string::npos);
}

TEST_F(ModemdBearers, SaysWhatToDoWhileTheModemIsNotRegistered) {
    for (const auto& [properties, advice] :
         {std::pair{"'State': <3>, 'PowerState': <@u 3>", "switch the radio on"},
          std::pair{"'State': <6>, 'PowerState': <@u 2>", "low power; switch the radio on"},
          std::pair{"'State': <7>, 'PowerState': <@u 3>", "where there is coverage"},
          std::pair{"'State': <-1>", "says why"}}) {
        on("/modem GetAll ('org.freedesktop.ModemManager1.Modem',)", {fmt::format("({{{}}},)", properties)});
        expectFailure([&] { bearers->connect({"web"}, {}); }, Failure::Kind::Unavailable, advice);
    }
    EXPECT_EQ(calls("CreateBearer"), 0);
}

TEST_F(ModemdBearers, GivesTheDataConnectionWithoutListingProfiles) {
    modem(11, "'/data'");
    bearer("/data", "wwan1", "'apn': <'web'>", true);
    EXPECT_EQ(bearers->dataConnection().value().interface, "wwan1");
    EXPECT_EQ(calls("/modem List"), 0);
}

TEST_F(ModemdBearers, TakesTheFreePortWithoutMultiplexingAndGivesItBack) {
    const auto before = everything();
    EXPECT_TRUE(bearers->connect({"xcap"}, {}).exclusive);
    modem(11, "'/ours'");
    EXPECT_EQ(bearers->connect({"xcap"}, {}).interface, "wwan0");
    EXPECT_FALSE(bearers->describe().data);
    EXPECT_EQ(calls("CreateBearer"), 1);
    EXPECT_EQ(calls("multiplex"), 0);
    modem(8, "");
    bearers->disconnect();
    EXPECT_EQ(calls("DeleteBearer ('/ours',)"), 1);
    EXPECT_EQ(everything(), before);
}

TEST_F(ModemdBearers, LeavesThePortUpForInternetDataThatHasNoAddressYet) {
    bearers->connect({"xcap"}, {});
    modem(11, "'/data'");
    bearer("/data", "wwan0", "'apn': <'web'>", false);
    bearers->disconnect();
    EXPECT_NE(shell("ip link show up").find("wwan0"), std::string::npos);
    EXPECT_EQ(shell("ip -4 address show wwan0; ip rule | wc -l"), "3\n");
}

TEST_F(ModemdBearers, MultiplexesBesideInternetDataOrSaysWhatWouldAllowIt) {
    modem(11, "'/data'");
    bearer("/data", "wwan1", "'apn': <'web'>", true);
    bearer("/ours", "wwan0", "'apn': <'xcap'>", true);
    EXPECT_FALSE(bearers->connect({"xcap"}, {}).exclusive);
    EXPECT_EQ(calls("'multiplex': <uint32 2>"), 1);

    bearer("/data", "wwan1", "'apn': <'web'>", false);
    on("/ours Connect", {error + "Core.NotFound"});
    expectFailure([&] { bearers->connect({"hos"}, {}); }, Failure::Kind::Unavailable, "switch mobile data off");
    EXPECT_EQ(calls("DeleteBearer ('/ours',)"), 2);
    EXPECT_EQ(calls("DeleteBearer"), 2);
}

TEST_F(ModemdBearers, FallsBackToOneFamilyAndTellsARefusalFromOtherFailures) {
    on("/ours Connect", {error + "MobileEquipment.Ipv4OnlyAllowed", "()"});
    bearers->connect({"xcap"}, {});
    EXPECT_EQ(calls("'ip-type': <uint32 4>"), 1);
    EXPECT_EQ(calls("'ip-type': <uint32 1>"), 1);

    on("/ours Connect", {error + "MobileEquipment.MissingOrUnknownApn"});
    expectFailure([&] { bearers->connect({"hos"}, {}); }, Failure::Kind::Refused, "ModemManager: no");
    on("/ours Connect", {error + "MobileEquipment.NetworkTimeout"});
    expectFailure([&] { bearers->connect({"hos"}, {}); }, Failure::Kind::Unavailable, "ModemManager: no");
    modem(3, "");
    expectFailure([&] { bearers->connect({"hos"}, {}); }, Failure::Kind::Unavailable, "switched off");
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
