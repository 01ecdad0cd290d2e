#include "sim/fake_card.hpp"
#include "sim/sources.hpp"

#include <filesystem>
#include <fstream>

namespace xcapclient::sim::test {

using testing::HasSubstr;

class CardLogic : public testing::Test {
protected:
    /// As after a start of the daemon.
    Sim& start() {
        sim = makeCard(std::make_unique<PlainTransport>(card), config);
        return *sim;
    }
    std::string openingError() {
        return simErrorOf([this] { sim->open(context); });
    }
    Answer authenticate(SecurityContext security = SecurityContext::Aka) {
        return sim->authenticate(firstChallenge(), security, context);
    }

    FakeCard card;
    Config config;
    std::unique_ptr<Sim> sim;
    std::string trace;
    Context context{std::chrono::seconds(10), {}, [this](std::string_view, std::string_view text) { trace += text; }};
};

TEST_F(CardLogic, ReadsBothApplicationsAndPrefersTheIsim) {
    EXPECT_TRUE(start().open(context).partial);
    const auto identity = sim->readRest(context);
    EXPECT_FALSE(identity.partial);
    EXPECT_EQ(identity.application, Application::Isim);
    EXPECT_EQ(identity.imsi, "001010123456789");
    EXPECT_EQ(identity.mncLength, 3U);
    EXPECT_EQ(identity.msisdns, std::vector<std::string>{"+15551234567"});
    EXPECT_EQ(identity.impi, "user@ims.example.com");
    EXPECT_THAT(identity.impus, testing::ElementsAre("sip:user@ims.example.com"));
    EXPECT_FALSE(identity.gbaU);
    EXPECT_EQ(card.channels.size(), 1U);
}

TEST_F(CardLogic, ABlankOrMissingIsimLeavesTheUsim) {
    card.files[FakeCard::isim]["6F02"] = {"FFFFFFFF"};
    EXPECT_EQ(start().open(context).application, Application::Usim);
    card.files.erase(FakeCard::isim);
    EXPECT_TRUE(start().open(context).gbaU);
    config.application = Application::Isim;
    start();
    EXPECT_THAT(openingError(), HasSubstr("no ISIM"));
}

TEST_F(CardLogic, AnImplausibleImpiIsAnErrorWithACure) {
    card.files[FakeCard::isim]["6F02"] = {FakeCard::textFile("user@example.com\r\nHost: other")};
    start();
    EXPECT_THAT(openingError(), testing::AllOf(HasSubstr("EF_IMPI"), HasSubstr("sim-app = usim")));
    config.application = Application::Usim;
    EXPECT_EQ(start().open(context).impi, "");
}

TEST_F(CardLogic, AWarmCallOnlyChecksWhichCardIsIn) {
    start().open(context);
    card.log.clear();
    sim->open(context);
    EXPECT_THAT(card.log,
                testing::ElementsAre("01A4040407A0000000871004", "01B0820040", "01A40804022FE2", "01B000000A"));
}

TEST_F(CardLogic, NoticesAnotherCardAndAnotherSubscriber) {
    config.application = Application::Usim;
    const auto first = start().open(context).cardId;
    card.files[FakeCard::master]["2FE2"] = {"98001032547698103299"};
    const auto second = sim->open(context).cardId;
    EXPECT_NE(second, first);

    card.files[FakeCard::usim]["6F07"] = {"080910101032547600"};
    EXPECT_THAT(simErrorOf([this] { authenticate(); }), HasSubstr("changed"));
    EXPECT_EQ(card.count("88"), 0);
    EXPECT_EQ(sim->open(context).imsi, "001010123456700");
    EXPECT_NE(sim->open(context).cardId, second);
}

TEST_F(CardLogic, AnotherUsimBesideTheSameIsimFailsOneCallOnly) {
    start().open(context);
    card.files[FakeCard::usim]["6F07"] = {"080910101032547600"};
    EXPECT_THAT(simErrorOf([this] { sim->voicemail(context); }), HasSubstr("changed"));
    EXPECT_EQ(sim->open(context).imsi, "001010123456700");
    EXPECT_EQ(sim->voicemail(context), "");

    card.files[FakeCard::usim]["6F07"] = {"080910101032547611"};
    EXPECT_THAT(simErrorOf([this] { sim->readRest(context); }), HasSubstr("changed"));
    EXPECT_EQ(sim->open(context).imsi, "001010123456711");
}

TEST_F(CardLogic, AuthenticatesOnceWithEitherProtocolAndTracesNoKey) {
    const std::string apdu = "0188008122"
                             "1023553CBE9637A89D218AE64DAE47BF351055F328B43577B9B94A9FFAC354DFAFB3";
    for (const bool t1 : {false, true}) {
        card.speaksT1 = t1;
        card.log.clear();
        start().open(context);
        EXPECT_EQ(hexOf(authenticate().ck), "b40ba9a3c58b2a05bbf0d987b21bf8cb");
        EXPECT_THAT(card.log, testing::Contains(t1 ? apdu + "00" : apdu));
        EXPECT_EQ(card.count("88"), 1);
    }
    EXPECT_THAT(trace, HasSubstr("AUTHENTICATE"));
    for (const auto* secret : {"A54211D5", "B40BA9A3", "F769BCD7"}) {
        EXPECT_THAT(trace, testing::Not(HasSubstr(secret)));
    }
}

TEST_F(CardLogic, TellsRefusalsApart) {
    start().open(context);
    card.authentication = "9862";
    EXPECT_EQ(authenticate().outcome, Answer::Outcome::WrongMac);
    card.authentication = "6B00";
    EXPECT_EQ(authenticate(SecurityContext::GbaBootstrap).outcome, Answer::Outcome::ContextUnsupported);
    card.authentication = "6C2C";
    EXPECT_THAT(simErrorOf([this] { authenticate(); }), HasSubstr("6C2C"));
    EXPECT_EQ(card.count("88"), 3);
}

TEST_F(CardLogic, OnlyAUsimIsToldTheImpiForAKey) {
    card.authentication = "DB20" + std::string(64, '7');
    start().open(context);
    EXPECT_EQ(sim->deriveNafKey(asBytes("naf"), "u@d", context)->reveal(), std::string(32, 'w'));
    EXPECT_THAT(card.log, testing::Contains("0188008405DE036E6166"));

    config.application = Application::Usim;
    card.authentication = "6985";
    start().open(context);
    EXPECT_FALSE(sim->deriveNafKey(asBytes("naf"), "u@d", context));
    EXPECT_THAT(card.log, testing::Contains("0188008409DE036E616603754064"));
}

TEST_F(CardLogic, StoresTheBootstrap) {
    config.application = Application::Usim;
    start().open(context);
    sim->storeBootstrap(Bytes(16, 0x11), "b@d", "Z", context);
    EXPECT_EQ(card.files[FakeCard::usim]["6FD6"][0], "10" + std::string(32, '1') + "03624064015AFF");
}

class CardPin : public CardLogic {
protected:
    static constexpr auto rightPin = "34373131FFFFFFFF";

    CardPin() {
        card.pin = rightPin;
        config.pin = Secret("0000");
        config.stateDirectory = directory / "state";
        config.lineName = "sim1";
    }
    ~CardPin() override { std::filesystem::remove_all(directory); }

    std::filesystem::path directory = testing::TempDir() + "xcapd-pin-" + toHex(randomBytes(8));
};

TEST_F(CardPin, IsSentWheneverTheCardAsksAndNeverTraced) {
    config.pin = Secret("4711");
    start().open(context);
    card.pin = rightPin; // as after a reset
    EXPECT_EQ(authenticate().outcome, Answer::Outcome::Accepted);
    EXPECT_THAT(trace, testing::Not(HasSubstr("34373131")));
    EXPECT_TRUE(std::filesystem::is_empty(config.stateDirectory));
}

TEST_F(CardPin, AWrongOneCostsOneAttemptOverCallsAndRestarts) {
    for (int restart = 0; restart < 3; ++restart) {
        EXPECT_THROW(start().open(context), Locked);
        EXPECT_THAT(openingError(), HasSubstr("refused the PIN before"));
    }
    EXPECT_EQ(card.attempts, 2U);

    config.pin = Secret("4711");
    start().reset();
    EXPECT_NO_THROW(sim->open(context));
}

TEST_F(CardPin, TheMarkGoesWhenAllAttemptsAreBack) {
    EXPECT_THROW(start().open(context), Locked);
    card.attempts = 3;
    config.pin = Secret("4711");
    EXPECT_NO_THROW(start().open(context));
}

TEST_F(CardPin, TheMarkIsForOneCardAndOutlastsAnother) {
    EXPECT_THROW(start().open(context), Locked);
    const auto first = card;
    card.files[FakeCard::master]["2FE2"] = {"98001032547698103299"};
    card.pin = "30303030FFFFFFFF";
    EXPECT_NO_THROW(sim->open(context));
    card = first;
    EXPECT_THROW(start().open(context), Locked);
    EXPECT_EQ(card.attempts, 2U);
}

TEST_F(CardPin, TheLastAttemptIsNeverUsed) {
    card.attempts = 1;
    start();
    EXPECT_THAT(openingError(), HasSubstr("only one attempt"));
    EXPECT_EQ(card.attempts, 1U);
}

TEST_F(CardPin, WithoutATrustworthyMarkItNeedsAllAttempts) {
    card.attempts = 2;
    std::filesystem::create_directories(config.stateDirectory);
    std::ofstream(config.stateDirectory + "/sim1.refused-pin") << "spoilt";
    EXPECT_THROW(start().open(context), Locked);
    config.stateDirectory.clear();
    start();
    EXPECT_THAT(openingError(), HasSubstr("state-dir"));
    EXPECT_EQ(card.attempts, 2U);

    card.attempts = 3;
    config.pin = Secret("4711");
    EXPECT_NO_THROW(start().open(context));
}

} // namespace xcapclient::sim::test
