#include "simservs/documents.hpp"

#include <gmock/gmock.h>

namespace xcapclient::simservs::sample {

// The forms are those of RFC 3966 and of RFC 3261, 19.1.6.
TEST(Numbers, AreWrittenAsUris) {
    const std::vector<std::array<std::string, 3>> cases{
        {"+1 (201) 555-01.23", "tel:+12015550123", "sip:+12015550123@home.example;user=phone"},
        {"\u200E+49\u00A030\u20111\u200F", "tel:+49301", "sip:+49301@home.example;user=phone"},
        {"+44 (0)20 7946", "tel:+44207946", "sip:+44207946@home.example;user=phone"},
        {"7042", "tel:7042;phone-context=home.example", "sip:7042;phone-context=home.example@home.example;user=phone"},
        {"*86#", "tel:*86%23;phone-context=home.example",
         "sip:*86%23;phone-context=home.example@home.example;user=phone"},
        {"tel:+1-201-555-0123", "tel:+1-201-555-0123", "tel:+1-201-555-0123"},
        {" SIP:Alice@[2001:db8::1]:5060\n", "SIP:Alice@[2001:db8::1]:5060", "SIP:Alice@[2001:db8::1]:5060"},
    };
    for (const auto& [typed, tel, sip] : cases) {
        EXPECT_EQ(Address::parse(typed, "target").uri(NumberStyle::Tel, "home.example"), tel);
        EXPECT_EQ(Address::parse(typed, "target").uri(NumberStyle::Sip, "home.example"), sip);
    }
    EXPECT_THAT(errorOf([] { return Address::parse("7042", "target").uri(NumberStyle::Tel, ""); }),
                testing::HasSubstr("home domain"));
}

TEST(Numbers, RefusesWhatIsNeitherNumberNorUri) {
    for (const auto* typed : {"",
                              " ",
                              "+",
                              "--",
                              "voicemail",
                              "alice@example.org",
                              "12x",
                              "1+2",
                              "++1",
                              "+1#",
                              "tel:",
                              "tel:abc",
                              "tel:+1x",
                              "tel:+1,2",
                              "sip:",
                              "sip:alice@",
                              "sip:@example.org",
                              "sip:a b@c",
                              "sip:a@b\r\nX:y",
                              "sip:\xFF@b",
                              ":a",
                              "1:2"}) {
        EXPECT_THAT(errorOf([typed] { Address::parse(typed, "target"); }),
                    testing::StartsWith("InvalidArgs: the target"))
            << typed;
    }
}

// The national numbers are as libphonenumber's metadata has them.
TEST(Numbers, AreReadAsPeoplePasteThem) {
    const std::initializer_list<std::pair<const char*, const char*>> rows{
        {"0044 (0)20 7946 0958", "00442079460958;phone-context=d"},
        {"+44 (020) 7946 0958", "+442079460958"},
        {"(+44) [ 0 ] 20 7946 0958", "+442079460958"},
        {"＋４４（０）２０ 7946 0958", "+442079460958"},
        {"+44【020】7946 0958", "+442079460958"},
        {"+44 020 7946 0958", "+442079460958"},
        {"+353 (0)1 234 5678", "+35312345678"},
        {"+36 (06) 1 234 5678", "+3612345678"},
        {"tel:+44(0)2079460958;ext=1", "+442079460958;ext=1"},
        {"(020) 7946 0958", "02079460958;phone-context=d"},
        {"+39 (0)2 1234 5678", "+390212345678"},
        {"0039 (02) 1234 5678", "00390212345678;phone-context=d"},
        {"+378 (0549) 886377", "+3780549886377"},
        {"+225 01 23 45 67 89", "+2250123456789"},
        {"+241 06 03 12 34", "+24106031234"},
        {"+800 0123 4567", "+80001234567"},
        {"+49 30/1234567", "+49301234567"},
        {"tel:+4930/1234567", "+49301234567"},
        {"+९१ ८१२३४ ५६७८९", "+918123456789"},
        {"tel:+٩٧١501234567", "+971501234567"},
        {"000", "000;phone-context=d"},
        {"+493012345678901", "+493012345678901"},
    };
    for (const auto& [typed, number] : rows) {
        EXPECT_EQ(Address::parseTarget(typed).uri(NumberStyle::Tel, "d"), std::string("tel:") + number) << typed;
    }
    EXPECT_EQ(Address::parse("sip:+44(0)2079460958@a.example", "caller").uri(NumberStyle::Tel, ""),
              "sip:+442079460958@a.example");
}

TEST(Numbers, ATargetCanBeCalled) {
    const std::initializer_list<std::pair<const char*, const char*>> rows{
        {"mobile:+447700900222", "scheme"},       {"http://example.org", "scheme"},
        {"mailto:a@example.org", "scheme"},       {"sip:+447700900222", "host"},
        {"sips:447700900222;user=phone", "host"}, {"sip:alice", "host"},
        {"sip:alice@example.org:x", "host"},      {"1234567890123456789012345678", "28 digits"},
        {"tel:+1234567890123456", "16 digits"},   {"sip:+1234567890123456@a.example", "16 digits"},
        {"+0044 20 7946 0958", "country code"},   {"011 44 (0)20 7946 0958", "ambiguous"},
        {"0011 44 (020) 7946 0958", "ambiguous"}, {"44 (0)20 7946 0958", "ambiguous"},
        {"0044 020 7946 0958", "ambiguous"},      {"+39 (0)312 345 6789", "ambiguous"},
        {"030 1234567/68", "ambiguous"},
    };
    for (const auto& row : rows) {
        EXPECT_THAT(errorOf([&row] { validate(Action::Activate, "cfu", {.target = row.first}); }),
                    testing::AllOf(testing::StartsWith("InvalidArgs: the target"), testing::HasSubstr(row.second)))
            << row.first;
    }
    for (const auto* uri : {"sip:vm@pbx", "sip:vm.example.org", "sips:a@192.0.2.1:5061;transport=tcp", "tel:901"}) {
        EXPECT_EQ(Address::parseTarget(uri).uri(NumberStyle::Tel, ""), uri);
    }
}

// RFC 3966 5.1.1: in a URI, brackets mean nothing.
TEST(Numbers, WhatAServerHoldsIsReadAsTheNetworkDialsIt) {
    EXPECT_EQ(dialledNumber("tel:+44(0)2079460958"), "+4402079460958");
    EXPECT_EQ(dialledNumber("tel:+1234567890123456"), "+1234567890123456");
    EXPECT_EQ(Address::parseHeld("mobile:+1", "identity").uri(NumberStyle::Tel, ""), "mobile:+1");
}

TEST(Numbers, ShowsWhatADiallerWould) {
    EXPECT_EQ(dialledNumber("tel:+1-201-555-0123;ext=7"), "+12015550123");
    EXPECT_EQ(dialledNumber("sip:*86%23;phone-context=a@b;user=phone"), "*86#");
    EXPECT_EQ(dialledNumber("sip:alice@example.org"), std::nullopt);
}

TEST(Numbers, TellsARespellingFromAnotherParty) {
    EXPECT_TRUE(isRespelling("tel:+1-201-555-0123", "sip:+12015550123@a.example;user=phone"));
    EXPECT_TRUE(isRespelling("tel:030123456;phone-context=a.example", "tel:+4930123456"));
    EXPECT_TRUE(isRespelling("sip:alice@A.example", "sip:alice@a.example"));
    EXPECT_FALSE(isRespelling("sip:Alice@a.example", "sip:alice@a.example")); // RFC 3261, 19.1.4
    EXPECT_FALSE(isRespelling("tel:+4930123456", "tel:+4430123456"));
    EXPECT_FALSE(isRespelling("tel:+4930123456;ext=1", "tel:+4930123456"));
    EXPECT_FALSE(isRespelling("sip:+4930123456@a.example", "sip:+4930123456@b.example"));
}

// The country codes are those of ITU-T E.164: 1, 39, 44 and 353.
TEST(Numbers, AServerMayChangeThePrefixButNoOtherDigit) {
    const auto local = [](std::string_view digits) {
        return "tel:" + std::string(digits) + ";phone-context=a.example";
    };
    for (const auto* digits : {"07700900123", "7700900123", "447700900123", "00447700900123", "011447700900123"}) {
        EXPECT_TRUE(keepsNumber("tel:+447700900123", local(digits))) << digits;
    }
    for (const auto* digits : {"900123", "0900123", "700900123"}) {
        EXPECT_FALSE(keepsNumber("tel:+447700900123", local(digits))) << digits;
    }
    EXPECT_TRUE(keepsNumber("tel:+12015550123", local("2015550123")));
    EXPECT_FALSE(keepsNumber("tel:+12015550123", local("5550123")));
    EXPECT_TRUE(keepsNumber(local("5550123"), "tel:+12015550123"));
    EXPECT_TRUE(keepsNumber("tel:+390612345678", local("0612345678")));
    EXPECT_TRUE(keepsNumber("tel:+353201234567", local("0201234567")));
}

TEST(Requests, FindServicesByAnyName) {
    const std::map<std::string, std::string> names{
        {"CLIP", "oip"},          {"clir", "oir"}, {"colp", "tip"},      {"colr", "tir"},
        {"CFNRy", "cfnr"},        {"baic", "icb"}, {"boic", "ocb-intl"}, {"bic-roam", "icb-roaming"},
        {"icbesu", "icb-except"}, {"baoc", "ocb"}, {"CFU", "cfu"},       {"boic-exHC", "ocb-intl-exhc"}};
    for (const auto& [typed, canonicalName] : names) {
        EXPECT_EQ(Subject::find(typed).name, canonicalName);
    }
}

TEST(Requests, NameWhatDoesNotFit) {
    using enum Action;
    using List = std::vector<std::string>;
    const std::vector<std::tuple<Action, std::string, Options, std::string>> cases{
        {Query, "", {}, "no service"},
        {Query, "all-baring", {}, "did you mean \"all-barring\""},
        {Query, "cfu", {.dryRun = true}, "dry-run"},
        {Activate, "incoming-barring", {}, "not activated"},
        {Activate, "icb", {.target = "+15550101"}, "target"},
        {Activate, "cfu", {.target = "+" + std::string(1024, '1')}, "1024 bytes"},
        {Activate, "cfu", {.timer = 20}, "timer"},
        {Activate, "cfnr", {.timer = 4}, "5 to 180"},
        {Activate, "cfnr", {.timer = 181}, "5 to 180"},
        {Activate, "cfu", {.identities = List{"+1"}}, "identities"},
        {Activate, "icb-from", {.identities = List{}}, "empty"},
        {Activate, "icb-from", {.identities = List(10'001, "+1")}, "10000"},
        {Activate, "cw", {.media = Media::Video}, "media"},
        {Activate, "cfu", {.flags = {{"notify", true}}}, "notify"},
        {Activate, "icb", {.flags = {{"notify-caller", true}}}, "notify-caller"},
        {Activate, "cfu", {.erase = true}, "erase"},
        {Deactivate, "cfu", {.target = "+15550101"}, "target"},
        {Deactivate, "oip", {.perCall = true}, "per-call"},
    };
    for (const auto& each : cases) {
        EXPECT_THAT(errorOf([&each] { validate(std::get<0>(each), std::get<1>(each), std::get<2>(each)); }),
                    testing::AllOf(testing::StartsWith("InvalidArgs"), testing::HasSubstr(std::get<3>(each))));
    }
    EXPECT_NO_THROW(validate(Activate, "conditional-forwarding", {.target = "+15550101", .timer = 180}));
}

} // namespace xcapclient::simservs::sample
