// Clients that we did not write: curl against xcapsim, and busctl and gdbus against xcapd.
#include "harness/harness.hpp"

namespace harness {
namespace {

struct CurlDigest : testing::Test {
    Network network{{"--auth", "digest", "--digest-password", "open sesame"}};

    Outcome request(const Words& arguments, const std::string& password = "open sesame") const {
        return curl(Words{"--digest", "--user", network.impi() + ":" + password} + arguments);
    }
    static Words put(const std::string& type, const std::string& body) {
        return {"--request", "PUT", "--header", "Content-Type: " + type, "--data-binary", body};
    }
};

TEST_F(CurlDigest, ReadsTheDocument) {
    const auto reply = request({network.documentUrl()});
    ASSERT_TRUE(succeeded(reply));
    EXPECT_EQ(Document(reply.out).outline(), network.document().outline());
}

TEST_F(CurlDigest, WritesTheDocumentAnElementAndAnAttribute) {
    const auto url = network.documentUrl();
    EXPECT_TRUE(succeeded(
        request(put("application/vnd.etsi.simservs+xml", simservs("<communication-waiting/>")) + Words{url})));
    EXPECT_EQ(activeServices(network.document()), Words{"cw"});

    EXPECT_TRUE(succeeded(request(put("application/xcap-el+xml", "<originating-identity-presentation/>") +
                                  Words{url + "/~~/simservs/originating-identity-presentation"})));
    EXPECT_EQ(activeServices(network.document()), (Words{"oip", "cw"}));

    EXPECT_TRUE(succeeded(request(put("application/xcap-att+xml", "\"false\"") +
                                  Words{url + "/~~/simservs/communication-waiting/@active"})));
    EXPECT_EQ(activeServices(network.document()), Words{"oip"});
}

TEST_F(CurlDigest, IsRefusedWithAWrongPassword) {
    EXPECT_TRUE(contains(request({network.documentUrl()}, "open barley").err, "401"));
}

struct BusTools : testing::Test {
    Network network;
    Daemon daemon{network.keys() + softCard()};

    [[nodiscard]] Outcome busctl(const Words& call) const {
        return daemon.busctl(Words{"call", busName, linePath(), lineInterface} + call);
    }
    Outcome gdbus(const std::string& method, const Words& arguments) {
        return run(Words{tool("gdbus"), "call", "--session", "--dest", busName, "--object-path", linePath(), "--method",
                         lineInterface + ("." + method)} +
                       arguments,
                   daemon.bus().environment());
    }
};

TEST_F(BusTools, BusctlSwitchesAService) {
    const auto reply = busctl({"Activate", "sa{sv}", "cfnr", "2", "target", "s", "+15555550100", "timer", "u", "10"});
    ASSERT_TRUE(succeeded(reply));
    EXPECT_EQ(reply.json()["type"], "a{sv}");
    const auto status = reply.json()["data"].items().at(0);
    EXPECT_EQ(status["state"], Json::parse(R"({"type": "s", "data": "active"})"));
    EXPECT_EQ(status["timer"], Json::parse(R"({"type": "u", "data": 10})"));
    EXPECT_EQ(status["changed"], Json::parse(R"({"type": "b", "data": true})"));
    EXPECT_EQ(activeServices(network.document()), Words{"cfnr"});
    EXPECT_EQ(daemon.property("Services")["cfnr"], "active");

    EXPECT_TRUE(succeeded(busctl({"Deactivate", "sa{sv}", "cfnr", "0"})));
    EXPECT_EQ(activeServices(network.document()), Words{});
}

// gdbus takes the types from introspection, and makes a bare number an int32.
TEST_F(BusTools, GdbusSwitchesAService) {
    const auto reply = gdbus("Activate", {"cfnr", "{'target': <'+15555550100'>, 'timer': <10>}"});
    EXPECT_TRUE(contains(reply.out, "'state': <'active'>")) << reply;
    EXPECT_EQ(activeServices(network.document()), Words{"cfnr"});
    EXPECT_EQ(network.document().value("//ss:NoReplyTimer"), "10");
}

TEST_F(BusTools, TheFlagsOfForwardToAreWrittenInTheSchemasOrder) {
    EXPECT_TRUE(succeeded(gdbus("Activate", {"cfu", "{'target': <'+15555550100'>, 'notify-served-user': <true>}"})));
    EXPECT_TRUE(
        succeeded(gdbus("Activate", {"cfu", "{'reveal-identity-to-target': <false>, 'notify-caller': <false>}"})));
    EXPECT_TRUE(network.document().has(service("cfu").rules() +
                                       "//ss:forward-to[count(*) = 4]/ss:target[. = 'tel:+15555550100']"
                                       "/following-sibling::ss:notify-caller[. = 'false']"
                                       "/following-sibling::ss:notify-served-user[. = 'true']"
                                       "/following-sibling::ss:reveal-identity-to-target[. = 'false']"));
}

TEST_F(BusTools, BadOptionsAreInvalidArgs) {
    for (const auto& [option, cause] : Keys{{"'colour': <'red'>", "colour"},
                                            {"'timer': <'ten'>", "timer"},
                                            {"'timer': <-10>", "timer"},
                                            {"'timer': <uint64 4294967306>", "timer"},
                                            {"'notify-caller': <'yes'>", "notify-caller"},
                                            {"'identities': <['+15555550100']>", "identities"},
                                            {"'erase': <true>", "erase"}}) {
        const auto reply = gdbus("Activate", {"cfnr", "{'target': <'+15555550100'>, " + option + "}"});
        EXPECT_TRUE(contains(reply.err, "org.xcapd.Xcap1.Error.InvalidArgs")) << option;
        EXPECT_TRUE(contains(reply.err, cause));
    }
    EXPECT_EQ(network.requests(), Words{});
}

TEST_F(BusTools, TheObjectManagerListsTheLineAndNoNumber) {
    daemon.call({"activate", "cfu", "+15555550100"});
    const auto reply =
        daemon.busctl({"call", busName, "/org/xcapd/Xcap1", "org.freedesktop.DBus.ObjectManager", "GetManagedObjects"});
    ASSERT_TRUE(succeeded(reply));
    const auto properties = reply.json()["data"].items().at(0)[linePath()][lineInterface];
    EXPECT_EQ(properties["Name"]["data"], "default");
    EXPECT_EQ(properties["Services"]["data"]["cfu"], "active");
    EXPECT_FALSE(contains(reply.out, "5555550100"));
    EXPECT_FALSE(contains(reply.out, subscriber::imsi));
}

TEST_F(BusTools, AChangeIsSignalled) {
    const Process monitor({tool("gdbus"), "monitor", "--session", "--dest", busName}, daemon.bus().environment());
    monitor.waitFor("is owned by");
    daemon.call({"activate", "cw"});
    monitor.waitFor("'cw': 'active'");
    EXPECT_TRUE(contains(monitor.out(), linePath() + ": org.freedesktop.DBus.Properties.PropertiesChanged"));
}

TEST(SystemBus, ThePolicyFileLetsRootServeAndCall) {
    Network network;
    const Daemon daemon(DaemonOptions{.lines = {{"default", network.keys() + softCard()}}, .bus = BusType::System});
    EXPECT_TRUE(succeeded(daemon.ctl({"activate", "cw"})));
    EXPECT_EQ(activeServices(network.document()), Words{"cw"});
}

} // namespace
} // namespace harness
