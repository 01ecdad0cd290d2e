#include "common/error.hpp"
#include "conformance_fixture.hpp"
#include "net/catalogue.hpp"
#include "net/xml.hpp"
#include "run/command.hpp"
#include "run/report.hpp"
#include "run/runner.hpp"

#include <gtest/gtest.h>

#include <thread>

namespace xcapsim::run {
namespace {

using namespace std::chrono_literals;

/// A UE for case 8.1 that writes the attribute with curl. The shell variables bend it.
constexpr std::string_view curlUe = R"sh(
ue() {
    [ "$1" = activate ] && value=true || value=${off:-false}
    curl -sf --noproxy '*' --digest -u "$XCAPSIM_IMPI:${password:-secret}" -A "${agent:-curl}" -X PUT -d "\"$value\"" \
        -H "Content-Type: ${type:-application/xcap-att+xml}" \
        "$XCAPSIM_ROOT/simservs.ngn.etsi.org/users/${xui:-$XCAPSIM_XUI}/simservs.xml/~~/simservs/${element:-originating-identity-presentation}/@active"
}
)sh";

class RunnerTest : public testing::Test {
protected:
    CaseResult runWith(const std::string& trigger) {
        settings.trigger = std::string(curlUe) + trigger;
        return Runner(network, settings, stop).run(conformance::caseNumbered("8.1"));
    }

    void expectEnd(const std::string& trigger, Outcome outcome, std::string_view explanation) {
        const auto result = runWith(trigger);
        EXPECT_EQ(result.outcome(), outcome) << trigger;
        EXPECT_NE(tableRow(result).find(explanation), std::string::npos) << tableRow(result);
    }

    StopSignal stop;
    NetworkOptions network{.auth = AuthMode::Digest, .digestPassword = "secret"};
    RunSettings settings{.target = "tel:+1", .timeout = 30s};
};

TEST_F(RunnerTest, PassesAUeMadeOfCurl) {
    const auto result = runWith("ue");
    EXPECT_EQ(result.outcome(), Outcome::Pass) << tableRow(result);
    ASSERT_EQ(result.steps.size(), 2U);
    EXPECT_EQ(result.steps[0].requests, 2U);
    EXPECT_EQ(result.steps[0].after, result.steps[1].before);
}

TEST_F(RunnerTest, NamesTheStepAndTheCheck) {
    expectEnd("true", Outcome::Fail, "activation, request: the UE sent no request");
    expectEnd("password=wrong; ue", Outcome::Fail, "activation, authentication: PUT");
    expectEnd("XCAPSIM_IMPI=other; ue", Outcome::Fail, "never authenticated (unknown username)");
    expectEnd("type=text/xml; ue", Outcome::Fail, "activation, request: PUT");
    expectEnd("element=missing; ue", Outcome::Fail, "got 409: no-parent");
    expectEnd("off=true; ue", Outcome::Fail, "deactivation, document:");
}

TEST_F(RunnerTest, ALaterGoodRequestDoesNotMakeUpForABadOne) {
    expectEnd("(password=wrong; ue activate); ue", Outcome::Fail, "the digest is wrong");
    expectEnd("(xui=tel:+1; ue activate); ue", Outcome::Fail, "there is no such user");
}

TEST_F(RunnerTest, WantsTheProductTokenUnderGba) {
    network.auth = AuthMode::Gba;
    expectEnd("ue", Outcome::Fail, "no 3gpp-gba in its User-Agent");
    expectEnd("agent='ue/1 3gpp-gba'; ue", Outcome::Fail, "never authenticated (the B-TID is unknown");
}

TEST_F(RunnerTest, ABrokenTriggerIsInconclusive) {
    expectEnd("echo no modem; exit 4; :", Outcome::Inconclusive, "the trigger exited with 4: no modem");
    settings.timeout = 20ms;
    expectEnd("sleep 600; :", Outcome::Inconclusive, "did not end within the timeout");
    settings.timeout = 30s;
    settings.before = "false";
    expectEnd("ue", Outcome::Inconclusive, "preparation, trigger");
}

TEST_F(RunnerTest, TheShellNeverReadsTheTarget) {
    settings.target = "sip:$(false)'\"@a;b";
    settings.trigger = "say() { echo \"$XCAPSIM_CASE $*\"; return 1; }; say";
    const auto result = Runner(network, settings, stop).run(conformance::caseNumbered("15.7"));
    EXPECT_TRUE(tableRow(result).ends_with("15.7 activate cfnr " + settings.target + " --timer 10"))
        << tableRow(result);
}

TEST_F(RunnerTest, SumsUpTheVerdicts) {
    const std::vector results{runWith("ue"), runWith("true"), runWith(R"(printf '<&"\033\377\357\277\277'; false)")};
    EXPECT_EQ(jsonSummary(results),
              R"({"event":"summary","verdict":"fail","pass":1,"fail":1,"inconclusive":1,"warnings":0})");
}

TEST(RunTraffic, AUeThatStartsLateIsWaitedFor) {
    const StopSignal stop;
    Traffic traffic;
    std::thread ue([&traffic] { traffic.record({Server::Xcap, Request{.method = "GET"}, Response{}}); });
    EXPECT_TRUE(traffic.awaitQuiet(1ms, Clock::now() + 30s, stop));
    EXPECT_EQ(traffic.summary().requests, 1U);
    ue.join();
}

TEST(RunTraffic, AFloodIsCountedButNotKept) {
    Traffic traffic;
    const Switches quirks(networkSwitches());
    const auto send = [&traffic](int number) {
        traffic.record({Server::Xcap, Request{.method = "M" + std::to_string(number), .target = "/"}, Response{}});
    };
    send(0);
    traffic.expect({AuthMode::None, defaultSubscriber(), "", "http://127.0.0.1:1", "http://127.0.0.1:2", &quirks});
    for (int number = 1; number < 1500; ++number) {
        send(number);
    }
    traffic.record({Server::Xcap, Request{.method = "PUT", .target = "/"}, plainResponse(400, "bad")});
    const auto log = traffic.take();
    EXPECT_EQ(log.requests, 1501U);
    EXPECT_EQ(log.messages.size(), 1000U);
    ASSERT_EQ(log.findings.size(), 21U);
    EXPECT_EQ(log.findings.front().message, 0U);
    EXPECT_EQ(log.findings.back().severity, Severity::Failure);
}

TEST(RunCommand, RefusesBadOptions) {
    EXPECT_THROW(runCases({.cases = {"8.3"}}), UsageError);
    EXPECT_THROW(runCases({.cases = {"8.39a"}}), UsageError);
    EXPECT_THROW(runCases({.cases = {"all"}, .target = "+1555"}), UsageError);
    EXPECT_THROW(runCases({.cases = {"all"}, .settleSeconds = -1}), UsageError);
    EXPECT_THROW(runCases({.cases = {"all"}, .quirks = {"wrong-mac"}}), UsageError);
    EXPECT_THROW(runCases({.cases = {"all"}, .junitFile = "/"}), UsageError);
}

} // namespace
} // namespace xcapsim::run
