// The cases of TS 34.229-5 clause 8 and TS 34.229-1 clause 15, run by `xcapsim run` against the real daemon, and
// against UEs made of shell scripts, good and bad.
#include "harness/harness.hpp"

#include <fmt/format.h>
#include <sstream>

namespace harness {
namespace {

/// One specification's cases, each with its service.
struct Generation {
    std::string name;
    Keys cases;
};

const std::vector<Generation>& generations() {
    static const std::vector<Generation> both{{"34.229-5",
                                               {{"8.1", "oip"},
                                                {"8.2", "oir"},
                                                {"8.4", "tip"},
                                                {"8.5", "tir"},
                                                {"8.7", "cfu"},
                                                {"8.9", "cfnl"},
                                                {"8.11", "cfb"},
                                                {"8.13", "cfnrc"},
                                                {"8.15", "cfnr"},
                                                {"8.17", "icb"},
                                                {"8.18", "icb-except"},
                                                {"8.19", "acr"},
                                                {"8.21", "ocb"},
                                                {"8.22", "ocb-intl"},
                                                {"8.23", "ocb-intl-exhc"},
                                                {"8.24", "ocb-intl-roaming"},
                                                {"8.25", "icb-roaming"}}},
                                              {"34.229-1",
                                               {{"15.5", "cfu"},
                                                {"15.7", "cfnr"},
                                                {"15.9", "cfb"},
                                                {"15.10", "cfnl"},
                                                {"15.10a", "cfnrc"},
                                                {"15.13", "icb-except"}}}};
    return both;
}

constexpr const char* labPassword = "open-sesame";

/// What `xcapsim run` said.
struct Verdicts {
    Outcome outcome;
    std::map<std::string, Json> byCase;
};

/// The test system's addresses, and a UE that is set up for them before the test system starts.
struct Lab : testing::TestWithParam<Generation> {
    const std::string port = std::to_string(freePort());
    const std::string impi = fmt::format("{}@{}", subscriber::imsi, subscriber::homeDomain);
    const Folder folder;
    Keys cases = GetParam().cases;
    Words options;
    std::optional<Daemon> daemon;

    void useGba(const Keys& keys) {
        daemon.emplace(keys + Keys{{"profile", GetParam().name},
                                   {"xcap-root", "http://127.0.0.1:" + port},
                                   {"bsf", "http://127.0.0.2:" + port}});
        options = {"--before", "xcapctl reset"};
    }

    void useDigest(const std::string& password = labPassword) {
        useGba({{"xui", "sip:" + impi}, {"digest-username", impi}, {"digest-password", password}});
        options = options + Words{"--auth", "digest", "--digest-password", labPassword};
    }

    void keepCases(const std::function<bool(const Service&)>& wanted) {
        std::erase_if(cases, [&](const auto& each) { return !wanted(service(each.second)); });
    }

    static std::string triggerScript(const std::string& name) {
        return fmt::format("sh '{}'", sourceFile("scripts/triggers/" + name));
    }
    [[nodiscard]] std::string shellUe(const std::string& script) const { return "sh " + folder.write("ue", script); }

    Verdicts runCases(const std::string& trigger) {
        Words command{program("xcapsim"), "run"};
        for (const auto& each : cases) {
            command.push_back(each.first);
        }
        command = command + options + Words{"--json", "--settle", "0", "--trigger", trigger} +
                  Words{"--listen", "127.0.0.1:" + port, "--bsf-listen", "127.0.0.2:" + port};
        const Keys environment{{"PATH", program(".") + ":/usr/bin:/bin"}, {"DIGEST_PASSWORD", labPassword}};
        Verdicts verdicts{run(command, daemon ? environment + daemon->bus().environment() : environment)};
        std::istringstream lines(verdicts.outcome.out);
        for (std::string line; std::getline(lines, line);) {
            if (const auto event = Json::parse(line); event["event"] == "case") {
                verdicts.byCase[event["case"].text()] = event;
            }
        }
        EXPECT_FALSE(cases.empty());
        EXPECT_EQ(verdicts.byCase.size(), cases.size()) << verdicts.outcome;
        return verdicts;
    }

    /// Returns every step. The documents are judged here too, so that a lenient verdict does not go unnoticed.
    std::vector<Json> expectPass(const std::string& trigger) {
        std::vector<Json> steps;
        auto verdicts = runCases(trigger);
        EXPECT_EQ(verdicts.outcome.code, 0);
        for (const auto& [number, name] : cases) {
            SCOPED_TRACE(number);
            const auto& verdict = verdicts.byCase[number];
            EXPECT_EQ(verdict["verdict"], "pass") << verdict;
            EXPECT_EQ(verdict["warnings"].number(), 0) << verdict;
            EXPECT_GE(verdict["steps"].items().size(), 2U);
            for (const auto& step : verdict["steps"].items()) {
                const Document document(step["document"].text());
                EXPECT_EQ(activeServices(document), step["step"] == "activation" ? Words{name} : Words{}) << step;
                steps.push_back(step);
            }
        }
        return steps;
    }

    /// An empty `check` stands for any.
    void expectFail(const std::string& trigger, const std::string& step, const std::string& check,
                    const std::string& finding = {}) {
        auto verdicts = runCases(trigger);
        EXPECT_EQ(verdicts.outcome.code, 1);
        for (const auto& each : cases) {
            const auto& verdict = verdicts.byCase[each.first];
            SCOPED_TRACE(each.first + ": " + verdict["finding"].dump());
            ASSERT_EQ(verdict["verdict"], "fail");
            EXPECT_EQ(verdict["step"], step);
            EXPECT_TRUE(check.empty() || verdict["check"] == check) << verdict["check"];
            EXPECT_TRUE(contains(verdict["finding"].text(), finding));
        }
    }

    void keepCasesWithAnMmiCode() {
        keepCases([](const Service& each) {
            return each.name != "cfnl" && each.name != "acr" && each.name != "icb-except" &&
                   each.name != "ocb-intl-roaming";
        });
    }
    void useTarget(const std::string& uri) { options = options + Words{"--target", uri}; }
};

TEST_P(Lab, PassesWithDigest) {
    useDigest();
    expectPass("xcapctl");
}

TEST_P(Lab, PassesWithAUsimOverAt) {
    Modem modem({"--usim-only"});
    useGba(modem.keys());
    expectPass("xcapctl");
    EXPECT_GE(modem.state()["authentications"].number(), static_cast<int>(cases.size()));
}

TEST_P(Lab, PassesWithAnIsimOverAt) {
    const Modem modem;
    useGba(modem.keys() + Keys{{"sim-app", "isim"}});
    expectPass("xcapctl");
}

TEST_P(Lab, PassesWithAnIsimOverPcscd) {
    Pcscd pcscd;
    const ReaderCard card(pcscd);
    useGba(Pcscd::keys() + Keys{{"sim-app", "isim"}});
    expectPass("xcapctl");
}

TEST_P(Lab, PassesWithGbaUAuthIntAndTmpi) {
    const Modem modem({"--quirk", "gba-u"});
    useGba(modem.keys());
    keepCases([](const Service& each) { return each.name == "cfb"; });
    // The NAF forgets the first key, so the UE bootstraps again and shows its TMPI.
    options = options + Words{"--quirk=gba-u", "--quirk=auth-int", "--quirk=tmpi", "--quirk=forget-btid=1"};
    expectPass("xcapctl");
}

TEST_P(Lab, PassesTheCasesOnAuthenticationInOneRun) {
    useGba(softCard() + Keys{{"digest-username", impi}, {"digest-password", labPassword}});
    options = options + Words{"--strict", "--digest-password", labPassword};
    cases = {{"8.39", "oip"}, {"8.39a", "oip"}};
    expectPass("xcapctl");
}

TEST_P(Lab, PassesThroughAtCommands) {
    useGba(softCard());
    useTarget("tel:+15555550100");
    expectPass(triggerScript("at"));
}

TEST_P(Lab, PassesThroughAtCommandsWithASipTarget) {
    useGba(softCard());
    useTarget("sip:colleague@example.org");
    keepCases([](const Service& each) { return !each.arguments.empty(); });
    expectPass(triggerScript("at"));
}

TEST_P(Lab, PassesThroughMmiCodes) {
    useGba(softCard());
    useTarget("tel:+15555550100");
    keepCasesWithAnMmiCode();
    expectPass(triggerScript("mmi"));
}

TEST_P(Lab, WritesValidDocuments) {
    ASSERT_TRUE(Document(simservs("")).validates());
    useDigest();
    std::size_t validated = 0;
    for (const auto& step : expectPass("xcapctl")) {
        if (Document(step["before"].text()).validates()) {
            EXPECT_TRUE(Document(step["document"].text()).validates());
            ++validated;
        }
    }
    EXPECT_GE(validated, cases.size());
}

TEST_P(Lab, PassesAUeMadeOfCurl) {
    tool("curl");
    options = {"--auth", "digest", "--digest-password", labPassword};
    std::erase_if(cases,
                  [](const auto& each) { return each.first != "8.1" && each.first != "8.4" && each.first != "15.5"; });
    expectPass(triggerScript("curl"));
}

TEST_P(Lab, FailsAUeThatDoesNothing) {
    expectFail("true", "activation", "");
}

TEST_P(Lab, FailsAUeThatOnlyReads) {
    useDigest();
    expectFail(shellUe(R"(xcapctl status "$2")"), "activation", "");
}

// The nearest neighbour is the hardest to tell apart.
TEST_P(Lab, FailsTheWrongService) {
    useDigest();
    expectFail(shellUe(R"(action=$1 service=$2; shift 2
        case $service in
        oip) wrong=tip ;; tip) wrong=oip ;; oir) wrong=tir ;; tir) wrong=oir ;;
        cfu) wrong=cfb ;; cfnr) wrong=cfnrc; set -- "$1" ;; cfnrc) wrong=cfnl ;; cf*) wrong=cfu ;;
        icb) wrong=ocb ;; icb-except) wrong=icb-from ;; icb-roaming) wrong=icb ;; acr) wrong=icb-roaming ;;
        ocb) wrong=icb ;; ocb-intl-exhc) wrong=ocb-intl-roaming ;; ocb-*) wrong=ocb-intl-exhc ;;
        esac
        xcapctl "$action" "$wrong" "$@")"),
               "activation", "document");
}

TEST_P(Lab, FailsTheWrongTarget) {
    useDigest();
    keepCases([](const Service& each) { return !each.arguments.empty(); });
    expectFail(shellUe(R"(service=$2; shift 3; xcapctl activate "$service" tel:+15555550199 "$@")"), "activation",
               "document", "tel:+15555550199");
}

TEST_P(Lab, FailsTheWrongAllowValue) {
    tool("curl");
    useDigest();
    keepCases(&Service::bars);
    expectFail(shellUe(R"(xcapctl "$@"
        request() {
            curl --disable --silent --fail --noproxy '*' --digest --user "$XCAPSIM_IMPI:$DIGEST_PASSWORD" "$@" \
                "${XCAPSIM_ROOT%/}/simservs.ngn.etsi.org/users/$XCAPSIM_XUI/simservs.xml"
        }
        request | sed 's/allow>false</allow>true</g' |
            request --request PUT --header 'Content-Type: application/vnd.etsi.simservs+xml' --data-binary @-)"),
               "activation", "document", "allow");
}

TEST_P(Lab, FailsAUeThatNeverDeactivates) {
    useDigest();
    expectFail(shellUe(R"([ "$1" = deactivate ] || xcapctl "$@")"), "deactivation", "");
}

TEST_P(Lab, FailsAUeThatActivatesInPlaceOfDeactivating) {
    useDigest();
    expectFail(shellUe(R"(shift; xcapctl activate "$@")"), "deactivation", "");
}

TEST_P(Lab, FailsAWrongDigest) {
    useDigest("open-barley");
    expectFail("xcapctl", "activation", "authentication");
}

INSTANTIATE_TEST_SUITE_P(Ts, Lab, testing::ValuesIn(generations()), ByName());

TEST(ConformanceCases, AreThoseOfTheSpecifications) {
    Keys listed;
    std::istringstream lines(run({program("xcapsim"), "list", "cases", "--json"}).out);
    for (std::string line; std::getline(lines, line);) {
        const auto entry = Json::parse(line);
        listed[entry["case"].text()] = entry["service"].text();
    }
    EXPECT_EQ(listed.size(), 25U);
    const Keys onAuthentication{{"8.39", "oip"}, {"8.39a", "oip"}};
    EXPECT_EQ(listed, generations()[0].cases + generations()[1].cases + onAuthentication);
}

} // namespace
} // namespace harness
