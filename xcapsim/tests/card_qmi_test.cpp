#include "card/qmi_modem.hpp"
#include "card_fixture.hpp"

namespace xcapsim::card::qmi {
namespace {

/// The layouts are those of libqmi's data/qmi-service-ctl.json and qmi-service-uim.json.
class SimQmi : public SimCard {
protected:
    void SetUp() override {
        ASSERT_EQ(raw("010F000000000001220004000101000B"), "011700800000010122000C000102000B0102040000000000");
    }

    std::string raw(const std::string& frame) { return toUpper(toHex(toBytes(modem.receive(toText(hex(frame)))))); }

    /// Returns the answer's TLVs.
    std::string uim(const std::string& id, const std::string& tlvs) {
        const auto length = toHex(littleEndian(12 + tlvs.size() / 2, 2));
        return raw("01" + length + "000B01000700" + id + "00" + toHex(counted(hex(tlvs), 2))).substr(26);
    }

    std::string open(const std::string& slotNumber = "01", const std::string& aid = "A0000000871002") {
        return uim("42", "010100" + slotNumber + "10080007" + aid + "11010000");
    }

    const std::string success = "02040000000000";
    const std::string opened = success + "10010001" + "1102009000" + "12010000";
    PacketNetwork network{{}, {}, switches, observer};
    Multiplexer modem{slot, network, switches, observer};
};

TEST_F(SimQmi, LeavesProcedureBytesToTheHostUnlessAsked) {
    ASSERT_EQ(open(), opened);
    EXPECT_EQ(uim("3B", "010100010229002700" + authenticate + "10010001"), success + "10040002006135");
    EXPECT_TRUE(uim("3B", "01010001020700050000C000003510010001").starts_with(success + "1039003700" + keys));
    EXPECT_EQ(uim("3B", "01010001020700050000B08300001001000111010001"), success + "1008000600000000029000");
    EXPECT_EQ(uim("3F", "0101000111010001"), success);
    EXPECT_EQ(uicc().openChannels(), 0U);
    EXPECT_EQ(uim("3F", "0101000111010001"), "02040001003000");
}

TEST_F(SimQmi, MayLeaveTheChannelToTheClassByte) {
    switches.enable(SwitchKind::Quirk, "cla-as-given");
    ASSERT_EQ(open("01", "A0000000871004"), opened);
    // EF_AD has three bytes in the ISIM, and four in the USIM.
    EXPECT_EQ(uim("3B", "01010001020700050001B083000010010001"), success + "10040002006C03");
    EXPECT_EQ(uim("3B", "01010001020700050000B083000010010001"), success + "10040002006C04");
}

TEST_F(SimQmi, ReadsAFileInAnyApplicationAndKeepsNoChannel) {
    const std::string impi = "020700026F04003FFF7F";
    const std::string twoBytes = "03040000000200";
    const std::string isim = "0109000407A0000000871004";
    EXPECT_EQ(uim("20", isim + impi + twoBytes), success + "1002009000" + "11040002008031");
    EXPECT_EQ(uicc().openChannels(), 0U);
    EXPECT_EQ(uim("20", "0102000000" + impi + twoBytes), "020400010050001002006A82");
    EXPECT_EQ(uim("20", isim + "020100FF" + twoBytes), "02040001000100");
    remake({"pin"});
    EXPECT_EQ(uim("20", isim + impi + twoBytes), "020400010052001002006982");
    remake({"channels-only"});
    EXPECT_EQ(uim("20", isim + impi + twoBytes), "02040001004700");
}

TEST_F(SimQmi, SaysWhyNoChannelOpens) {
    EXPECT_EQ(open("01", "A0000000871009"), "020400010050001102006A82");
    EXPECT_EQ(uim("42", ""), "02040001001100");
    switches.enable(SwitchKind::Fault, "no-free-channel=1");
    EXPECT_EQ(open(), "02040001004400");
    switches.enable(SwitchKind::Quirk, "slot-2");
    EXPECT_EQ(open(), "02040001000300");
    switches.enable(SwitchKind::Quirk, "channels-only");
    EXPECT_EQ(uim("2F", ""), "02040001004700");
    EXPECT_EQ(open("02"), opened);
}

TEST_F(SimQmi, MayLoseItsClientsUnasked) {
    switches.enable(SwitchKind::Fault, "forget-clients=1");
    EXPECT_EQ(open(), "02040001000700");
    EXPECT_EQ(open(), "02040001000700");
}

TEST_F(SimQmi, SkipsNoiseAndForgetsClientsAtSync) {
    EXPECT_EQ(raw("FF01030000010B00000000000227"), "");
    EXPECT_EQ(raw("000000"), "011200800000010227000700" + success);
    EXPECT_EQ(open(), "02040001000700");
}

} // namespace
} // namespace xcapsim::card::qmi
