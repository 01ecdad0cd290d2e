#include "card/ip_packet.hpp"
#include "card/usb_descriptors.hpp"
#include "card/usb_function.hpp"

#include <gtest/gtest.h>

namespace xcapsim::card {
namespace {

/// Hexadecimal, with spaces between the fields.
Bytes fields(std::string text) {
    std::erase(text, ' ');
    return hex(text);
}

// NCM 1.0 tables 3-1 and 3-3, with the signatures of MBIM 1.0 clause 7.
TEST(SimNtb, FramesAPacketOfASession) {
    EXPECT_EQ(mbim::encodeNtb({3, hex("45aabb")}, 0x0102),
              fields("4e434d48 0c00 0201 1f00 0c00  49505303 1000 0000 1c00 0300 0000 0000  45aabb"));
}

TEST(SimNtb, FollowsChainedTablesAndSkipsServiceStreams) {
    const auto block = fields("4e434d48 0c00 0000 4400 1000  a1a2b1c1"
                              "49505300 1400 2400 0c00 0200 0e00 0100 0000 0000"
                              "44535300 1000 3400 0c00 0400 0000 0000"
                              "49505307 1000 0000 0f00 0100 0000 0000");
    EXPECT_EQ(mbim::decodeNtb(block), (std::vector<mbim::Datagram>{{0, hex("a1a2")}, {0, hex("b1")}, {7, hex("c1")}}));
}

TEST(SimNtb, SurvivesMalformedBlocks) {
    for (const auto* block : {"", "4e434d48 0c00", "6e636d68 0c00 0000 1d00 0c00", "4e434d48 0c00 0000 0c00 f000",
                              "4e434d48 0c00 0000 1d00 0c00  49505300 1000 0000 1c00 0200 0000 0000  45",
                              "4e434d48 0c00 0000 1c00 0c00  49505300 1000 0c00 0000 0000 0000 0000"}) {
        EXPECT_TRUE(mbim::decodeNtb(fields(block)).empty()) << block;
    }
}

// The headers are those of the capture in Linux's Documentation/usb/usbip_protocol.rst.
TEST(SimUsbip, AnswersAsTheKernelsCapture) {
    const Bytes payload(64, 0x5A);
    auto stream = fields("00000001 00000d05 0001000f 00000001 00000001 00000200 00000040 ffffffff 00000000 00000004"
                         "00000000 00000000"
                         "00000001 00000d06 0001000f 00000000 00000001 00000000 00000040 ffffffff 00000000 00000004"
                         "00000000 00000000");
    const auto in = usbip::takeCommand(stream).value();
    EXPECT_FALSE(usbip::takeCommand(stream));
    stream = concat({stream, payload});
    const auto out = usbip::takeCommand(stream).value();
    EXPECT_TRUE(stream.empty());
    EXPECT_EQ(out.data, payload);
    const auto rest =
        fields("00000000 00000000 00000000 00000000 00000040 ffffffff 00000000 00000000 00000000 00000000");
    EXPECT_EQ(usbip::completed(out), concat({fields("00000003 00000d06"), rest}));
    EXPECT_EQ(usbip::completed(in, payload), concat({fields("00000003 00000d05"), rest, payload}));
}

// USB 2.0 9.6, MBIM 1.0 clause 6 and NCM 1.0 table 6-3.
TEST(SimUsbDescriptors, DescribeAnMbimFunction) {
    EXPECT_EQ(usb::descriptor(1, 0), fields("12 01 0002 02 00 00 40 0912 0100 0001 01 02 00 01"));
    EXPECT_EQ(usb::descriptor(2, 0), fields("09 02 5700 02 01 00 80 fa  09 04 00 00 01 02 0e 00 00"
                                            "05 24 00 2001  05 24 06 00 01  0c 24 1b 0001 0010 20 80 0008 00"
                                            "08 24 1c 0001 40 dc05  07 05 81 03 4000 05"
                                            "09 04 01 00 00 0a 00 02 00  09 04 01 01 02 0a 00 02 00"
                                            "07 05 82 02 0002 00  07 05 02 02 0002 00"));
    EXPECT_EQ(usb::descriptor(3, 0), fields("04 03 0904"));
    EXPECT_EQ(usb::descriptor(3, 1), fields("10 03 7800 6300 6100 7000 7300 6900 6d00"));
    EXPECT_FALSE(usb::descriptor(3, 3));
    EXPECT_EQ(usb::ntbParameters(), fields("1c00 0100 00400000 0400 0000 0400 0000 00400000 0400 0000 0400 0000"));
}

class SimUsbFunction : public testing::Test {
protected:
    /// Each of these returns the status and the data of the one reply, or nothing.
    std::string reply() {
        const auto output = toHex(function.takeOutput());
        return output.empty() ? "" : output.substr(40, 8) + " " + output.substr(96);
    }
    std::string submit(bool in, std::size_t endpoint, std::size_t length, const std::string& setupAndData) {
        function.receive(
            concat({bigEndian(1, 4), bigEndian(++sequence, 4), Bytes(4), bigEndian(in ? 1 : 0, 4),
                    bigEndian(endpoint, 4), Bytes(4), bigEndian(length, 4), Bytes(12), fields(setupAndData)}));
        return reply();
    }
    std::string listen(std::size_t endpoint) { return submit(true, endpoint, 64, "0000000000000000"); }
    std::string fetch() { return submit(true, 0, 4096, "a1 01 0000 0000 0010"); }
    std::string cancel(std::size_t transfer) {
        function.receive(
            concat({bigEndian(2, 4), bigEndian(++sequence, 4), Bytes(12), bigEndian(transfer, 4), Bytes(24)}));
        return reply();
    }

    const std::string responseAvailable = "00000000 a101000000000000";
    std::size_t sequence = 0;
    usb::Function function;
};

TEST_F(SimUsbFunction, CutsADescriptorToTheRoomAndStallsTheUnknown) {
    EXPECT_EQ(submit(true, 0, 4, "80 06 0002 0000 0400"), "00000000 09025700");
    EXPECT_EQ(submit(true, 0, 10, "80 06 0006 0000 0a00"), "ffffffe0 ");
}

TEST_F(SimUsbFunction, AnnouncesEachResponse) {
    EXPECT_EQ(listen(1), "");
    EXPECT_EQ(submit(false, 0, 2, "21 00 0000 0000 0200  c0de"), "00000000 ");
    EXPECT_EQ(function.takeCommands(), hex("c0de"));
    function.respond(hex("01"));
    function.respond(hex("02"));
    EXPECT_EQ(reply(), responseAvailable);
    EXPECT_EQ(fetch(), "00000000 01");
    EXPECT_EQ(listen(1), responseAvailable);
    EXPECT_EQ(fetch(), "00000000 02");
    EXPECT_EQ(listen(1), "");
}

TEST_F(SimUsbFunction, AnnouncesAgainToAHostThatHadClosedItsPort) {
    function.respond(hex("01"));
    EXPECT_EQ(listen(1), responseAvailable);
    EXPECT_EQ(listen(1), "");
    EXPECT_EQ(cancel(2), "ffffff98 ");
    EXPECT_EQ(cancel(1), "00000000 ");
    EXPECT_EQ(listen(1), responseAvailable);
}

TEST_F(SimUsbFunction, KeepsAPacketUntilTheHostReads) {
    function.send({1, hex("45")});
    EXPECT_EQ(reply(), "");
    EXPECT_TRUE(listen(2).starts_with("00000000 4e434d48"));
    EXPECT_EQ(listen(2), "");
}

TEST(SimIpPacket, KnowsWhoseAnAddressIs) {
    EXPECT_TRUE(owns(Apn::parse("internet"), addressBytes("10.64.0.2")));
    EXPECT_FALSE(owns(Apn::parse("xcap"), addressBytes("10.64.0.2")));
    EXPECT_FALSE(owns(Apn::parse("xcap,ip=ipv6"), addressBytes("10.65.0.2")));
    EXPECT_TRUE(owns(Apn::parse("xcap,ip=ipv6"), addressBytes("2001:db8:65::1234")));
    EXPECT_FALSE(owns(Apn::parse("xcap,ip=ipv4v6"), addressBytes("2001:db8:64::2")));
    EXPECT_FALSE(owns(Apn::parse("xcap"), addressBytes("2001:db8:65::2")));
    for (const auto* address : {"0.0.0.0", "169.254.1.1", "::", "fe80::2"}) {
        EXPECT_TRUE(staysOnLink(addressBytes(address))) << address;
    }
    EXPECT_FALSE(staysOnLink(addressBytes("fec0::2")));
    EXPECT_FALSE(addressesOf(hex("4500")));
}

// RFC 4861 4.2 and 4.6.2.
TEST(SimIpPacket, AdvertisesAPrefix) {
    EXPECT_EQ(routerAdvertisement(addressBytes("2001:db8:65::")),
              fields("60000000 0030 3a ff fe800000000000000000000000000001 ff020000000000000000000000000001"
                     "86 00 caac 40 00 ffff 00000000 00000000"
                     "03 04 40 40 ffffffff ffffffff 00000000 20010db8006500000000000000000000"));
}

} // namespace
} // namespace xcapsim::card
