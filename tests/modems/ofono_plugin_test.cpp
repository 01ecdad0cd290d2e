// The real ofonod with xcap.so, called as a settings page and a dialler call it, and judged on the server's document.
#include "rig.hpp"

#include <fmt/format.h>

namespace harness {
namespace {

class OfonoPlugin : public testing::Test {
protected:
    explicit OfonoPlugin(bool callSettings = true) : rig({.stack = "ofono", .callSettings = callSettings}) {
        rig.shell("rig default_route");
        awaitInterfaces("/lab");
    }

    void awaitInterfaces(const std::string& modem) const {
        rig.await(fmt::format("[ $(busctl call org.ofono {} org.ofono.Modem GetProperties | grep -oE "
                              "'Call(Forwarding|Barring|Settings)|SupplementaryServices|SimAuth' | wc -l) = 5 ]",
                              modem));
    }

    static std::string command(const std::string& method, const std::string& arguments = {},
                               const std::string& modem = "/lab") {
        return fmt::format("gdbus call --system --timeout 60 -d org.ofono -o {} -m org.ofono.{} {} 2>&1 || true", modem,
                           method, arguments);
    }

    /// These return what gdbus prints: the reply, or the error.
    std::string call(const std::string& method, const std::string& arguments = {}) const {
        return rig.shell(command(method, arguments));
    }
    std::string get(const std::string& interface) const { return call(interface + ".GetProperties"); }
    std::string set(const std::string& interface, const std::string& property, const std::string& value,
                    const std::string& password = {}) const {
        return call(interface + ".SetProperty", fmt::format(R"({} "<'{}'>" {})", property, value, password));
    }
    std::string dial(const std::string& code) const {
        return call("SupplementaryServices.Initiate", fmt::format(R"("'{}'")", code));
    }

    Words active() {
        auto names = activeServices(rig.network().document());
        std::erase_if(names, [](const std::string& name) { return !service(name).hasRules(); });
        return names;
    }
    bool isOn(const std::string& name) { return isActive(rig.network().document(), name); }
    std::string target(const std::string& name) { return targetOf(rig.network().document(), name); }
    std::string timer() { return rig.network().document().value("//ss:NoReplyTimer"); }

    void expectUnreadable(const std::string& error, const std::string& cause) const {
        for (const auto* interface : {"CallForwarding", "CallBarring", "CallSettings"}) {
            const auto reply = get(interface);
            EXPECT_TRUE(contains(reply, "org.ofono.Error." + error)) << interface;
            EXPECT_TRUE(contains(reply, cause)) << interface;
        }
    }

    static constexpr const char* done = "()\n";
    Rig rig;
};

struct OfonoPluginByDefault : OfonoPlugin {
    OfonoPluginByDefault() : OfonoPlugin(false) {}
};

TEST_F(OfonoPluginByDefault, LeavesCallSettingsToTheModem) {
    rig.card().forgetEvents();
    set("CallSettings", "HideCallerId", "enabled");
    set("CallSettings", "VoiceCallWaiting", "enabled");
    std::string commands;
    for (const auto& event : rig.card().events("at")) {
        commands += event["command"].text();
    }
    EXPECT_TRUE(contains(commands, "+CLIR"));
    EXPECT_TRUE(contains(commands, "+CCWA"));
    EXPECT_EQ(rig.network().requests(), Words{});
    EXPECT_EQ(set("CallForwarding", "VoiceBusy", "+15555550100"), done);
    EXPECT_EQ(active(), Words{"cfb"});
}

TEST_F(OfonoPlugin, ShowsWhatAnotherClientHasChanged) {
    EXPECT_TRUE(contains(get("CallForwarding"), "'VoiceBusy': <''>"));
    EXPECT_TRUE(contains(get("CallBarring"), "'VoiceOutgoing': <'disabled'>"));
    EXPECT_TRUE(contains(get("CallSettings"), "'HideCallerId': <'default'>"));
    rig.shell("xcapctl activate cfb +15555550100; xcapctl activate ocb; xcapctl activate oir; xcapctl deactivate cw");
    EXPECT_TRUE(contains(get("CallForwarding"), "'VoiceBusy': <'+15555550100'>"));
    EXPECT_TRUE(contains(get("CallBarring"), "'VoiceOutgoing': <'all'>"));
    EXPECT_TRUE(contains(get("CallSettings"), "'HideCallerId': <'enabled'>"));
    EXPECT_TRUE(contains(get("CallSettings"), "'VoiceCallWaiting': <'disabled'>"));
    rig.network().forgetEvents();
    get("CallForwarding");
    EXPECT_EQ(rig.network().requests(), Words{}) << "the cache serves again";

    rig.shell("xcapctl deactivate cfb");
    rig.network().fault("status=500");
    EXPECT_TRUE(contains(get("CallForwarding"), "org.ofono.Error."));
    rig.network().clear();
    EXPECT_TRUE(contains(get("CallForwarding"), "'VoiceBusy': <''>"));
}

TEST_F(OfonoPlugin, NotReachableIncludesNotLoggedIn) {
    EXPECT_EQ(set("CallForwarding", "VoiceNotReachable", "+15555550100"), done);
    EXPECT_EQ(active(), (Words{"cfnrc", "cfnl"}));
    dial("#62#");
    EXPECT_EQ(active(), Words{});
    dial("*62#");
    EXPECT_EQ(active(), (Words{"cfnrc", "cfnl"}));
    EXPECT_EQ(set("CallForwarding", "VoiceNotReachable", ""), done);
    EXPECT_EQ(active(), Words{});
    EXPECT_FALSE(contains(target("cfnl"), "+15555550100"));
}

TEST_F(OfonoPlugin, ForwardsByPropertiesAndByCodes) {
    EXPECT_EQ(set("CallForwarding", "VoiceUnconditional", "+15555550100"), done);
    EXPECT_EQ(active(), Words{"cfu"});
    EXPECT_TRUE(contains(target("cfu"), "+15555550100"));
    EXPECT_EQ(rig.card().state()["authentications"], 1);
    rig.network().forgetEvents();
    EXPECT_TRUE(contains(get("CallForwarding"), "'VoiceUnconditional': <'+15555550100'>"));
    EXPECT_EQ(rig.network().requests(), Words{"xcap GET 200"});
    EXPECT_EQ(set("CallForwarding", "VoiceUnconditional", ""), done);
    EXPECT_EQ(active(), Words{});

    EXPECT_TRUE(contains(dial("**61*+15555550101**25#"), "'VoiceNoReplyTimeout': <uint16 25>"));
    EXPECT_EQ(timer(), "25");
    EXPECT_TRUE(contains(dial("#61#"), "'VoiceNoReply': <''>"));
    EXPECT_EQ(active(), Words{});
    EXPECT_TRUE(contains(dial("*61#"), "'VoiceNoReply': <'+15555550101'>"));
    EXPECT_EQ(active(), Words{"cfnr"});

    // oFono passes 20 seconds with a number alone, and its cached number with a time alone.
    dial("**61*+15555550102#");
    EXPECT_TRUE(contains(target("cfnr"), "+15555550102"));
    EXPECT_EQ(timer(), "25");
    rig.shell("xcapctl activate cfnr +15555550103");
    EXPECT_EQ(call("CallForwarding.SetProperty", "VoiceNoReplyTimeout '<uint16 10>'"), done);
    EXPECT_EQ(timer(), "10");
    EXPECT_TRUE(contains(target("cfnr"), "+15555550103"));
    dial("**004*+15555550104**20#");
    EXPECT_EQ(timer(), "20");
    EXPECT_EQ(active(), (Words{"cfb", "cfnr", "cfnrc", "cfnl"}));
    EXPECT_EQ(call("CallForwarding.DisableAll", "all"), done);
    EXPECT_EQ(active(), Words{});

    rig.shell("xcapctl activate cfu sip:voicemail@operator.example.org");
    EXPECT_TRUE(contains(dial("*#21#"), "'VoiceUnconditional': <'sip:voicemail@ope...'>"));
    EXPECT_TRUE(contains(get("CallForwarding"), "'VoiceUnconditional': <'sip:voicemail@ope...'>"));
    dial("##002#");
    EXPECT_EQ(active(), Words{});

    // TS 22.030 annex C: 13 is fax, and 24 synchronous data.
    EXPECT_TRUE(contains(dial("**21*+15555550105*13#"), "org.ofono.Error.NotSupported"));
    EXPECT_TRUE(contains(dial("*#21**13#"), "org.ofono.Error.NotSupported"));
    EXPECT_TRUE(contains(dial("**67*+15555550106*24#"), "'DataSyncBusy': <'+15555550106'>"));
    EXPECT_EQ(active(), Words{});
    EXPECT_EQ(set("CallForwarding", "VoiceBusy", "+15555550107"), done);
    EXPECT_TRUE(contains(target("cfb"), "+15555550107"));
    EXPECT_TRUE(
        contains(rig.network().document().value("//cp:rule[.//ss:media = 'video']//ss:target"), "+15555550106"));
}

TEST_F(OfonoPlugin, BarsWithTheRightPasswordOnly) {
    rig.shell("xcapctl activate acr");
    rig.network().quirk("barring-password=4711");
    EXPECT_TRUE(contains(set("CallBarring", "VoiceOutgoing", "all", "9876"), "org.ofono.Error.Failed"));
    EXPECT_EQ(active(), Words{"acr"});
    EXPECT_EQ(set("CallBarring", "VoiceOutgoing", "all", "4711"), done);
    EXPECT_EQ(active(), (Words{"acr", "ocb"}));
    rig.network().forgetEvents();
    EXPECT_EQ(set("CallBarring", "VoiceOutgoing", "international", "4711"), done);
    EXPECT_EQ(rig.network().requests(), (Words{"xcap GET 200", "xcap PUT 200", "xcap GET 200"}))
        << "one change, whose read-back answers oFono's query after it";
    EXPECT_EQ(active(), (Words{"acr", "ocb-intl"}));
    EXPECT_TRUE(contains(get("CallBarring"), "'VoiceOutgoing': <'international'>"));

    EXPECT_TRUE(contains(dial("*35*9876#"), "org.ofono.Error.IncorrectPassword"));
    EXPECT_FALSE(isOn("icb"));
    EXPECT_TRUE(contains(dial("*35*4711#"), "'VoiceAllIncoming': <'enabled'>"));
    EXPECT_TRUE(isOn("icb"));
    EXPECT_TRUE(contains(dial("*#331#"), "'VoiceInternationalOutgoing': <'enabled'>"));
    EXPECT_EQ(set("CallBarring", "VoiceIncoming", "disabled", "4711"), done);
    EXPECT_EQ(active(), (Words{"acr", "ocb-intl"}));

    EXPECT_EQ(call("CallBarring.ChangePassword", "4711 8642"), done);
    EXPECT_TRUE(contains(dial("#330*4711#"), "org.ofono.Error.IncorrectPassword"));
    EXPECT_TRUE(contains(dial("#330*8642#"), "'VoiceInternationalOutgoing': <'disabled'>"));
    EXPECT_EQ(active(), Words{});

    const auto log = rig.shell("grep xcap: /run/rig/log/ofono | cut -d ' ' -f 2-");
    EXPECT_TRUE(contains(log, "Password"));
    for (const auto* password : {"4711", "9876", "8642"}) {
        EXPECT_FALSE(contains(log, password));
    }
}

TEST_F(OfonoPlugin, ShowsATimedRuleAndFailsWhereTheServerKeepsItOn) {
    rig.shell("for id in cfu cfb cfnr cfnrc cfnl; do xcapctl deactivate rule/$id --erase; done");
    rig.shell("xcapctl activate cfu +15555550100 --end +2h");
    EXPECT_TRUE(contains(get("CallForwarding"), "'VoiceUnconditional': <'+15555550100'>"));
    rig.network().fault("keep-foreign");
    EXPECT_TRUE(contains(call("CallForwarding.DisableAll", "all"), "org.ofono.Error.Failed"));
    EXPECT_TRUE(contains(dial("#002#"), "org.ofono.Error."));
}

TEST_F(OfonoPlugin, SwitchesCallerIdAndCallWaiting) {
    EXPECT_EQ(set("CallSettings", "HideCallerId", "enabled"), done);
    EXPECT_TRUE(isOn("oir"));
    EXPECT_TRUE(contains(get("CallSettings"), "'HideCallerId': <'enabled'>"));
    EXPECT_TRUE(contains(dial("*#31#"), "'enabled'"));
    for (const std::string shown : {"disabled", "default"}) {
        EXPECT_EQ(set("CallSettings", "HideCallerId", shown), done);
        EXPECT_FALSE(isOn("oir"));
        EXPECT_TRUE(contains(get("CallSettings"), "'HideCallerId': <'" + shown + "'>"));
    }
    // As before a number, #31# hides and *31# shows.
    EXPECT_TRUE(contains(dial("#31#"), "'enabled'"));
    EXPECT_TRUE(isOn("oir"));
    EXPECT_TRUE(contains(dial("*31#"), "'disabled'"));
    EXPECT_FALSE(isOn("oir"));

    EXPECT_EQ(set("CallSettings", "VoiceCallWaiting", "enabled"), done);
    EXPECT_TRUE(isOn("cw"));
    EXPECT_TRUE(contains(dial("*#43#"), "'VoiceCallWaiting': <'enabled'>"));
    EXPECT_TRUE(contains(dial("#43*13#"), "org.ofono.Error.NotSupported"));
    EXPECT_TRUE(isOn("cw"));
    EXPECT_EQ(set("CallSettings", "VoiceCallWaiting", "disabled"), done);
    EXPECT_FALSE(isOn("cw"));
    EXPECT_TRUE(contains(dial("*43#"), "'VoiceCallWaiting': <'enabled'>"));
    EXPECT_TRUE(isOn("cw"));
    EXPECT_TRUE(contains(dial("#43#"), "'VoiceCallWaiting': <'disabled'>"));
    EXPECT_FALSE(isOn("cw"));

    rig.shell("xcapctl activate oip; xcapctl deactivate tip");
    EXPECT_TRUE(contains(dial("*#30#"), "'enabled'"));
    EXPECT_TRUE(contains(dial("*#76#"), "'disabled'"));
}

TEST_F(OfonoPlugin, AFailedQueryIsAnErrorAndIsNotCached) {
    const std::string reload = "; busctl call org.freedesktop.DBus / org.freedesktop.DBus ReloadConfig";
    rig.shell("mv /run/rig/services/org.xcapd.Xcap1.service /run/rig" + reload);
    expectUnreadable("Failed", "xcapd cannot be reached");
    EXPECT_TRUE(contains(dial("*#21#"), "org.ofono.Error.Failed"));
    EXPECT_TRUE(contains(set("CallForwarding", "VoiceBusy", "+15555550100"), "org.ofono.Error.Failed"));
    rig.shell("mv /run/rig/org.xcapd.Xcap1.service /run/rig/services" + reload);

    ASSERT_TRUE(rig.forwards("+15555550101"));
    rig.network().fault("status=403");
    expectUnreadable("AccessDenied", "403");
    EXPECT_TRUE(contains(dial("*#21#"), "org.ofono.Error.AccessDenied"));
    rig.network().clear();
    EXPECT_TRUE(contains(get("CallForwarding"), "'VoiceUnconditional': <'+15555550101'>"));

    rig.network().fault("phrase=No");
    EXPECT_TRUE(contains(dial("#21#"), "org.ofono.Error.NotAllowed"));
    EXPECT_EQ(active(), Words{"cfu"});
    rig.network().clear();

    // Success would say that no call is forwarded any more.
    rig.shell("xcapctl activate cfb +15555550102 --rule trip --end +2h");
    rig.network().fault("keep-foreign");
    EXPECT_TRUE(contains(call("CallForwarding.DisableAll", "all"), "org.ofono.Error.Failed"));
    EXPECT_EQ(active(), Words{});
    EXPECT_TRUE(contains(get("CallForwarding"), "'VoiceUnconditional': <''>"));

    rig.shell(R"(printf '[daemon]\nmodems = no\n[line other]\nsim = at:/dev/absent\n' >/run/rig/xcapd.conf)");
    rig.signal("HUP", "xcapd");
    rig.await("! xcapctl --json lines | grep -q /lab");
    EXPECT_TRUE(contains(get("CallBarring"), "xcapd has no line for the modem /lab"));
}

TEST_F(OfonoPlugin, ASlowDaemonHoldsNothingUpAndALostAnswerDropsTheCache) {
    ASSERT_TRUE(contains(get("CallForwarding"), "'VoiceUnconditional': <''>"));
    rig.network().fault("stall-after");
    auto change = rig.start(command("CallForwarding.SetProperty", R"(VoiceUnconditional "<'+15555550100'>")"));
    rig.await("grep -q PUT /run/rig/log/network");
    EXPECT_TRUE(contains(get("Modem"), "'Online': <true>"));
    EXPECT_TRUE(contains(dial("*#21#"), "org.ofono.Error.InProgress"));
    EXPECT_TRUE(change.running());

    rig.signal("KILL", "xcapd");
    EXPECT_TRUE(contains(change.wait().out, "org.ofono.Error.Failed"));
    rig.network().clear();
    EXPECT_EQ(active(), Words{"cfu"});
    EXPECT_TRUE(contains(get("CallForwarding"), "'VoiceUnconditional': <'+15555550100'>"));

    // The atom goes while it waits, and the answer comes afterwards.
    rig.signal("STOP", "xcapd");
    rig.shell("dbus-send --system --type=method_call --dest=org.ofono /lab org.ofono.CallBarring.GetProperties");
    EXPECT_TRUE(contains(dial("*#33#"), "org.ofono.Error.InProgress"));
    EXPECT_EQ(call("Modem.SetProperty", "Online '<false>'"), done);
    rig.signal("CONT", "xcapd");
    rig.shell("xcapctl lines; rig online");
    awaitInterfaces("/lab");
    EXPECT_TRUE(contains(get("CallBarring"), "'VoiceOutgoing': <'disabled'>"));
}

TEST_F(OfonoPlugin, EachModemUsesItsOwnLine) {
    auto card = rig.start("exec xcapsim card --json --quirk auto-response --at-listen 127.0.0.1:12346");
    card.waitFor("ready");
    rig.shell("rig await rig online /spare");
    awaitInterfaces("/spare");
    rig.await("xcapctl --json lines | grep -q /spare");

    // Both cards are of one subscriber, so it is the card that logs in which tells the lines apart.
    EXPECT_TRUE(contains(rig.shell(command("CallBarring.GetProperties", {}, "/spare")), "'VoiceOutgoing'"));
    EXPECT_EQ(rig.card().state()["authentications"], 0);
    EXPECT_TRUE(contains(get("CallBarring"), "'VoiceOutgoing'"));
    EXPECT_EQ(rig.card().state()["authentications"], 1);
}

} // namespace
} // namespace harness
