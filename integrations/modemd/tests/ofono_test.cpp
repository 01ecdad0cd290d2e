#include "link/bearers.hpp"
#include "mock_manager.hpp"
#include "watcher.hpp"
#include "worker.hpp"

#include <fmt/format.h>

namespace modemd {
namespace {

class ModemdOfono : public MockManager {
protected:
    void TearDown() override {
        watcher.reset();
        await([] { return !Worker::anyBusy(); });
        MockManager::TearDown();
    }

    static void await(const std::function<bool()>& condition) {
        while (!condition()) {
            g_main_context_iteration(nullptr, TRUE);
        }
    }

    void sim(const std::string& more) {
        on("/ril_0 GetProperties",
           {fmt::format(
               "({{'Present': <true>, 'SubscriberIdentity': <'310410123456789'>, 'MobileCountryCode': <'310'>, "
               "'MobileNetworkCode': <'410'>, 'Attached': <true>, {}}},)",
               more)});
    }

    Slot slot() {
        on("/ GetModems", {fmt::format("([(objectpath '/ril_0', {{'Serial': <'35'>, {}}})],)", interfaces)});
        start("org.ofono");
        watcher = makeOfonoWatcher(bus.get(), [] {});
        await([&] { return watcher->ready(); });
        return watcher->slots().at(0);
    }

    static std::string context(const char* path, const char* name, const char* type, const char* interface) {
        return fmt::format("(objectpath '{}', {{'Name': <'{}'>, 'Type': <'{}'>, 'AccessPointName': <'web'>, "
                           "'Active': <true>, 'Settings': <{{'Interface': <'{}'>}}>}})",
                           path, name, type, interface);
    }

    /// As in oFono's core, a context that is added activates only where a driver has its type.
    void driversFor(std::vector<std::string> types) {
        intercept([types = std::move(types), hasDriver = false](const std::string& call) mutable {
            if (call.starts_with("/ril_0 AddContext") || call.starts_with("/ours SetProperty ('Type'")) {
                hasDriver = std::ranges::any_of(
                    types, [&](const auto& type) { return call.find("'" + type + "'") != std::string::npos; });
            }
            return call.starts_with("/ours SetProperty ('Active'") && !hasDriver ? "org.ofono.Error.NotImplemented"
                                                                                 : "";
        });
    }

    const std::string interfaces =
        "'Interfaces': <['org.ofono.SimManager', 'org.ofono.SimAuthentication', 'org.ofono.ConnectionManager']>";
    std::unique_ptr<ModemWatcher> watcher;
};

TEST_F(ModemdOfono, FollowsTheCardAndOfonoAndRemovesALeftoverContext) {
    sim(interfaces);
    on("/ril_0 GetContexts", {fmt::format("([{}, {}],)", context("/theirs", "WAP", "wap", "wwan1"),
                                          context("/left", "xcap-modemd", "wap", "wwan0"))});
    const auto first = slot();
    EXPECT_EQ(first.homeOperator, "310410");

    sim(interfaces + ", 'CardIdentifier': <'8901'>");
    g_dbus_connection_emit_signal(manager.get(), nullptr, "/ril_0", "org.ofono.SimManager", "PropertyChanged",
                                  g_variant_new_parsed("('CardIdentifier', <'8901'>)"), nullptr);
    await([&] { return watcher->slots().at(0).cardToken != first.cardToken; });
    EXPECT_EQ(calls("RemoveContext ('/left',)"), 1);
    EXPECT_EQ(calls("RemoveContext"), 1);

    stop();
    await([&] { return watcher->slots().empty(); });
    EXPECT_EQ(watcher->searched(), "oFono is not running");
    start("org.ofono");
    await([&] { return !watcher->slots().empty(); });
    EXPECT_EQ(watcher->slots().at(0).id, first.id);
}

TEST_F(ModemdOfono, UsesTheIsimOnlyWithItsImpiAndSaysWhatIsInTheWay) {
    sim(interfaces);
    on("/ril_0 GetContexts", {"(@a(oa{sv}) [],)"});
    on("/ril_0 GetApplications", {"({objectpath '/isim': {'Type': <'Ims'>}, '/usim': {'Type': <'Umts'>}},)"});
    on("/usim UmtsAuthenticate", {"({'RES': [byte 1], 'CK': [byte 2], 'IK': [byte 3]},)"});
    on("/isim ImsAuthenticate", {"({'AUTS': <[byte 4]>},)"});
    const auto card = slot().makeAkaCard();
    EXPECT_EQ(card->identity().mncLength, 3);
    EXPECT_EQ(card->authenticate(Bytes(16), Bytes(16)).ik, Bytes{3});

    sim(interfaces + ", 'ImsPrivateIdentity': <'me@ims.example'>");
    EXPECT_EQ(card->identity().impi, "me@ims.example");
    EXPECT_EQ(card->authenticate(Bytes(16), Bytes(16)).auts, Bytes{4});

    sim("'PinRequired': <'pin'>");
    expectFailure([&] { card->identity(); }, Failure::Kind::Locked, "pin");
    sim("'PinRequired': <'none'>");
    expectFailure([&] { card->identity(); }, Failure::Kind::Failed, "sim = qmi:DEVICE");
}

TEST_F(ModemdOfono, LeavesTheUsersContextAloneWhereOursCannotBeHad) {
    sim(interfaces);
    on("/ril_0 GetContexts",
       {"([(objectpath '/mms', {'Type': <'mms'>, 'AccessPointName': <'pictures'>}), "
        "('/data', {'Type': <'internet'>, 'AccessPointName': <'web'>, 'Password': <'secret'>})],)"});
    const auto bearers = slot().makeBearers();
    const auto internet = bearers->describe().internet.value();
    EXPECT_EQ(internet.name, "web");
    EXPECT_EQ(internet.password, "secret");

    on("/ril_0 AddContext", {"org.ofono.Error.NotSupported", "(objectpath '/ours',)"});
    expectFailure([&] { bearers->connect(internet, {}); }, Failure::Kind::Unavailable, "switch mobile data on");
    on("/ril_0 RemoveContext", {"()"});
    on("/ours GetProperties", {"({'Name': <'xcap-modemd'>},)"});
    on("/ours SetProperty", {"()"});
    on("/ours SetProperty ('Active'", {"org.ofono.Error.NotImplemented"});
    expectFailure([&] { bearers->connect(internet, {}); }, Failure::Kind::Unavailable, "switch mobile data on");
    EXPECT_EQ(calls("RemoveContext ('/ours',)"), 1);

    on("/ril_0 GetProperties",
       {fmt::format("({{'Online': <true>, 'Status': <'roaming'>, 'RoamingAllowed': <false>, {}}},)", interfaces)});
    expectFailure([&] { bearers->connect(internet, {}); }, Failure::Kind::Unavailable, "data roaming");
    EXPECT_EQ(calls("/data"), 0);
}

TEST_F(ModemdOfono, ConnectsAContextOfItsOwnBesideInternetData) {
    sim(interfaces);
    on("/ril_0 GetContexts", {fmt::format("([{}],)", context("/data", "Internet", "internet", "wwan1"))});
    on("/ril_0 AddContext ('wap',)", {"(objectpath '/ours',)"});
    on("/ril_0 RemoveContext", {"()"});
    on("/ours SetProperty", {"()"});
    on("/ours SetProperty ('Active'", {"org.ofono.Error.Failed", "()", "org.ofono.Error.NotImplemented"});
    on("/ours GetProperties", {"({'Name': <'xcap-modemd'>, 'Settings': <{'Interface': <'wwan0'>, 'Method': <'static'>, "
                               "'Address': <'10.65.0.2'>, 'DomainNameServers': <['198.51.100.53']>}>},)"});
    const auto bearers = slot().makeBearers();
    EXPECT_EQ(bearers->describe().data.value().interface, "wwan1");
    const auto connection = bearers->connect({"xcap"}, {});
    EXPECT_EQ(connection.dns, std::vector<std::string>{"198.51.100.53"});
    EXPECT_TRUE(connection.exclusive) << "MMS needs its driver back";
    EXPECT_EQ(calls("('Protocol', <'ip'>)"), 1);
    EXPECT_EQ(shell("ip -4 -oneline address show wwan0 | awk '{print $4}'"), "10.65.0.2/32\n");

    expectFailure([&] { bearers->connect({"hos"}, {}); }, Failure::Kind::Unavailable, "disconnect mobile data");
    EXPECT_EQ(calls("RemoveContext ('/ours',)"), 2);
    EXPECT_EQ(calls("/data"), 0);
    EXPECT_EQ(shell("ip -4 address show wwan0"), "");
}

TEST_F(ModemdOfono, ConnectsAtTheFirstTryWhereDriversHaveTypes) {
    sim(interfaces);
    driversFor({"internet", "mms"}); // ril's; binder has "ims" too
    on("/ril_0 GetContexts", {"(@a(oa{sv}) [],)"});
    on("/ril_0 AddContext", {"(objectpath '/ours',)"});
    on("/ril_0 RemoveContext", {"()"});
    on("/ours SetProperty", {"()"});
    on("/ours GetProperties", {"({'Name': <'xcap-modemd'>, 'Settings': <{'Interface': <'wwan0'>, 'Method': <'static'>, "
                               "'Address': <'10.65.0.2'>}>},)"});
    // What oFono does itself for a context of the type mms.
    shell("ip link set wwan0 up; ip address add 10.65.0.2/32 dev wwan0");
    const auto bearers = slot().makeBearers();
    EXPECT_EQ(bearers->connect({"xcap"}, {}).interface, "wwan0");
    EXPECT_EQ(shell("ip route get 198.51.100.1 oif wwan0 | grep -oE 'src [0-9.]+'"), "src 10.65.0.2\n");
    EXPECT_EQ(calls("('Active'"), 1);
    EXPECT_EQ(calls("'internet'"), 0) << "ConnMan would route over it";
    bearers->disconnect();
    EXPECT_EQ(calls("RemoveContext ('/ours',)"), 1);

    on("/ours GetProperties", {"({'Name': <'xcap-modemd'>, 'Settings': <{'Interface': <'wwan0'>, 'Proxy': <''>}>},)"});
    expectFailure([&] { bearers->connect({"xcap"}, {}); }, Failure::Kind::Unavailable, "tells no IPv4 address");
}

} // namespace
} // namespace modemd
