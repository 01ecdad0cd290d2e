#include "card/apdu.hpp"
#include "card/lease.hpp"
#include "card/ways.hpp"
#include "glib.hpp"
#include "modemmanager/commands.hpp"
#include "modemmanager/modem.hpp"
#include "qmi/uim.hpp"
#include "worker.hpp"

#include <algorithm>
#include <filesystem>
#include <future>
#include <gtest/gtest.h>
#include <map>

namespace modemd {
namespace {

const Bytes usimPrefix{0xA0, 0x00, 0x00, 0x00, 0x87, 0x10, 0x02};
constexpr const char* openUsim = R"(AT+CCHO="A0000000871002")";
constexpr const char* openChannel = R"(AT+CSIM=10,"0070000001")";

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
    modem.readModem(
        remote::Properties(Variant(g_variant_parse(G_VARIANT_TYPE_VARDICT, properties, nullptr, nullptr, nullptr))));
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

    std::unique_ptr<ApduCard> commandChannel() {
        return makeCommandChannel(
            [this](const std::string& line) -> std::string {
                sent.push_back(line);
                return busy ? "+CME ERROR: 14" : replies.contains(line) ? replies[line] + "\nOK" : "+CME ERROR: 100";
            },
            lease());
    }

    std::unique_ptr<ApduCard> lentChannel() {
        auto channel = commandChannel();
        EXPECT_THROW(channel->open(usimPrefix), UseCommands);
        return channel;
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
    lentChannel();
    EXPECT_EQ(sent.front(), "AT+CCHC=2");
    EXPECT_FALSE(lease().get());
}

TEST_F(ModemdCards, ASessionThatTheCallerLeavesIsClosed) {
    for (const auto& [reply, id] :
         std::map<std::string, std::string>{{"+CCHO: 1", "1"}, {"+CREG: 1\r\n3", "3"}, {"+CCHO: \"0aB1\"", "0aB1"}}) {
        replies = {{openUsim, reply}};
        lentChannel()->command(openUsim);
        EXPECT_EQ(sent.back(), "AT+CCHC=" + id);
    }
}

TEST_F(ModemdCards, SoAreAChannelAndTelitsLock) {
    replies = {{"AT+CSIM=1", ""}, {openChannel, R"(+CSIM: 6,"029000")"}};
    const auto channel = lentChannel();
    channel->command("AT+CSIM=1");
    channel->command(openChannel);
    sent.clear();
    channel->close();
    EXPECT_EQ(sent, (std::vector<std::string>{R"(AT+CSIM=10,"0070800200")", "AT+CSIM=0"}));
    EXPECT_FALSE(lease().get());
}

TEST_F(ModemdCards, ASessionThatABusyCardKeptIsClosedBeforeTheNext) {
    replies = {{openUsim, "+CCHO: 1"}};
    const auto channel = lentChannel();
    channel->command(openUsim);
    busy = true;
    channel->command("AT+CCHC=1");
    EXPECT_EQ(channel->command(openUsim), "+CME ERROR: 14");
    busy = false;
    sent.clear();
    channel->command(openUsim);
    EXPECT_EQ(sent, (std::vector<std::string>{"AT+CCHC=1", openUsim}));
}

TEST_F(ModemdCards, OnlyCommandsForTheCallersOwnChannelReachTheModem) {
    replies = {{openUsim, "+CCHO: 1"}, {openChannel, R"(+CSIM: 6,"029000")"}};
    EXPECT_THROW(commandChannel()->command(openUsim), Failure);
    const auto channel = lentChannel();
    const auto passes = [&](const std::string& line) {
        sent.clear();
        channel->command(line);
        return !sent.empty();
    };
    for (const auto* opening : {openUsim, openChannel}) {
        channel->command(opening);
        EXPECT_EQ(passes(R"(AT+CGLA=1,10,"01B0000001")"), opening == openUsim);
        EXPECT_EQ(passes(R"(AT+CSIM=10,"02B0000001")"), opening == openChannel);
        for (const auto* line :
             {"", "ATD112;", "AT+CFUN=0", R"(AT+CPIN="0000")", "AT+CPIN?;+CFUN=0", "AT+CPIN?\rAT+CFUN=0", "AT+CPIN?\n",
              "AT+CCHC=2", "AT+CCHC=11", R"(AT+CGLA=2,10,"02B0000001")", R"(AT+CSIM=10,"00B0000001")", "AT+CSIM=0",
              R"(AT+CSIM=10,"03B0000001")", R"(AT+CSIM=10,"0070800300")", R"(AT+CRSM=214,12032,0,0,1,"00")"}) {
            EXPECT_FALSE(passes(line)) << line;
        }
    }
}

TEST_F(ModemdCards, WithNoWayOpenGivesTheReasonAndTheAdvice) {
    std::vector<std::unique_ptr<ApduCard>> ways;
    ways.push_back(commandChannel());
    const auto card = makeFirstWay(std::move(ways), "do this");
    EXPECT_THROW(card->open(usimPrefix), UseCommands);
    EXPECT_STREQ(failureOf([&] { card->open(usimPrefix); }).what(),
                 "the modem refuses to open the card's application (AT+CCHO and AT+CSIM); do this");
}

TEST(ModemdWorker, RequestsDoNotPileUpBehindOneThatHangs) {
    std::promise<void> started;
    std::promise<void> release;
    std::vector<std::string> ran;
    unsigned dropped = 0;
    const auto worker = std::make_shared<Worker>();
    worker->post({.name = "Open", .run = [&] {
                      started.set_value();
                      release.get_future().wait();
                  }});
    started.get_future().wait();
    for (int round = 0; round < 100; ++round) {
        worker->post({"Close", {"Open"}, [&] { ran.emplace_back("Close"); }, [&] { ++dropped; }});
        worker->post({"Open", {}, [&] { ran.emplace_back("Open"); }, [&] { ++dropped; }});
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
