// The programs in examples/, each against a stand-in for what it drives.
#include "cards.hpp"

#include <filesystem>

namespace harness::cards {
namespace {

/// The distribution's, which has the modules.
constexpr const char* python = "/usr/bin/python3";
constexpr const char* exampleCard = "org.example.XcapAgent.Card";
constexpr const char* exampleBearer = "org.example.XcapAgent.Bearer";

void needModules(const std::string& modules) {
    if (!std::filesystem::exists(python) || run({python, "-c", "import " + modules}).code != 0) {
        skip("Python lacks one of " + modules + "; scripts/setup installs them");
    }
}

Keys pythonEnvironment(Daemon& daemon) {
    const auto path = sourceFile("tests/system/stand_ins") + ":/usr/sbin:/usr/bin:/sbin:/bin";
    return daemon.bus().environment() + Keys{{"PYTHONDONTWRITEBYTECODE", "1"}, {"PATH", path}};
}

void expectChangesThrough(const std::string& agentFile, const std::string& device, Network& network, Modem& modem) {
    Daemon daemon(network.keys() + Keys{{"sim", std::string("agent:") + exampleCard}, {"timeout", "60"}});
    Process agent({python, sourceFile("examples/agents/" + agentFile), "--session", device}, pythonEnvironment(daemon));
    daemon.bus().waitForName(exampleCard, agent);
    expectChanges(network, daemon);
    EXPECT_EQ(daemon.property("Authentication"), "gba-me");
    EXPECT_EQ(modem.state()["authentications"], 1);
    EXPECT_EQ(modem.state()["open-channels"], 0);
    agent.expectCleanStop();
}

TEST(TheExample, MbimAgentLendsTheCardThroughTheRealMbimcli) {
    needModules("dbus, gi");
    needSandbox(); // the proxy's socket has a fixed name
    tool("mbimcli");
    Network network;
    Modem modem({"--usim-only"});
    const Process device({python, "-B", sourceFile("tests/system/stand_ins/mbim_device.py"), modem.port()});
    const Process proxy({tool("stdbuf"), "-oL", "/usr/libexec/mbim-proxy", "--no-exit", "--verbose"});
    device.waitFor("\n");
    proxy.waitFor("starting UNIX socket service");
    expectChangesThrough("mbim_card.py", device.out().substr(0, device.out().find('\n')), network, modem);
}

TEST(TheExample, QmiAgentLendsTheCardAndReleasesItsClient) {
    needModules("dbus, gi");
    Network network;
    Modem modem({"--usim-only"});
    expectChangesThrough("qmi_card.py", modem.port(), network, modem);
    EXPECT_FALSE(std::filesystem::exists(modem.port() + ".client"));
}

TEST(TheExample, BearerAgentConnectsOnceAndUndoesIt) {
    needModules("dbus, gi, dbusmock");
    needSandbox(); // the agent adds an address and routes
    const auto ip = tool("ip");
    const auto rulesBefore = run({ip, "rule"}).out;
    Network network;
    Daemon daemon(network.keys() + softCard() + Keys{{"bearer", std::string("agent:") + exampleBearer}});
    const auto environment = pythonEnvironment(daemon);
    Process agent({python, sourceFile("examples/agents/modemmanager_bearer.py"), "--session", "xcap.apn"}, environment);
    daemon.bus().waitForName(exampleBearer, agent);
    ASSERT_TRUE(failedWith(daemon.json({"status"}), "Unreachable", "ModemManager1"));

    const Process manager({python, "-m", "dbusmock", "-t", sourceFile("tests/system/stand_ins/modemmanager.py")},
                          environment);
    daemon.bus().waitForName("org.freedesktop.ModemManager1", manager);
    expectChanges(network, daemon);
    EXPECT_TRUE(contains(run({ip, "address"}).out, "192.0.2.5"));
    EXPECT_TRUE(contains(run({ip, "rule"}).out, "oif lo"));
    manager.waitFor("\"apn\": \"xcap.apn\"");
    manager.waitFor(" Connect\n");
    EXPECT_EQ(manager.out().find(" Connect\n"), manager.out().rfind(" Connect\n"));

    daemon.restart(); // which releases the bearer
    manager.waitFor(" Disconnect\n");
    EXPECT_FALSE(contains(run({ip, "address"}).out, "192.0.2.5"));
    EXPECT_EQ(run({ip, "rule"}).out, rulesBefore);
    agent.expectCleanStop();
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

} // namespace
} // namespace harness::cards
