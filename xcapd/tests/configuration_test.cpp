#include "config/daemon_configuration.hpp"
#include "refusal.hpp"

#include <cstdlib>
#include <filesystem>
#include <fstream>

namespace xcapd {

using namespace std::chrono_literals;

class Configuring : public testing::Test {
protected:
    using Files = std::map<std::string, std::string>;

    void SetUp() override { ASSERT_NE(::mkdtemp(profiles.data()), nullptr); }
    void TearDown() override { std::filesystem::remove_all(profiles); }

    void addProfile(const std::string& name, const char* content) const {
        std::ofstream(profiles + "/" + name + ".conf") << content;
    }

    Configuration load(std::string_view content, const std::vector<std::string>& overrides = {}) const {
        ConfigurationSources sources{"f", ini::parse(content, "f"), {}, profiles, "/state"};
        for (const auto& assignment : overrides) {
            sources.overrides.push_back(ini::parseEntry(assignment, "--set"));
        }
        return configure(sources);
    }

    std::string fault(std::string_view content, const std::vector<std::string>& overrides = {}) const {
        return refusalOf<ConfigurationError>([&] { load(content, overrides); });
    }

    /// With conf.d beside the file, as xcapd reads them.
    Configuration loadWithDropIns(const char* content, const Files& dropIns) const {
        std::filesystem::remove_all(profiles + "/conf.d");
        std::filesystem::create_directory(profiles + "/conf.d");
        for (const auto& [name, text] : dropIns) {
            std::ofstream(profiles + "/conf.d/" + name) << text;
        }
        return configure(
            {.file = "f", .sections = ini::parse(content, "f"), .dropIns = ini::readDropIns(profiles + "/xcapd.conf")});
    }

    std::string profiles = testing::TempDir() + "xcapd-profiles-XXXXXX";
};

TEST_F(Configuring, ReadsLinesAndTheDaemonsKeys) {
    const auto configuration = load("[line a]\nsim = at:/dev/a\n[line B_2]\nsim = at:/dev/b\ntimeout = 7\n"
                                    "[daemon]\nstate-dir = /s\ngroup = radio\nlog-identities = Yes\n");
    ASSERT_EQ(configuration.lines.size(), 2U);
    EXPECT_EQ(configuration.lines[0].settings.timeout(), 20s);
    EXPECT_EQ(configuration.lines[1].name, "B_2");
    EXPECT_EQ(configuration.lines[1].settings.timeout(), 7s);
    EXPECT_EQ(configuration.stateDirectory, "/s");
    EXPECT_EQ(configuration.group, "radio");
    EXPECT_TRUE(configuration.logIdentities);
}

TEST_F(Configuring, SetDefinesTheDefaultLine) {
    const auto configuration = load("", {"sim=at:/dev/a", "timeout=3", "state-dir=/s", "timeout=4"});
    ASSERT_EQ(configuration.lines.size(), 1U);
    EXPECT_EQ(configuration.lines[0].name, "default");
    EXPECT_EQ(configuration.lines[0].settings.timeout(), 4s);
    EXPECT_EQ(configuration.stateDirectory, "/s");
}

TEST_F(Configuring, SetWinsOverTheFileAndLeavesOtherLinesAlone) {
    const auto configuration =
        load("[line a]\nsim = at:/dev/a\ntimeout = 5\n[line default]\nsim = at:/dev/b\ntimeout = 6", {"timeout=9"});
    ASSERT_EQ(configuration.lines.size(), 2U);
    EXPECT_EQ(configuration.lines[0].settings.timeout(), 5s);
    EXPECT_EQ(configuration.lines[1].settings.timeout(), 9s);
}

TEST_F(Configuring, AProfileGivesDefaultsWhereverItIsNamed) {
    addProfile("slow", "# Patient.\ntimeout = 60\n");
    EXPECT_EQ(load("[line a]\nsim = at:/dev/a\nprofile = SLOW").lines[0].settings.timeout(), 60s);
    EXPECT_EQ(load("[line a]\nsim = at:/dev/a\ntimeout = 5\nprofile = slow").lines[0].settings.timeout(), 5s);
    EXPECT_EQ(load("", {"sim=at:/dev/a", "profile=" + profiles + "/slow.conf"}).lines[0].settings.timeout(), 60s);
}

TEST_F(Configuring, AFaultInAProfileNamesBothFiles) {
    addProfile("typo", "\ntimout = 60\n");
    addProfile("loop", "profile = loop\n");
    addProfile("whole", "[line a]\n");
    EXPECT_THAT(fault("[line a]\nprofile = typo"), AllOf(StartsWith("f:2: "), HasSubstr("typo.conf:2: unknown key")));
    EXPECT_THAT(fault("[line a]\nprofile = loop"), HasSubstr("cannot name another profile"));
    EXPECT_THAT(fault("[line a]\nprofile = whole"), HasSubstr("no section"));
    EXPECT_THAT(fault("[line a]\nprofile = lopo"), HasSubstr("unknown profile 'lopo'"));
}

TEST_F(Configuring, NamesFileLineAndKey) {
    EXPECT_EQ(fault("[line a]\n\nxcap_root = x"), "f:3: unknown key 'xcap_root'; did you mean 'xcap-root'?");
    EXPECT_EQ(fault("[daemon]\nstatedir = x"), "f:2: unknown key 'statedir'; did you mean 'state-dir'?");
    EXPECT_EQ(fault("[daemon]\nsim = pcsc"), "f:2: the key 'sim' belongs under [line NAME] or [card PREFIX]");
    EXPECT_EQ(fault("[line a]\ngroup = x"), "f:2: the key 'group' belongs under [daemon]");
    EXPECT_EQ(fault("[daemon]\nlog-identities = maybe"), "f:2: log-identities: must be yes or no");
    EXPECT_THAT(fault("sim = pcsc"), StartsWith("f:1: the key 'sim' is in no section"));
    EXPECT_THAT(fault("[line a]\ntimeout = 5 # short"),
                AllOf(StartsWith("f:2: "), HasSubstr("timeout"), HasSubstr("a comment takes a whole line")));
    EXPECT_THAT(fault("\n[line a]\nsim = soft"), StartsWith("f:2: [line a]: "));
}

TEST_F(Configuring, RefusesTwoSourcesOfOneSecretUnlessOneIsAnOverride) {
    EXPECT_EQ(fault("[line a]\npin = 1234\npin-file = /p"),
              "f:3: 'pin-file' contradicts 'pin' at f:2; keep one of them");
    EXPECT_THAT(fault("[line a]\ndigest-password-file = /p\ndigest-password = x"), HasSubstr("contradicts"));
    EXPECT_EQ(load("[line default]\nsim = at:/dev/a\npin-file = /missing", {"pin=1234"}).lines.size(), 1U);
}

TEST_F(Configuring, SaysThatSetDoesNotReachANamedLine) {
    EXPECT_THAT(fault("[line a]\nsim = at:/dev/a", {"verify=no"}), HasSubstr("--set defines the line 'default'"));
}

TEST_F(Configuring, TakesAgentsByTheirBusNames) {
    const auto line = load("[line a]\nsim = Agent:com.example.Sim-1\nbearer = agent: com.example.Apn").lines.at(0);
    EXPECT_EQ(line.cardAgent, "com.example.Sim-1");
    EXPECT_EQ(line.bearerAgent, "com.example.Apn");
    addProfile("lent", "sim = agent:com.example.Sim");
    EXPECT_EQ(load("[line a]\nprofile = lent\nsim = at:/dev/a").lines.at(0).cardAgent, "");
    for (const std::string bad : {"agent", "agent:", "agent:modem", "agent:a..b", "agent:a.1b", "agent:a.b/c"}) {
        EXPECT_THAT(fault("[line a]\nsim = " + bad), StartsWith("f:2: sim: an agent needs a well-known bus name"));
    }
    EXPECT_THAT(fault("[line a]\nbearer = wwan0"), StartsWith("f:2: bearer: must be agent:BUSNAME"));
}

TEST_F(Configuring, NeverQuotesASecret) {
    for (const std::string key : {"pin", "k", "op", "opc", "digest-pasword"}) {
        EXPECT_THAT(fault("", {key + "=hunter2"}), AllOf(StartsWith("--set: "), Not(HasSubstr("hunter2"))));
    }
}

TEST_F(Configuring, RefusesBadSections) {
    EXPECT_THAT(fault("[sim1]"), StartsWith("f:1: unknown section [sim1]"));
    EXPECT_EQ(fault("[line a]\n[daemon]\n[LINE a]"), "f:3: duplicate section [line a]; the first is at f:1");
    for (const auto* header : {"[line]", "[line sim-1]", "[line ../a]", "[line a b]"}) {
        EXPECT_THAT(fault(header), HasSubstr("letters, digits and underscores"));
    }
    EXPECT_THAT(fault("[daemon]\nmodems = no"), StartsWith("f: no line is defined"));
}

TEST_F(Configuring, FindsModemsWhileThereIsNoLineUnlessToldOtherwise) {
    EXPECT_TRUE(load("").findsModems);
    EXPECT_TRUE(load("[daemon]\nmodems = Auto").findsModems);
    EXPECT_FALSE(load("[daemon]\nmodems = auto\n[line a]\nsim = at:/dev/a").findsModems);
    EXPECT_FALSE(load("", {"sim=at:/dev/a"}).findsModems);
    EXPECT_TRUE(load("[line a]\nsim = at:/dev/a", {"modems=yes"}).findsModems);
    EXPECT_EQ(fault("[daemon]\nmodems = all"), "f:2: modems: must be auto, yes or no");
}

TEST_F(Configuring, TheFirstReleasesFileHasItsOneLineAndFindsNoOther) {
    const std::string file = XCAPD_SOURCE_DIR "/tests/system/released/xcapd.conf";
    const auto released = configure({file, ini::read(file)});
    ASSERT_EQ(released.lines.size(), 1U);
    EXPECT_EQ(released.lines[0].name, "sim1");
    EXPECT_FALSE(released.findsModems);
}

TEST_F(Configuring, TakesControlPortsAndSlots) {
    const auto line = load("[line a]\nslot = 2\nsim = QMI: /dev/cdc-wdm0").lines.at(0);
    EXPECT_EQ(line.protocol, "qmi");
    EXPECT_EQ(line.place.modem, "/dev/cdc-wdm0");
    EXPECT_EQ(line.place.slot, 2U);
    EXPECT_EQ(load("[line a]\nsim = qmi:qrtr://0").lines.at(0).place.modem, "qrtr://0");
    for (const std::string bad : {"qmi", "mbim:", "qmi:cdc-wdm0", "mbim:qrtr://0", "qmi:/dev/a # mine", "qmi:/\xFF"}) {
        EXPECT_THAT(fault("[line a]\nsim = " + bad), AllOf(StartsWith("f:2: sim: "), HasSubstr("control port")));
    }
    for (const std::string bad : {"0", "6", "-1", "two"}) {
        EXPECT_THAT(fault("[line a]\nslot = " + bad), StartsWith("f:2: slot: must be"));
    }
    EXPECT_THAT(fault("[line a]\nsim = mbim:/dev/a\nslot = 1"), HasSubstr("only for sim = qmi:"));
    EXPECT_THAT(fault("[line a]\nsim = aka-agent:hal"), HasSubstr("as in aka-agent:com.example"));
}

TEST_F(Configuring, ChecksTheKeysOfACardAsThoseOfALine) {
    EXPECT_TRUE(load("[card 26201]\napn = hos\n[card 262]\napn = xcap").findsModems);
    for (const auto* header : {"[card]", "[card 262-01]", "[card 1234567890123456]"}) {
        EXPECT_THAT(fault(header), AllOf(StartsWith("f:1: "), HasSubstr("digits of an IMSI")));
    }
    for (const std::string key : {"sim = pcsc", "pin = 1234", "slot = 1", "bearer = agent:a.b", "timeout = soon"}) {
        EXPECT_THAT(fault("[card 262]\n" + key), AllOf(StartsWith("f:2: "), Not(HasSubstr("1234"))));
    }
    EXPECT_THAT(fault("\n[card 26201]\nauth = digest"), StartsWith("f:2: [card 26201]: digest-password"));
    EXPECT_EQ(load("[card 26201]\nauth = digest\n[card 262]\ndigest-password = x").cards.size(), 2U);
    EXPECT_THAT(fault("[card 262]\ndigest-password = x\ndigest-password-file = /p"), HasSubstr("contradicts"));
}

TEST_F(Configuring, DropInsReplaceKeysInOrderOfName) {
    const auto merged = loadWithDropIns("[line a]\nsim = qmi:/dev/a\ntimeout = 5\npin-file = /missing",
                                        {{"20-b.conf", "[line a]\ntimeout = 7\npin = 1234\n[daemon]\ngroup = radio"},
                                         {"10-a.conf", "[line a]\ntimeout = 6\n[line b]\nsim = at:/dev/b"},
                                         {"30-c.conf.dpkg-old", "rubbish"},
                                         {".#20-b.conf", "rubbish"}});
    ASSERT_EQ(merged.lines.size(), 2U);
    EXPECT_EQ(merged.lines[0].settings.timeout(), 7s);
    EXPECT_EQ(merged.lines[0].place.modem, "/dev/a");
    EXPECT_EQ(merged.group, "radio");
}

TEST_F(Configuring, AFaultInADropInNamesItsFileAndLine) {
    for (const auto* content :
         {"[line a]\n\ntimout = 5", "[line a]\n\n[line a]", "\n\nsim = pcsc", "[line a]\npin = 1234\npin-file = /p"}) {
        EXPECT_THAT(refusalOf<ConfigurationError>([&] {
                        loadWithDropIns("[line a]\nsim = at:/dev/a", {{"x.conf", content}});
                    }),
                    StartsWith(profiles + "/conf.d/x.conf:3: "));
    }
}

TEST_F(Configuring, AFingerprintFollowsValuesAndFilesButNotTheLayout) {
    const auto of = [this](const std::string& keys) {
        return load("[line a]\nsim = at:/dev/a\n" + keys).lines.at(0).fingerprint;
    };
    EXPECT_EQ(of("timeout = 5\nverify = no"), of("# mine\nverify=no\n\ntimeout=5"));
    EXPECT_NE(of("timeout = 5"), of("timeout = 6"));
    addProfile("pin", "1234");
    const auto before = of("pin-file = " + profiles + "/pin.conf");
    addProfile("pin", "4321");
    EXPECT_NE(of("pin-file = " + profiles + "/pin.conf"), before);
}

TEST_F(Configuring, TheShippedFileIsValidAndShowsOnlyValidKeys) {
    const std::string file = XCAPD_SOURCE_DIR "/conf/xcapd.conf";
    const auto shipped = configure({file, ini::read(file)});
    EXPECT_TRUE(shipped.lines.empty());
    EXPECT_TRUE(shipped.findsModems);

    auto keys = xcapclient::Settings::keys();
    keys.insert(keys.end(), {"profile", "bearer", "state-dir", "group", "log-identities", "modems"});
    std::ifstream lines(file);
    for (std::string line; std::getline(lines, line);) {
        if (line.starts_with('#') && line.size() > 1 && line[1] != ' ' && line[1] != '[') {
            EXPECT_THAT(keys, testing::Contains(ini::parseEntry(line.substr(1), file).key));
        }
    }
}

} // namespace xcapd
