#include "card/mbim_modem.hpp"
#include "card_fixture.hpp"
#include "common/error.hpp"

namespace xcapsim::card::mbim {
namespace {

/// The layouts are those of MBIM 1.0 clauses 9 and 10.5, and of Microsoft's "MB low level UICC access".
class SimMbim : public SimCard {
protected:
    void SetUp() override { ASSERT_EQ(raw("01000000100000000100000000100000"), "01000080100000000100000000000000"); }

    std::string raw(const std::string& message) { return toUpper(toHex(toBytes(modem.receive(toText(hex(message)))))); }

    static std::string message(const Bytes& service, std::size_t cid, const Bytes& buffer) {
        return toHex(
            concat({words({3, 48 + buffer.size(), 2, 1, 0}), service, words({cid, 1, buffer.size()}), buffer}));
    }

    /// The status, a space, and the information buffer.
    static std::string outcome(const std::string& reply) {
        return reply.empty() ? "" : reply.substr(80, 8) + " " + reply.substr(96);
    }

    std::string set(std::size_t cid, const Bytes& buffer) { return outcome(raw(message(uiccService, cid, buffer))); }
    static Bytes opening(const char* aid) { return concat({words({7, 16, 0x0C, 5}), hex(aid), {0}}); }
    std::string open(const char* aid = "A0000000871002") { return set(2, opening(aid)); }
    std::string apdu(const std::string& bytes) {
        return set(4, concat({words({1, 0, 0, bytes.size() / 2, 20}), hex(bytes)}));
    }
    std::string connect(const char* apn, const char* password, std::size_t session = 0) {
        const auto buffer = Buffer().add({session, 1}).text(apn).text("u").text(password).add({0, 1, 1}).raw(Bytes(16));
        return outcome(raw(message(basicConnectService, 12, buffer.bytes())));
    }

    const std::string opened = "00000000 90000000010000000000000000000000";
    Function modem{slot, network, switches, observer};
};

TEST_F(SimMbim, SetsTheChannelAndFetchesTheResponse) {
    ASSERT_EQ(open(), opened);
    EXPECT_TRUE(apdu(authenticate).starts_with("00000000 90000000350000000C000000" + keys));
    EXPECT_EQ(set(3, words({0, 4})), "00000000 90000000");
    EXPECT_EQ(uicc().openChannels(), 1U);
    EXPECT_EQ(set(3, words({0, 5})), "00000000 90000000");
    EXPECT_EQ(uicc().openChannels(), 0U);
    EXPECT_EQ(apdu(authenticate), "03004387 ");
}

TEST_F(SimMbim, SaysWhyNoChannelOpens) {
    EXPECT_TRUE(open("A0000000871009").starts_with("02004387 6A820000"));
    EXPECT_EQ(uicc().openChannels(), 0U);
    switches.enable(SwitchKind::Fault, "no-free-channel=1");
    EXPECT_TRUE(open().starts_with("01004387"));
    EXPECT_EQ(set(2, words({7, 4000, 4, 0})), "15000000 ");
    switches.enable(SwitchKind::Fault, "no-uicc-service");
    EXPECT_EQ(open(), "09000000 ");
}

TEST_F(SimMbim, JoinsFragmentsAndRefusesStrayOnes) {
    const auto body = message(uiccService, 2, opening("A0000000871002")).substr(40);
    const auto second = toHex(words({3, 28, 2, 2, 1})) + body.substr(88);
    EXPECT_EQ(raw(toHex(words({3, 64, 2, 2, 0})) + body.substr(0, 88) + second.substr(0, 10)), "");
    EXPECT_EQ(outcome(raw(second.substr(10))), opened);
    EXPECT_EQ(raw(second), "04000080100000000200000002000000");
    EXPECT_EQ(raw("020000000C00000003000000"), "02000080100000000300000000000000");
    EXPECT_EQ(raw(second), "04000080100000000200000005000000");
}

TEST_F(SimMbim, SpoilsOneReplyForEachFault) {
    open();
    const auto read = message(uiccService, 4, concat({words({1, 0, 0, 5, 20}), hex("00B0830004")}));
    EXPECT_EQ(raw(read).size(), 128U);
    switches.enable(SwitchKind::Fault, "truncated=1");
    EXPECT_EQ(raw(read).size(), 64U);
    switches.enable(SwitchKind::Fault, "malformed=1");
    EXPECT_TRUE(raw(read).starts_with("0300008026000000"));
    switches.enable(SwitchKind::Fault, "garbage=1");
    EXPECT_EQ(outcome(raw(read)), "00000000 90000000FFFF0000F0FF0000");
    switches.enable(SwitchKind::Fault, "silent=apdu");
    EXPECT_EQ(raw(read), "");
}

TEST_F(SimMbim, RefusesAndHoldsConnects) {
    EXPECT_TRUE(connect("other", "p").ends_with("1B000000"));
    EXPECT_TRUE(connect("xcap", "wrong").ends_with("1D000000"));
    switches.enable(SwitchKind::Fault, "hold-connect=xcap");
    EXPECT_EQ(connect("XCAP", "p"), "");
    EXPECT_TRUE(network.connections().empty());
    switches.clear();
    EXPECT_TRUE(outcome(raw("")).starts_with("00000000 0000000001000000"));
    slot.remove();
    EXPECT_TRUE(raw("").starts_with("07000080"));
    EXPECT_TRUE(network.connections().empty());
}

TEST_F(SimMbim, HasSeveralSessionsOrOnlyOne) {
    const auto maxSessions = [this] { return outcome(raw(message(basicConnectService, 1, {}))).substr(9 + 56, 8); };
    switches.enable(SwitchKind::Quirk, "one-session");
    EXPECT_EQ(maxSessions(), "01000000");
    EXPECT_EQ(connect("xcap", "p", 1), "15000000 ");
    EXPECT_TRUE(connect("internet", "").starts_with("00000000"));
    EXPECT_EQ(connect("xcap", "p", 1), "0D000000 ");
    switches.clear();
    EXPECT_EQ(maxSessions(), "08000000");
    EXPECT_TRUE(connect("xcap", "p", 1).starts_with("00000000 0100000001000000"));
}

TEST(SimApn, RefusesWhatItDoesNotKnow) {
    for (const auto* text : {"a,ip=ppp", "a,dns=name", "a,user", "a,colour=red", "a,type="}) {
        EXPECT_THROW(Apn::parse(text), UsageError) << text;
    }
}

} // namespace
} // namespace xcapsim::card::mbim
