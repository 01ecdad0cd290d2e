// Cards that agents lend, and the keys that follow a card.
#include "card/run.hpp"
#include "card/uicc.hpp"
#include "lent_line.hpp"

namespace quirks {
namespace {

using Aka = LentLine;
using CardKeys = LentLine;

TEST_F(Aka, ResynchronisesAndChangesAService) {
    aka->sqn = std::uint64_t{1} << 47U;
    EXPECT_EQ(client().activate("cfu", {.target = "+15555550123"}).state, State::Active);
    EXPECT_THAT(network.document().value(), HasSubstr("+15555550123"));
    EXPECT_EQ(aka->authentications, 2);
    EXPECT_EQ(client().info().authentication, Authentication::GbaMe);
    EXPECT_EQ(client().info().homeOperator, "00101");
}

TEST_F(Aka, NoticesASwapInEachCall) {
    client().query("cfu");
    aka->card = {.imsi = "310260123456789"};
    requests = 0;
    EXPECT_THAT(queryError({.sameCard = true}), StartsWith("SimError: the card was changed"));
    EXPECT_EQ(requests, 0);
    EXPECT_EQ(client().info().cardChanges, 1U);
    EXPECT_EQ(client().info().homeOperator, "310260");
    EXPECT_TRUE(client().info().services.empty());
}

TEST_F(Aka, NamesTheAgentThatTalksNonsense) {
    const auto good = aka->card;
    for (const auto& [card, field] : std::vector<std::pair<AkaAgent::Identity, std::string>>{
             {{}, "imsi"},
             {{.imsi = "00101abc"}, "imsi"},
             {{.imsi = good.imsi, .mncLength = 7}, "mnc-length"},
             {{.imsi = "722070123456789"}, "set mnc-length"},
             {{.imsi = good.imsi, .impi = "a@b\r\nX: y"}, "impi"},
             {{.imsi = good.imsi, .impus = {"http://example.org"}}, "impus"}}) {
        aka->card = card;
        EXPECT_THAT(queryError(), AllOf(StartsWith("SimError: agent org.example.Aka: "), HasSubstr(field)));
    }
    aka->card = good;
    const Secret key(std::string(16, 'k'));
    for (const auto& [answer, complaint] :
         std::vector<std::pair<AkaAgent::Answer, std::string>>{{{}, "res has 0 bytes"},
                                                               {{key, Secret("short"), key}, "ck has 5 bytes"},
                                                               {{.auts = key}, "auts has 16"}}) {
        aka->answer = answer;
        EXPECT_THAT(queryError(), AllOf(StartsWith("SimError: agent org.example.Aka: "), HasSubstr(complaint)));
    }
}

TEST_F(Aka, GivesTheLineItsState) {
    aka->place = "oFono, /ril_0";
    aka->failure = AgentFailure(AgentFailure::Kind::Locked, "PUK");
    EXPECT_THAT(queryError(), AllOf(StartsWith("SimError: oFono, /ril_0: "), HasSubstr("in the modem manager")));
    EXPECT_EQ(client().info().state, LineState::SimLocked);
    aka->failure = AgentFailure(AgentFailure::Kind::NoCard, "");
    EXPECT_THAT(queryError(), HasSubstr("there is no card"));
    EXPECT_EQ(client().info().state, LineState::NoSim);
    aka->failure.reset();
    EXPECT_THAT(client().check().at(0).text, HasSubstr("oFono, /ril_0"));
}

TEST_F(Aka, RefusesGbaU) {
    EXPECT_THAT(errorOf([this] { Settings(settings).set("gba", "u").validate(); }),
                StartsWith("InvalidArgs: gba: GBA_U"));
    settings.setForCard("001", "gba", "u");
    EXPECT_THAT(queryError(), StartsWith("InvalidArgs: gba: GBA_U"));
}

/// The simulator's card, with the application on the basic channel.
struct FakeUicc : CardAgent {
    explicit FakeUicc(const std::vector<std::string>& quirks = {})
        : uicc({xcapsim::defaultSubscriber()}, switchedOn(quirks), observer) {}

    xcapsim::Switches& switchedOn(const std::vector<std::string>& quirks) {
        switches.enableAll(quirks, {});
        return switches;
    }
    bool open(std::span<const std::uint8_t> aid, const Wait&) override {
        if (aid[6] == 0x04 && crowded) {
            throw AgentFailure(AgentFailure::Kind::NoChannel, "6A81");
        }
        xcapsim::Bytes select{0x00, 0xA4, 0x04, 0x0C, static_cast<std::uint8_t>(aid.size())};
        std::ranges::copy(aid, std::back_inserter(select));
        return transmit(select, {}) == xcapsim::Bytes{0x90, 0x00};
    }
    xcapsim::Bytes transmit(std::span<const std::uint8_t> apdu, const Wait&) override {
        return uicc.transmit({apdu.begin(), apdu.end()}).encode();
    }
    void close(const Wait&) override {}
    [[nodiscard]] std::string description() const override { return "MBIM port /dev/cdc-wdm0, slot 1"; }

    bool crowded = false;
    xcapsim::Switches switches{xcapsim::cardSwitches()};
    xcapsim::card::Observer observer;
    xcapsim::card::Uicc uicc;
};

TEST_F(LentLine, DoesNotBecomeTheUsimsSubscriberForWantOfAChannel) {
    const auto card = std::make_shared<FakeUicc>();
    settings.useCardAgent(card, "org.example.Card");
    card->crowded = true;
    EXPECT_THAT(queryError(),
                AllOf(StartsWith("SimError: MBIM port /dev/cdc-wdm0, slot 1: the ISIM"), HasSubstr("channels")));
    card->crowded = false;
    const auto steps = client().check();
    EXPECT_EQ(steps.at(0).text, "ISIM: MBIM port /dev/cdc-wdm0, slot 1");
    EXPECT_TRUE(steps.back().ok);
}

TEST_F(LentLine, KeepsTheRestOfTheListWhenACodeAddsOrRemovesACaller) {
    using List = std::vector<std::string>;
    client().mmi("*156*+15555550103#");
    EXPECT_EQ(client().query("icb-from").identities, (List{"tel:+15555550102", "tel:+15555550103"}));
    client().mmi("#156*+15555550102#");
    EXPECT_EQ(client().query("icb-from").identities, List{"tel:+15555550103"});
    EXPECT_EQ(client().query("icb-from").state, State::Active);
}

using Voicemail = LentLine;

TEST_F(Voicemail, IsTheRecordThatTheCardNames) {
    settings.useCardAgent(std::make_shared<FakeUicc>(std::vector<std::string>{"voicemail=*86"}), "org.example.Card");
    client().activate("conditional-forwarding", {.target = "voicemail"});
    EXPECT_EQ(client().query("cfb").number, "*86");
    EXPECT_EQ(client().query("cfnrc").number, "*86");
    client().activate("cfu", {.target = "voicemail", .rule = "hidden", .anonymous = true});
    EXPECT_EQ(client().query("rule/hidden").number, "*86");
}

TEST_F(Voicemail, IsTheKeysBeforeTheAgents) {
    aka->card.voicemail = "+15555550188";
    settings.setForCard("00102", "voicemail", "+15555550177");
    EXPECT_EQ(client().activate("cfu", {.target = "Voicemail"}).number, "+15555550188");
    settings.setForCard("00101", "voicemail", "+1 555 555 0166");
    EXPECT_EQ(Client(settings).activate("cfu", {.target = "voicemail"}).number, "+15555550166");
}

TEST_F(Voicemail, ThatNobodyKnowsNamesTheKey) {
    settings.useCardAgent(std::make_shared<FakeUicc>(), "org.example.Card");
    EXPECT_THAT(errorOf([this] { client().activate("cfu", {.target = "voicemail"}); }),
                AllOf(StartsWith("InvalidArgs"), HasSubstr("key `voicemail`")));
    EXPECT_EQ(requests, 0);
    EXPECT_THAT(errorOf([this] { settings.set("voicemail", "voicemail"); }), StartsWith("InvalidArgs: voicemail: "));
}

TEST_F(CardKeys, ChooseTheApplication) {
    settings.useCardAgent(std::make_shared<FakeUicc>(), "org.example.Card").setForCard("00101", "sim-app", "usim");
    EXPECT_THAT(client().check().at(0).text, StartsWith("USIM"));
}

TEST_F(CardKeys, FollowTheCardWithTheLongestPrefixAndYieldToTheLine) {
    settings.setForCard("00101", "xui", "sip:long@example.org").setForCard("0", "xui", "sip:short@example.org");
    settings.setForCard("00101", "xcap-root", "http://127.0.0.1:1").setForCard("00102", "mnc-length", "3");
    EXPECT_THAT(client().check().at(1).text, AllOf(HasSubstr("sip:long@"), Not(HasSubstr("127.0.0.1:1,"))));
    aka->card.imsi = "001029876543210";
    EXPECT_THAT(client().check().at(1).text, HasSubstr("sip:short@"));
    EXPECT_EQ(client().info().homeOperator, "001029");
}

TEST_F(CardKeys, ReachTheWrite) {
    settings.setForCard("001", "target-style", "sip");
    client().activate("cfu", {.target = "+15555550123"});
    EXPECT_THAT(network.document().value(), HasSubstr("sip:+15555550123@"));
}

TEST_F(CardKeys, AreCheckedWhenTheyAreSet) {
    for (const auto& [prefix, key, value, complaint] :
         std::vector<std::array<std::string, 4>>{{"", "apn", "xcap", "1 to 15 digits"},
                                                 {"262-01", "apn", "xcap", "1 to 15 digits"},
                                                 {"262", "pin", "4711", "only for a line"},
                                                 {"262", "apm", "xcap", "unknown key"},
                                                 {"262", "apn", "x\";+CFUN=0", "not an APN"},
                                                 {"262", "apn-password", "4711\n", "one line"},
                                                 {"262", "auth", "digest", "cards that start with 262"}}) {
        std::string said = "no error";
        try {
            Settings(settings).setForCard(prefix, key, value).validate();
        } catch (const Error& error) {
            said = error.what();
        }
        EXPECT_THAT(said, AllOf(HasSubstr(complaint), Not(HasSubstr("4711"))));
    }
}

TEST_F(CardKeys, AnApnNeedsAModem) {
    EXPECT_THAT(errorOf([this] { Settings(settings).set("apn", "xcap").validate(); }),
                StartsWith("InvalidArgs: apn: "));
    settings.setForCard("001", "apn", "xcap");
    EXPECT_THAT(queryError(), StartsWith("InvalidArgs: apn: "));
    EXPECT_EQ(requests, 0);
    EXPECT_NO_THROW(Client(settings.set("interface", "lo")).query("cfu"));
}

} // namespace
} // namespace quirks
