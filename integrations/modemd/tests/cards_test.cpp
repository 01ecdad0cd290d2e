#include "bus/lane.hpp"
#include "card/apdu.hpp"
#include "card/lease.hpp"
#include "card/ways.hpp"
#include "glib.hpp"
#include "modemmanager/at_card.hpp"
#include "modemmanager/modem.hpp"
#include "qmi/uim.hpp"

#include <algorithm>
#include <filesystem>
#include <future>
#include <gtest/gtest.h>
#include <map>

namespace modemd {
namespace {

const Bytes usimPrefix{0xA0, 0x00, 0x00, 0x00, 0x87, 0x10, 0x02};
const Bytes isimPrefix{0xA0, 0x00, 0x00, 0x00, 0x87, 0x10, 0x04};

Failure failureOf(const std::function<void()>& work) {
    try {
        work();
    } catch (const Failure& failure) {
        return failure;
    }
    throw std::logic_error("it has not failed");
}

ManagedModem managedModemOf(const char* properties) {
    ManagedModem modem;
    modem.readModem(remote::Properties(Variant(g_variant_parse(G_VARIANT_TYPE_VARDICT, properties, nullptr, nullptr, nullptr))));
    return modem;
}

/// A runtime folder, and an AT modem that says ERROR to all but `replies`.
class ModemdCards : public testing::Test {
protected:
    ModemdCards() { EXPECT_NE(g_mkdtemp(folder.data()), nullptr); }
    ~ModemdCards() override { std::filesystem::remove_all(folder); }

    [[nodiscard]] ChannelLease lease(const std::string& modemRun = "first") const {
        ChannelLease made("port", folder);
        made.bindTo(modemRun);
        return made;
    }

    std::unique_ptr<ApduCard> atCard() {
        return makeAtCard(
            [this](const std::string& command) {
                sent.push_back(command);
                if (busy) {
                    throw CardBusy();
                }
                return replies.contains(command) ? std::optional(replies[command]) : std::nullopt;
            },
            lease());
    }

    std::string folder = testing::TempDir() + "modemd-XXXXXX";
    std::map<std::string, std::string> replies;
    std::vector<std::string> sent;
    bool busy = false;
};

TEST(ModemdApdu, CodesTheChannelAsTs102221Does) {
    EXPECT_EQ(withChannel({0x00, 0xB0}, 3), (Bytes{0x03, 0xB0}));
    EXPECT_EQ(withChannel({0x01}, 4), Bytes{0x40});
    EXPECT_EQ(withChannel({0x80}, 2), Bytes{0x82});
    EXPECT_EQ(withChannel({0x80}, 19), Bytes{0xCF});
}

TEST(ModemdApdu, RefusesAResponseWithoutAStatusWord) {
    EXPECT_EQ(checkedResponse({0x61, 0x10}), (Bytes{0x61, 0x10}));
    EXPECT_THROW(checkedResponse({0x90}), Failure);
    EXPECT_THROW(checkedResponse({0x90, 0x00, 0x00}), Failure);
}

TEST(ModemdUim, WritesTheTlvsOfLibqmisDescription) {
    EXPECT_EQ(uim::openChannel(7, 2, {0xA0, 0x01}).tlvs, (uim::Tlvs{{1, {2}}, {0x10, {2, 0xA0, 0x01}}, {0x11, {1}}}));
    EXPECT_EQ(uim::sendApdu(7, 1, 2, {0x00, 0xB0, 0, 0, 9}).tlvs,
              (uim::Tlvs{{1, {1}}, {2, {5, 0, 0x02, 0xB0, 0, 0, 9}}, {0x10, {2}}}));
    EXPECT_EQ(uim::closeChannel(7, 1, 2).tlvs, (uim::Tlvs{{1, {1}}, {0x11, {2}}, {0x13, {0}}}));
}

TEST(ModemdUim, FindsTheActiveCardAndRefusesEveryTruncation) {
    const Bytes status{0x00, 0x01, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 2, // the primary is on the second of two cards
                       2,    0,    0,    0,    3,    0,                   // no ATR
                       1,    0,    0,    0,    0,    1,                   // present, with a USIM that wants its PIN
                       2,    2,    0,    0,    0,    0,    2,    0xA0, 0x01, 0, 1, 3, 10, 1, 3, 10};
    const auto cards = uim::cardsIn({{0x10, status}});
    EXPECT_EQ(cards.active, 2U);
    EXPECT_TRUE(cards.bySlot.at(0).absent);
    EXPECT_TRUE(cards.bySlot.at(1).locked);
    EXPECT_EQ(cards.bySlot.at(1).aids, (std::vector<Bytes>{{0xA0, 0x01}}));
    for (auto end = status.begin(); end != status.end(); ++end) {
        EXPECT_THROW(uim::cardsIn({{0x10, Bytes(status.begin(), end)}}), Failure);
    }
}

TEST(ModemdUim, MapsPhysicalSlotsToLogicalOnes) {
    const Bytes status{2, 1, 0, 0, 0, 0, 0, 0, 0, 1, 0, 2, 0, 0, 0, 1, 0, 0, 0, 1, 2, 0x98, 0x10};
    EXPECT_EQ(uim::logicalSlotsIn({{0x10, status}}), (std::vector{0U, 1U}));
}

TEST(ModemdUim, RefusesNonsense) {
    EXPECT_EQ(uim::errorIn({{2, {1, 0, 80, 0}}}), 80U);
    EXPECT_THROW(uim::errorIn({}), Failure);
    EXPECT_THROW(uim::channelIn({{0x10, {0}}}), Failure);
    EXPECT_THROW(uim::channelIn({{0x10, {20}}}), Failure);
    EXPECT_THROW(uim::clientIn({{1, {0x02, 5}}}), Failure);
    EXPECT_THROW(uim::responseIn({{0x10, {3, 0, 0x90, 0x00}}}), Failure);
}

TEST(ModemdManagedModem, PrefersMbimAndKnowsQrtr) {
    EXPECT_EQ(managedModemOf("{'Ports': <[('cdc-wdm1', uint32 6), ('cdc-wdm0', 7)]>}").description(),
              "ModemManager, MBIM port /dev/cdc-wdm0, slot 1");
    EXPECT_EQ(managedModemOf("{'Ports': <[('qrtr0', uint32 6)]>, 'PrimarySimSlot': <uint32 2>}").description(),
              "ModemManager, QMI port qrtr://0, slot 2");
    EXPECT_EQ(managedModemOf("{'Ports': <'nonsense'>}").description(), "ModemManager, Modem.Command, slot 1");
}

TEST(ModemdManagedModem, TellsTheStateOfTheCard) {
    using enum ManagedModem::Card;
    EXPECT_EQ(managedModemOf("{'Sim': <objectpath '/'>, 'StateFailedReason': <uint32 2>}").card, Absent);
    EXPECT_EQ(managedModemOf("{'Sim': <objectpath '/s'>, 'UnlockRequired': <uint32 2>}").card, Locked);
    EXPECT_EQ(managedModemOf("{'Sim': <objectpath '/s'>, 'UnlockRequired': <uint32 3>}").card, Usable); // PIN2
}

TEST_F(ModemdCards, WhatIsHeldOutlivesTheProcessButNotTheModem) {
    lease().set({1, 2, 3});
    EXPECT_EQ(lease().get(), (ChannelLease::Numbers{1, 2, 3}));
    EXPECT_FALSE(lease("second").get());
    EXPECT_TRUE(std::filesystem::is_empty(folder));
}

TEST_F(ModemdCards, ASessionThatACrashLeftIsClosedBeforeTheNext) {
    lease().set({.session = "2"});
    replies = {{R"(+CCHO="A0000000871002")", "+CCHO: 1"}, {R"(+CGLA=1,10,"01B0000001")", R"(+CGLA: 6,"ab9000")"}};
    {
        const auto card = atCard();
        card->open(usimPrefix);
        EXPECT_EQ(card->transmit({0x00, 0xB0, 0, 0, 1}), (Bytes{0xAB, 0x90, 0x00}));
    }
    EXPECT_EQ(sent.front(), "+CCHC=2");
    EXPECT_EQ(sent.back(), "+CCHC=1");
    EXPECT_FALSE(lease().get());
}

TEST_F(ModemdCards, ASessionThatABusyCardKeptIsClosedBeforeTheNext) {
    replies = {{R"(+CCHO="A0000000871002")", "+CCHO: 1"}};
    const auto card = atCard();
    card->open(usimPrefix);
    busy = true;
    EXPECT_THROW(card->close(), CardBusy);
    busy = false;
    sent.clear();
    card->open(usimPrefix);
    EXPECT_EQ(sent.front(), "+CCHC=1");
}

TEST_F(ModemdCards, AnAuthenticateThatCglaRefusesGoesThroughCsim) {
    replies = {{R"(+CCHO="A0000000871002")", "+CCHO: 1"},
               {R"(+CSIM=10,"0070000001")", R"(+CSIM: 6,"029000")"},
               {R"(+CSIM=24,"02A4040C07A0000000871002")", R"(+CSIM: 4,"9000")"},
               {R"(+CSIM=12,"0288008101AA")", R"(+CSIM: 4,"612C")"}};
    const auto card = atCard();
    card->open(usimPrefix);
    EXPECT_EQ(card->transmit({0x00, 0x88, 0x00, 0x81, 1, 0xAA}), (Bytes{0x61, 0x2C}));
    EXPECT_EQ(std::ranges::count(sent, "+CCHC=1"), 1);
}

TEST_F(ModemdCards, ALostChannelSendsNothingToTheModemsOwn) {
    const std::string read = R"(+CGLA=1,10,"01B0000001")";
    replies = {{R"(+CCHO="A0000000871002")", "+CCHO: 1"}, {read, R"(+CGLA: 6,"AB9000")"}};
    const auto card = atCard();
    card->open(usimPrefix);
    card->transmit({0x00, 0xB0, 0, 0, 1});
    replies[read] = R"(+CGLA: 4,"6881")";
    EXPECT_EQ(card->transmit({0x00, 0xB0, 0, 0, 1}), (Bytes{0x68, 0x81}));
    EXPECT_EQ(sent.back(), read);
}

TEST_F(ModemdCards, TheWholeAidComesFromTheDirectory) {
    replies = {{"+CRSM=192,12032,0,0,0", R"(+CRSM: 144,0,"620782054221000C01")"},
               {"+CRSM=178,12032,1,4,12", R"(+CRSM: 144,0,"610A4F08A0000000871002FF")"},
               {R"(+CCHO="A0000000871002FF")", "+CCHO: 00A1B2C3D4E5F607"}};
    atCard()->open(usimPrefix);
    EXPECT_EQ(sent.back(), "+CCHC=00A1B2C3D4E5F607");
}

TEST_F(ModemdCards, AChannelOfCsimIsClosedWhereTheApplicationIsMissing) {
    replies = {{R"(+CSIM=10,"0070000001")", R"(+CSIM: 6,"029000")"},
               {R"(+CSIM=24,"02A4040C07A0000000871004")", R"(+CSIM: 4,"6A82")"}};
    const auto card = atCard();
    EXPECT_EQ(failureOf([&] { card->open(isimPrefix); }).kind(), Failure::Kind::NoApplication);
    EXPECT_EQ(sent.back(), R"(+CSIM=10,"0070800200")");
}

TEST_F(ModemdCards, ARefusalWithoutACauseMeansNoIsimOnlyWhereTheDirectoryAgrees) {
    const auto kind = [this] { return failureOf([this] { atCard()->open(isimPrefix); }).kind(); };
    EXPECT_EQ(kind(), Failure::Kind::Failed) << "no directory";
    replies = {{"+CRSM=192,12032,0,0,0", R"(+CRSM: 144,0,"620782054221000C02")"},
               {"+CRSM=178,12032,1,4,12", R"(+CRSM: 144,0,"610A4F08A0000000871002FF")"}};
    EXPECT_EQ(kind(), Failure::Kind::Failed) << "half of it";
    replies["+CRSM=178,12032,2,4,12"] = R"(+CRSM: 144,0,"610A4F08A0000000871004FF")";
    EXPECT_EQ(kind(), Failure::Kind::Failed) << "it lists an ISIM";
    replies["+CRSM=178,12032,2,4,12"] = R"(+CRSM: 144,0,"FFFFFFFFFFFFFFFFFFFFFFFF")";
    EXPECT_EQ(kind(), Failure::Kind::NoApplication);
}

TEST_F(ModemdCards, WithNoWayOpenGivesTheReasonAndTheAdvice) {
    std::vector<std::unique_ptr<ApduCard>> ways;
    ways.push_back(atCard());
    const auto card = makeFirstWay(std::move(ways), "do this");
    EXPECT_STREQ(failureOf([&] { card->open(usimPrefix); }).what(),
                 "the modem refuses to open the card's application (AT+CCHO and AT+CSIM); do this");
}

TEST(ModemdLane, RequestsDoNotPileUpBehindOneThatHangs) {
    std::promise<void> started;
    std::promise<void> release;
    std::vector<std::string> ran;
    unsigned dropped = 0;
    Lane lane;
    lane.post({.name = "Open", .run = [&] {
                   started.set_value();
                   release.get_future().wait();
               }});
    started.get_future().wait();
    for (int round = 0; round < 100; ++round) {
        lane.post({"Close", {"Open"}, [&] { ran.emplace_back("Close"); }, [&] { ++dropped; }});
        lane.post({"Open", {}, [&] { ran.emplace_back("Open"); }, [&] { ++dropped; }});
    }
    release.set_value();
    while (Worker::anyBusy()) {
        g_main_context_iteration(nullptr, TRUE);
    }
    EXPECT_EQ(ran, (std::vector<std::string>{"Close", "Open"}));
    EXPECT_EQ(dropped, 198U);
}

} // namespace
} // namespace modemd
