// The daemon's side of SimAgent and BearerAgent, with agents that can be made to misbehave.
#include "cards.hpp"
#include "harness/posix.hpp"
#include "timeouts.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <mutex>
#include <systemd/sd-bus.h>
#include <termios.h>
#include <thread>

namespace harness::agents {

constexpr const char* agentName = "com.example.Agent";

/// Both agents in one, on libsystemd and a thread of its own. It lends the card of a modem, by +CCHO and +CGLA.
class TestAgent {
public:
    enum class Fault { None, Hangs, Dies, Refuses, RefusesOnce, AnswersWrongly };

    TestAgent(Bus& bus, const Modem& modem)
        : port_(::open(modem.port().c_str(), O_RDWR | O_NOCTTY | O_CLOEXEC), "open") {
        termios raw{};
        ::tcgetattr(port_.get(), &raw);
        ::cfmakeraw(&raw);
        ::tcsetattr(port_.get(), TCSANOW, &raw);

        sd_bus_new(&bus_);
        sd_bus_set_address(bus_, bus.address().c_str());
        sd_bus_set_bus_client(bus_, 1);
        sd_bus_start(bus_);
        sd_bus_add_object(bus_, nullptr, linePath().c_str(), dispatch, this);
        check(sd_bus_request_name(bus_, agentName, 0), "the agent's name");
        thread_ = std::jthread([this](const std::stop_token& stop) {
            for (int handled = 0; handled >= 0 && !stop.stop_requested() && !dead_;) {
                if ((handled = sd_bus_process(bus_, nullptr)) == 0) { // NOLINT(bugprone-assignment-in-if-condition)
                    sd_bus_wait(bus_, 20'000);
                }
            }
            sd_bus_flush_close_unref(bus_);
        });
    }

    void fail(const std::string& method, Fault fault) {
        const std::lock_guard lock(mutex_);
        faults_[method] = fault;
    }

    /// The methods called so far, less Transmit.
    Words calls() {
        const std::lock_guard lock(mutex_);
        return calls_;
    }

private:
    static int dispatch(sd_bus_message* call, void* self, sd_bus_error*) {
        static_cast<TestAgent*>(self)->answer(call, sd_bus_message_get_member(call));
        return 1;
    }

    void answer(sd_bus_message* call, const std::string& method) {
        const std::lock_guard lock(mutex_);
        if (method != "Transmit") {
            calls_.push_back(method);
        }
        const auto fault = faults_[method];
        dead_ = fault == Fault::Dies;
        if (fault == Fault::RefusesOnce) {
            faults_.erase(method);
        }
        if (fault == Fault::AnswersWrongly) {
            sd_bus_reply_method_return(call, "a{sv}", 1, "interface", "u", 1);
        } else if (fault == Fault::Refuses || fault == Fault::RefusesOnce ||
                   (fault == Fault::None && !perform(call, method))) {
            sd_bus_reply_method_errorf(call, "com.example.Error.Failed", "the modem says no");
        }
    }

    bool perform(sd_bus_message* call, const std::string& method) {
        if (method == "Connect") {
            return sd_bus_reply_method_return(call, "a{sv}", 1, "vendor-key", "u", 1) >= 0;
        }
        if (method == "Transmit") {
            const auto apdu = hexArgument(call);
            return replyWithBytes(call, at(fmt::format("AT+CGLA={},{},\"{}\"", session_, apdu.size(), apdu)));
        }
        if (method == "Open") {
            const auto reply = at(fmt::format("AT+CCHO=\"{}\"", hexArgument(call)));
            if (!contains(reply, "+CCHO: ")) {
                return sd_bus_reply_method_errorf(call, "org.xcapd.Xcap1.Error.NoApplication", "not found") >= 0;
            }
            session_ = std::stoi(reply.substr(reply.find("+CCHO: ") + 7));
        } else if (method == "Close") {
            at(fmt::format("AT+CCHC={}", session_));
        }
        return sd_bus_reply_method_return(call, "") >= 0;
    }

    static std::string hexArgument(sd_bus_message* call) {
        const void* bytes = nullptr;
        std::size_t size = 0;
        sd_bus_message_read_array(call, 'y', &bytes, &size);
        std::string hex;
        for (std::size_t index = 0; index < size; ++index) {
            hex += fmt::format("{:02X}", static_cast<const unsigned char*>(bytes)[index]);
        }
        return hex;
    }

    static bool replyWithBytes(sd_bus_message* call, const std::string& modemReply) {
        std::string bytes;
        const auto start = modemReply.find("+CGLA: ");
        for (auto at = modemReply.find('"', start) + 1; start != std::string::npos && modemReply.at(at) != '"';
             at += 2) {
            bytes += static_cast<char>(std::stoi(modemReply.substr(at, 2), nullptr, 16));
        }
        sd_bus_message* reply = nullptr;
        sd_bus_message_new_method_return(call, &reply);
        sd_bus_message_append_array(reply, 'y', bytes.data(), bytes.size());
        const bool sent = sd_bus_send(nullptr, reply, nullptr) >= 0;
        sd_bus_message_unref(reply);
        return sent;
    }

    std::string at(const std::string& command) {
        const auto line = command + '\r';
        std::string reply;
        char byte = 0;
        const bool sent = ::write(port_.get(), line.data(), line.size()) > 0;
        while (sent && !reply.ends_with("OK\r\n") && !reply.ends_with("ERROR\r\n") &&
               ::read(port_.get(), &byte, 1) == 1) {
            reply += byte;
        }
        return reply;
    }

    Descriptor port_;
    sd_bus* bus_ = nullptr;
    int session_ = 0;
    bool dead_ = false;
    std::mutex mutex_;
    std::map<std::string, Fault> faults_;
    Words calls_;
    std::jthread thread_;
};

using enum TestAgent::Fault;

Keys through(const char* key) {
    return {{key, fmt::format("agent:{}", agentName)}};
}

Words forwardAll() {
    return {"activate", "cfu", "+15555550100"};
}

TEST(SimAgent, LendsACardForGba) {
    for (const auto& options : {Words{}, Words{"--usim-only"}}) {
        Network network({"--auth", "gba"});
        Modem modem(options);
        Daemon daemon(network.keys() + through("sim"));
        TestAgent agent(daemon.bus(), modem);
        EXPECT_TRUE(succeeded(daemon.ctl(forwardAll())));
        EXPECT_TRUE(isActive(network.document(), "cfu"));
        EXPECT_EQ(modem.state()["authentications"], 1);
        EXPECT_EQ(modem.state()["open-channels"], 0);
    }
}

TEST(SimAgent, WhoseOpenFailsOnceFailsOneCallAndChangesNoSubscriber) {
    const Folder folder;
    const Words isim{"--subscriber", folder.write("subscriber", cards::ownIsim)};
    Network network(isim);
    const Modem modem(isim);
    Daemon daemon(network.keys() + through("sim"));
    TestAgent agent(daemon.bus(), modem);
    agent.fail("Open", RefusesOnce);
    EXPECT_TRUE(failedWith(daemon.json(forwardAll()), "SimError", "the modem says no"));
    EXPECT_TRUE(network.requests().empty());
    EXPECT_TRUE(succeeded(daemon.ctl(forwardAll())));
}

TEST(SimAgent, NeedNotOpenTheIsimWhereTheUsimIsChosen) {
    const Network network;
    const Modem modem;
    Daemon daemon(network.keys() + through("sim") + Keys{{"sim-app", "usim"}});
    TestAgent agent(daemon.bus(), modem);
    agent.fail("Open", RefusesOnce);
    EXPECT_TRUE(succeeded(daemon.ctl(forwardAll())));
}

TEST(SimAgent, ThatIsMissingDiesOrMisbehavesIsASimErrorAndTheNextOneServes) {
    Network network;
    Daemon daemon(network.keys() + through("sim"));
    EXPECT_TRUE(failedWith(daemon.json(forwardAll()), "SimError", "not on the bus"));
    for (const auto& [method, fault, cause] :
         std::vector<std::tuple<std::string, TestAgent::Fault, std::string>>{{"Open", Dies, "it ended"},
                                                                             {"Transmit", Dies, "it ended"},
                                                                             {"Transmit", Refuses, "the modem says no"},
                                                                             {"Transmit", AnswersWrongly, "wrong type"},
                                                                             {"Open", Refuses, "the modem says no"}}) {
        const Modem modem;
        TestAgent agent(daemon.bus(), modem);
        agent.fail(method, fault);
        EXPECT_TRUE(failedWith(daemon.json(forwardAll()), "SimError", cause));
    }
    EXPECT_TRUE(network.requests().empty());
    const Modem modem;
    const TestAgent agent(daemon.bus(), modem);
    EXPECT_TRUE(succeeded(daemon.ctl(forwardAll())));
}

TEST(SimAgent, ThatHangsIsASimErrorAndHoldsUpNeitherOtherLinesNorSigterm) {
    const Network network;
    const Modem modem;
    Daemon daemon(
        DaemonOptions{.lines = {{"default", network.keys() + through("sim")}, {"other", network.keys() + softCard()}},
                      .arguments = {"--verbose"}});
    TestAgent agent(daemon.bus(), modem);
    agent.fail("Transmit", Hangs);
    agent.fail("Close", Hangs);
    auto caller = daemon.startCtl({"--line", "default", "--json", "--timeout", "120", "status"});
    daemon.process().waitFor("default: card: >");
    EXPECT_TRUE(succeeded(daemon.ctl(Words{"--line", "other"} + forwardAll())));
    EXPECT_TRUE(succeeded(daemon.process().stop(SIGTERM)));
    EXPECT_TRUE(failedWith(caller.wait(), "Failed", "cancelled"));

    Daemon next(network.keys() + through("sim"));
    TestAgent hanging(next.bus(), modem);
    hanging.fail("Open", Hangs);
    const auto status = [&next](const Words& timeout) { return next.json(timeout + Words{"status"}); };
    EXPECT_TRUE(failedWith(timeOutAtStep(status, "in time"), "SimError", "in time"));
}

TEST(BearerAgent, IsAskedBeforeEachCallAndReleasedAtExit) {
    const Network network;
    const Modem modem;
    Daemon daemon(network.keys() + softCard() + through("bearer"));
    TestAgent agent(daemon.bus(), modem);
    daemon.call({"reset"});
    EXPECT_EQ(agent.calls(), Words{});
    daemon.call(forwardAll());
    daemon.call({"status"});
    EXPECT_EQ(agent.calls(), (Words{"Connect", "Connect"}));
    agent.fail("Disconnect", Hangs);
    EXPECT_TRUE(succeeded(daemon.process().stop(SIGTERM)));
    EXPECT_EQ(agent.calls(), (Words{"Connect", "Connect", "Disconnect"}));
}

TEST(BearerAgent, ThatFailsIsUnreachableAndNothingGoesAnotherWay) {
    const Network network;
    const Modem modem;
    Daemon daemon(network.keys() + softCard() + through("bearer"));
    EXPECT_TRUE(failedWith(daemon.json({"status"}), "Unreachable", "not on the bus"));
    TestAgent agent(daemon.bus(), modem);
    for (const auto& [fault, cause] :
         {std::pair{Refuses, "the modem says no"}, {AnswersWrongly, "'interface'"}, {Dies, "it ended"}}) {
        agent.fail("Connect", fault);
        EXPECT_TRUE(failedWith(daemon.json({"status"}), "Unreachable", cause));
    }
    EXPECT_TRUE(network.requests().empty());
}

} // namespace harness::agents
