#include "mask_identities.hpp"

#include <gtest/gtest.h>

namespace xcapd {

TEST(Mask, HidesUsersAndNumbers) {
    for (const auto& [text, masked] : std::initializer_list<std::pair<const char*, const char*>>{
             {"GET /users/sip:alice@example.net/simservs.xml", "GET /users/sip:***@example.net/simservs.xml"},
             {"GET /users/SIP%3Aalice%40example.net/x", "GET /users/***%40example.net/x"},
             {"<target>tel:112;phone-context=a</target>", "<target>tel:***</target>"},
             {"id=\"sips:o'neil:pw@a.net\"", "id=\"sips:***@a.net\""},
             {"username=\"001010123456789@ims.example\"", "username=\"***@ims.example\""},
             {"username=\"bob@a.net\"", "username=\"***@a.net\""},
             {"+CIMI 001010123456789", "+CIMI ***"},
             {"to +44 (20) 7946-0000 now", "to *** now"},
             {"+CSIM: 22,\"0809A0101A32547A989000\"", "+CSIM: 22,\"***\""},
         }) {
        EXPECT_EQ(maskIdentities(text), masked);
    }
}

TEST(Mask, KeepsWhatAFaultIsFoundBy) {
    for (const auto* text : {"", "HTTP/1.1 412 from 127.0.0.1:43211", "bsf.mnc001.mcc001.pub.3gppnetwork.org",
                             "+CME ERROR: 10 on /dev/ttyUSB2", "SELECT: 6A82", "READ BINARY 00B0000009",
                             "application/xcap-el+xml", "@ + sip:"}) {
        EXPECT_EQ(maskIdentities(text), text);
    }
}

} // namespace xcapd
