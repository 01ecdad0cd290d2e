// The search for a bearer. One that leads to the servers is the interface lo; one that does not is an absent one.
#include "common/crypto.hpp"
#include "lent_line.hpp"

#include <filesystem>
#include <fstream>
#include <thread>

namespace quirks {
namespace {

using namespace std::chrono_literals;
namespace fs = std::filesystem;

struct FakeModem : ModemAgent {
    State describe(const Wait&) override {
        ++descriptions;
        return state;
    }
    std::optional<Connection> dataConnection(const Wait&) override { return state.data; }

    Connection connect(const Apn& apn, const Wait& wait) override {
        log.push_back(apn.user.empty() ? apn.name
                                       : apn.name + " " + apn.user + ":" + std::string(apn.password.reveal()));
        onConnect(wait);
        const auto found = apns.find(apn.name);
        if (found == apns.end()) {
            throw AgentFailure(AgentFailure::Kind::Refused, "missing or unknown APN");
        }
        return found->second;
    }

    void disconnect(const Wait&) override { log.emplace_back("down"); }

    State state{.data = Connection{"internet", "absent0"}};
    std::map<std::string, Connection> apns;
    std::function<void(const Wait&)> onConnect = [](const Wait&) {};
    std::vector<std::string> log;
    int descriptions = 0;
};

struct BearerSearch : LentLine {
    BearerSearch() { settings.useModemAgent(modem).keepStateIn(folder.string(), "sim1"); }
    ~BearerSearch() override { fs::remove_all(folder); }

    /// What the modem has been asked since the last time.
    std::vector<std::string> asked() { return std::exchange(modem->log, {}); }
    void offer(const std::string& apn, bool exclusive = false) { modem->apns[apn] = {apn, "lo", {}, exclusive}; }
    [[nodiscard]] fs::path stateFile() const {
        for (const auto& file : fs::directory_iterator(folder)) {
            if (file.path().extension() == ".found") {
                return file.path();
            }
        }
        return {};
    }

    /// The server says 403 over the data connection, and to nobody who comes over another APN.
    void forbidData() {
        modem->state.data->interface = "lo";
        fault("status=403");
        modem->onConnect = [this](const Wait&) { network.switches().clear(); };
    }

    fs::path folder = testing::TempDir() + "xcapd-" + xcapsim::toHex(xcapsim::randomBytes(8));
    std::shared_ptr<FakeModem> modem = std::make_shared<FakeModem>();
};

TEST_F(BearerSearch, UsesTheDataConnectionWithNoExtraRequest) {
    modem->state.data->interface = "lo";
    client().query("cfu");
    requests = 0;
    client().query("cfu");
    EXPECT_EQ(requests, 1);
    EXPECT_THAT(asked(), ElementsAre());
}

TEST_F(BearerSearch, AsksForProfilesOnlyOnceTheRememberedDataConnectionFails) {
    modem->state.data->interface = "lo";
    client().query("cfu");
    made.reset();
    modem->descriptions = 0;
    client().query("cfu");
    EXPECT_EQ(modem->descriptions, 0);

    modem->state.data->interface = "absent0";
    modem->state.profiles = {{"ut", "", {}, true}};
    offer("ut");
    client().query("cfu");
    EXPECT_THAT(asked(), ElementsAre("ut"));
}

TEST_F(BearerSearch, RemembersTheBearerAndNoPassword) {
    modem->state.profiles = {{"ut", "me", Secret("sesame"), true}, {"ims"}};
    modem->apns["ut"] = {"ut", "absent1"};
    offer("hos");
    client().activate("cfu", {.target = "+15555550123"});
    EXPECT_THAT(asked(), ElementsAre("ut me:sesame", "down", "xcap", "hos"));
    std::stringstream content;
    content << std::ifstream(stateFile()).rdbuf();
    EXPECT_THAT(content.str(), AllOf(HasSubstr("\nbearer apn hos\n"), Not(HasSubstr("sesame"))));

    made.reset();
    client().query("cfu");
    EXPECT_THAT(asked(), ElementsAre("hos"));
    client().reset();
    client().query("cfu");
    EXPECT_EQ(asked().size(), 4U);
}

TEST_F(BearerSearch, ReadsTheReleasedFileAndSurvivesASpoiltOne) {
    offer("hos");
    client().query("cfu");
    made.reset();
    asked();
    fs::copy_file(XCAPD_SOURCE_DIR "/tests/system/released/state/sample.found", stateFile(),
                  fs::copy_options::overwrite_existing);
    client().query("cfu");
    EXPECT_THAT(asked(), ElementsAre("hos"));
    for (const auto* spoilt : {"", "xcapd found 1\nbearer apn hos", "xcapd found 2\nbearer apn hos\nend\n",
                               "xcapd found 1\nbearer apn \"x\nend\n"}) {
        std::ofstream(stateFile()) << spoilt;
        made.reset();
        client().query("cfu");
        EXPECT_THAT(asked(), ElementsAre("xcap", "hos")) << spoilt;
    }
}

TEST_F(BearerSearch, CoversEveryCall) {
    const auto backup = network.document().value();
    const std::vector<std::function<void()>> calls{
        [this] { client().getNode(""); },
        [this] { client().getNode("simservs/communication-waiting"); },
        [this] { client().putNode("simservs/communication-waiting/@active", "true"); },
        [this, &backup] { client().restore(backup); },
        [this] { client().explain({}); },
        [this] { errorOf([this] { client().changePassword(Secret("1234"), Secret("4321")); }); },
        [this] { EXPECT_TRUE(client().check().back().ok); }};
    offer("xcap", true);
    for (const auto& call : calls) {
        client().reset();
        forbidData();
        EXPECT_EQ(errorOf(call), "no error");
        EXPECT_THAT(asked(), ElementsAre("xcap", "down"));
    }
}

TEST_F(BearerSearch, NamesEachRefusal) {
    forbidData();
    EXPECT_THAT(queryError(), AllOf(StartsWith("Forbidden: "), HasSubstr("\"internet\""), HasSubstr("unknown APN")));
    EXPECT_THAT(asked(), ElementsAre("xcap", "hos"));
}

TEST_F(BearerSearch, TriesAForbiddenBearerAgainWithNewIdentities) {
    settings.set("after-403", "stop");
    forbidData();
    EXPECT_THAT(queryError(), StartsWith("Forbidden: "));
    EXPECT_THAT(queryError(), StartsWith("Forbidden: "));
    client().setIdentities({network.xui()});
    EXPECT_EQ(queryError(), "no error");
}

TEST_F(BearerSearch, NeverGoesOnAfterAWriteAndStillGivesThePortBack) {
    offer("xcap", true);
    offer("hos");
    fault("error-before");
    EXPECT_THAT(
        errorOf([this] { client().putNode("simservs/communication-waiting/@active", "true", {}, {.timeout = 8s}); }),
        StartsWith("Unreachable"));
    EXPECT_THAT(asked(), ElementsAre("xcap", "down"));
}

TEST_F(BearerSearch, GivesThePortBackWhenTheCallIsCancelled) {
    offer("xcap", true);
    std::stop_source stop;
    modem->onConnect = [&stop](const Wait&) { stop.request_stop(); };
    EXPECT_THAT(queryError({.stop = stop.get_token()}), StartsWith("Failed"));
    EXPECT_THAT(asked(), ElementsAre("xcap", "down"));
}

TEST_F(BearerSearch, SaysThatTheApnCannotRunBesideInternetData) {
    modem->onConnect = [](const Wait&) { throw AgentFailure(AgentFailure::Kind::Unavailable, "multiplex both"); };
    EXPECT_THAT(queryError(), AllOf(StartsWith("Unreachable: "), HasSubstr("beside Internet data: multiplex both"),
                                    HasSubstr("absent0")));
    EXPECT_EQ(requests, 0);
    const auto steps = client().check();
    EXPECT_EQ(steps.back().name, "bearer");
    EXPECT_THAT(steps.back().text, AllOf(HasSubstr("\"xcap\""), HasSubstr("\"hos\""), HasSubstr("\"internet\"")));
}

TEST_F(BearerSearch, ASilentBearerCostsOnlyItsShare) {
    modem->state.data->interface = "lo";
    offer("hos");
    fault("stall-before=1");
    EXPECT_EQ(queryError({.timeout = 6s}), "no error");
    EXPECT_THAT(asked(), ElementsAre("xcap", "hos"));
}

TEST_F(BearerSearch, ASlowBearerGetsASecondChance) {
    modem->state.data->interface = "lo";
    fault("stall-before=1");
    EXPECT_EQ(queryError({.timeout = 6s}), "no error");
    EXPECT_THAT(asked(), ElementsAre("xcap", "hos"));
}

TEST_F(BearerSearch, ACallThatRunsOutOfTimeLeavesItsProgress) {
    modem->state.profiles = {{.name = "ut", .forXcap = true}};
    modem->apns["ut"] = {"ut", "absent1"};
    offer("xcap");
    modem->onConnect = [this](const Wait& wait) {
        if (modem->log.back() == "xcap") {
            std::this_thread::sleep_for(wait.timeout);
            throw std::runtime_error("no reply");
        }
    };
    EXPECT_THAT(queryError({.timeout = 1s}), AllOf(StartsWith("Timeout: "), HasSubstr("still bringing it up")));
    EXPECT_THAT(asked(), ElementsAre("ut", "down", "xcap"));
    modem->onConnect = [](const Wait&) {};
    EXPECT_EQ(queryError(), "no error");
    EXPECT_THAT(asked(), ElementsAre("xcap"));
}

TEST_F(BearerSearch, TriesOnlyTheApnThatIsSet) {
    modem->state = {.roaming = true};
    offer("xcap");
    settings.setForCard("001", "apn", "ut").setForCard("001", "apn-user", "me").set("apn-password", "sesame");
    EXPECT_THAT(queryError(), AllOf(StartsWith("Unreachable: "), HasSubstr("`apn` is set"), Not(HasSubstr("sesame"))));
    EXPECT_THAT(asked(), ElementsAre("ut me:sesame"));
    EXPECT_EQ(requests, 0);
}

TEST_F(BearerSearch, IsLeftOutWhereTheKeysFixTheWay) {
    settings.set("interface", "lo");
    EXPECT_EQ(queryError(), "no error");
    EXPECT_THAT(asked(), ElementsAre());
}

TEST_F(BearerSearch, DoctorNamesEachBearer) {
    offer("hos");
    const auto steps = client().check();
    ASSERT_EQ(steps.size(), 7U);
    EXPECT_TRUE(steps.back().ok);
    EXPECT_THAT(steps[2].text,
                AllOf(StartsWith("the APN \"hos\", on interface lo"), HasSubstr("no interface \"absent0\""),
                      HasSubstr("\"xcap\": the network refuses it")));
}

} // namespace
} // namespace quirks
