// The programs in examples/, and the one in the manual.
#include "cards.hpp"

namespace harness::cards {
namespace {

constexpr const char* exampleAgent = "org.example.XcapAgent";

Keys pythonEnvironment(Daemon& daemon) {
    return daemon.bus().environment() + Keys{{"PYTHONDONTWRITEBYTECODE", "1"}};
}

TEST(TheExample, AgentLendsTheCard) {
    needModules("dbus, gi");
    Network network;
    Modem modem({"--usim-only"});
    Daemon daemon(network.keys() + Keys{{"sim", std::string("agent:") + exampleAgent}});
    Process agent({python, sourceFile("examples/agent.py"), modem.port()}, pythonEnvironment(daemon));
    daemon.bus().waitForName(exampleAgent, agent);
    expectChanges(network, daemon);
    EXPECT_EQ(daemon.property("Authentication"), "gba-me");
    EXPECT_EQ(modem.state()["authentications"], 1);
    EXPECT_EQ(modem.state()["open-channels"], 0);
}

TEST(TheExample, PythonClientSwitchesForwarding) {
    needModules("dbus");
    Network network;
    Daemon daemon(network.keys() + softCard());
    const auto client = [&daemon](const std::string& target) {
        return run({python, sourceFile("examples/client.py"), "--session", target}, pythonEnvironment(daemon));
    };
    EXPECT_TRUE(contains(client("+15555550100").out, " active           +15555550100"));
    EXPECT_EQ(activeServices(network.document()), Words{"cfu"});
    EXPECT_TRUE(exitedWith(client("nobody"), 1, "InvalidArgs"));
    EXPECT_TRUE(succeeded(client("off")));
    EXPECT_EQ(activeServices(network.document()), Words{});
}

TEST(TheExample, DiallerInTheManualHandsOverItsCodes) {
    needModules("dbus");
    const auto manual = readFile(sourceFile("docs/clients.md"));
    const auto start = manual.find('\n', manual.find("```python"));
    const auto lines = manual.substr(start, manual.find("```", start) - start);
    Network network;
    Daemon daemon(DaemonOptions{.lines = {{"sim1", network.keys() + softCard()}}, .bus = BusType::System});
    const auto dial = [&](const std::string& code) {
        return run({python, "-c", lines + "print(dial(input()))"}, pythonEnvironment(daemon), code).out;
    };
    for (const auto* forTheModem : {"+15555550100", "*100#", "*#06#", "#31#+15555550100"}) {
        EXPECT_EQ(dial(forTheModem), "None\n") << forTheModem;
    }
    EXPECT_EQ(network.requests(), Words{});
    EXPECT_EQ(dial("**21*+15555550100#"), "cfu: active +15555550100\n");
    EXPECT_EQ(activeServices(network.document()), Words{"cfu"});
    EXPECT_TRUE(contains(dial("**61*+15555550100**4#"), "5 to"));
    EXPECT_EQ(dial("##21#"), "cfu: inactive\n");
    EXPECT_EQ(activeServices(network.document()), Words{});
}

} // namespace
} // namespace harness::cards
