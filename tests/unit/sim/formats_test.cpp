#include "sim/apdu.hpp"
#include "sim/fake_card.hpp"
#include "sim/formats.hpp"

namespace xcapclient::sim::test {

TEST(CardFormats, Imsi) {
    EXPECT_EQ(parseImsi(bytesOf("080910101032547698")), "001010123456789");
    EXPECT_EQ(parseImsi(bytesOf("0821431599999999F9")), "23451999999999");
    for (const auto* bad : {"", "FFFFFFFFFFFFFFFFFF", "0809101010", "0809101A1032547698", "020910"}) {
        EXPECT_EQ(parseImsi(bytesOf(bad)), std::nullopt) << bad;
    }
}

TEST(CardFormats, MncLength) {
    EXPECT_EQ(parseMncLength(bytesOf("000000F3")), 3U);
    EXPECT_EQ(parseMncLength(bytesOf("000000")), std::nullopt);
    EXPECT_EQ(parseMncLength(bytesOf("00000000")), std::nullopt);
    EXPECT_EQ(usualMncLength("310150123456789"), 3U);
    EXPECT_EQ(usualMncLength("234150999999999"), 2U);
    EXPECT_EQ(usualMncLength("405854123456789"), std::nullopt);
}

TEST(CardFormats, Services) {
    EXPECT_TRUE(hasService(bytesOf("000000000000000008"), 68));
    EXPECT_FALSE(hasService(bytesOf("FFFFFFFFFFFFFFFF"), 68));
    EXPECT_TRUE(hasService(bytesOf("02"), 2));
}

TEST(CardFormats, AnMsisdnKeepsItsFlagAndItsExtension) {
    EXPECT_EQ(parseMsisdn(bytesOf("4D65FF07915155214365F7FFFFFFFFFFFF")), "+15551234567");
    EXPECT_EQ(parseMsisdn(bytesOf("07815155214365F7FFFFFFFFFFFF")), "15551234567");
    EXPECT_EQ(parseMsisdn(Bytes(14, 0xFF)), std::nullopt);
    // TS 31.102 4.4.2.4: record 2 has more digits, and leads to a subaddress.
    const std::vector extensions{bytesOf("0103805011FFFFFFFFFFFFFFFF"), bytesOf("02034365F7FFFFFFFFFFFFFF01")};
    EXPECT_EQ(parseMsisdn(bytesOf("0491515521FFFFFFFFFFFFFFFF02"), extensions), "+15551234567");
    EXPECT_EQ(parseMsisdn(bytesOf("07915155214365F7FFFFFFFFFF01"), extensions), "+15551234567");
}

// The codes are those of ITU-T E.212 and E.164.
TEST(CardFormats, AnOwnNumberIsMadeInternational) {
    using Numbers = std::vector<std::string>;
    const auto read = [](const std::string& mcc, std::string_view stored) {
        Identity identity{.imsi = mcc + "010123456789"};
        addOwnNumber(identity, stored);
        return identity.msisdns;
    };
    for (const auto* stored : {"+447700900123", "00447700900123", "07700900123", "7700900123", "+07700 900123"}) {
        EXPECT_EQ(read("234", stored), Numbers{"+447700900123"}) << stored;
    }
    for (const auto* stored : {"2025550100", "12025550100", "01112025550100"}) {
        EXPECT_EQ(read("310", stored), Numbers{"+12025550100"}) << stored;
    }
    EXPECT_EQ(read("234", "447700900123").at(0), "+447700900123");
    EXPECT_EQ(read("404", "9123456789"), (Numbers{"+9123456789", "+919123456789"}));
    EXPECT_EQ(read("222", "0212345678"), Numbers{"+390212345678"});
    EXPECT_EQ(read("250", "89123456789"), Numbers{"+79123456789"});
    EXPECT_EQ(read("216", "06201234567"), Numbers{"+36201234567"});
    EXPECT_EQ(read("340", "0696201234"), Numbers{"+596696201234"});
    EXPECT_EQ(read("340", "0690001234"), Numbers{"+590690001234"});
    EXPECT_EQ(read("246", "861234567"), Numbers{"+37061234567"});
    EXPECT_EQ(read("628", "06031234"), Numbers{"+24106031234"});
    EXPECT_EQ(read("001", "15555550100"), Numbers{"+15555550100"});
    for (const auto* stored : {"", "+", "121", "0000000000", "*100#", "+1234567890123456"}) {
        EXPECT_EQ(read("234", stored), Numbers{}) << stored;
    }
    EXPECT_EQ(read("001", "07700900123"), Numbers{});
}

TEST(CardFormats, TextMayBeLongBlankOrMalformed) {
    auto file = bytesOf("808182");
    file.resize(3 + 0x82, 'a');
    EXPECT_EQ(parseText(file), std::string(0x82, 'a'));
    for (const auto* blank : {"", "FFFF", "0000", "8000FFFF", "80FFFF", "8002FFFF"}) {
        EXPECT_EQ(parseText(bytesOf(blank)), "") << blank;
    }
    EXPECT_EQ(parseText(bytesOf("800561")), std::nullopt);
    EXPECT_EQ(parseText(bytesOf("810161")), std::nullopt);
}

TEST(CardFormats, IdentitiesMustBePlausible) {
    EXPECT_TRUE(isPrivateIdentity("234150999999999@ims.mnc015.mcc234.3gppnetwork.org"));
    for (const auto* bad : {"user", "@d", "u@", "u@d/path", "u@d:80", "u\"@d", "u\r\nX: y@d", "u@a..b", "\xff@d"}) {
        EXPECT_FALSE(isPrivateIdentity(bad)) << bad;
    }
    EXPECT_TRUE(isPublicIdentity("tel:+15551234567"));
    for (const auto* bad : {"sip:", "user@d", "sip:a b@d", "sip:u@d\n"}) {
        EXPECT_FALSE(isPublicIdentity(bad)) << bad;
    }
}

TEST(CardFormats, LayoutInBothForms) {
    const auto fcp = parseLayout(bytesOf("621A8205422100260283022F008A01058B032F06028002004C8801F0"));
    EXPECT_EQ((std::tuple(fcp.size, fcp.recordLength, fcp.recordCount)), std::tuple(76U, 38U, 2U));
    const auto old = parseLayout(bytesOf("0000004C2F00040000FFFF01020126"));
    EXPECT_EQ((std::tuple(old.size, old.recordLength, old.recordCount)), std::tuple(76U, 38U, 2U));
    EXPECT_EQ(parseLayout(bytesOf("627F8002")).size, 0U);
}

TEST(CardFormats, TheUniversalPinStandsInForOneThatIsOff) {
    EXPECT_EQ(parsePinReference(bytesOf("6211C60F900160830101950108830111830181")), 0x11);
    EXPECT_EQ(parsePinReference(bytesOf("620BC6099001C0830111830102")), 0x02);
    EXPECT_EQ(parsePinReference(bytesOf("620BC609900140830101830181")), std::nullopt);
}

TEST(CardFormats, AnAnswerIsReadByItsLengths) {
    const auto keys = "10" + std::string(32, '1') + "10" + std::string(32, '2');
    const auto answer =
        parseAnswer(bytesOf("DB0400AA00BB" + keys + "080102030405060708"), SecurityContext::Aka).value();
    EXPECT_EQ(hexOf(answer.res), "00aa00bb");
    EXPECT_EQ(hexOf(answer.ik), std::string(32, '2'));
    EXPECT_TRUE(parseAnswer(bytesOf("DB0400AA00BB"), SecurityContext::GbaBootstrap));
    EXPECT_FALSE(parseAnswer(bytesOf("DB0400AA00BB"), SecurityContext::Aka));
    EXPECT_EQ(parseAnswer(bytesOf("DC0E" + std::string(28, '3')), SecurityContext::Aka)->auts, Bytes(14, 0x33));
    EXPECT_FALSE(parseAnswer(bytesOf("DC0E33"), SecurityContext::Aka));
}

TEST(CardFormats, ChannelsAboveThreeHaveAnotherClass) {
    EXPECT_EQ(toHex(onChannel(bytesOf("00b0000009"), 3)), "03b0000009");
    EXPECT_EQ(toHex(onChannel(bytesOf("00b0000009"), 19)), "4fb0000009");
}

} // namespace xcapclient::sim::test
