#include "common/error.hpp"
#include "common/subscriber.hpp"

#include <gtest/gtest.h>

namespace xcapsim {
namespace {

std::string refusalOfSubscribers(const std::string& text) {
    try {
        return std::to_string(parseSubscribers(text, "f").size()) + " taken";
    } catch (const UsageError& error) {
        return error.what();
    }
}

// The examples of TS 23.003 13.9.1.2 and 16.2.
TEST(SimSubscriber, NamesTheServersAsACardDoes) {
    using Names = std::vector<std::string>;
    const auto derived = parseSubscriber("imsi = 234150999999999", "f");
    EXPECT_EQ(derived.xcapNames(), Names{"xcap.ims.mnc015.mcc234.pub.3gppnetwork.org"});
    EXPECT_EQ(derived.bsfNames(),
              (Names{"bsf.ims.mnc015.mcc234.pub.3gppnetwork.org", "bsf.mnc015.mcc234.pub.3gppnetwork.org"}));
    const auto own = parseSubscriber("imsi = 234150999999999\nimpi = user@Operator.com", "f");
    EXPECT_EQ(own.xcapNames(), (Names{"xcap.operator.com", "xcap.ims.mnc015.mcc234.pub.3gppnetwork.org"}));
    EXPECT_EQ(own.bsfNames(), (Names{"bsf.operator.com", "bsf.mnc015.mcc234.pub.3gppnetwork.org"}));
}

TEST(SimSubscriber, EachSectionIsOne) {
    const std::string text = "[daemon]\n[a]\nimsi=001010000000001\nalgorithm=xor\nimpu=tel:+1\n"
                             "[b]\nimsi=001010000000002\n[empty]\n";
    const auto both = parseSubscribers(text, "f");
    ASSERT_EQ(both.size(), 2U);
    EXPECT_EQ(both[0].imsi, "001010000000001");
    EXPECT_EQ(both[1].algorithm, Algorithm::Milenage);
    EXPECT_EQ(both[1].impus, std::vector<std::string>{"sip:001010000000002@ims.mnc001.mcc001.3gppnetwork.org"});
    EXPECT_THROW(parseSubscriber(text, "f"), UsageError);
}

TEST(SimSubscriber, TakesAFileAsPeopleSaveIt) {
    for (const auto* text : {
             "imsi=234150999999999\nalgorithm=xor\nimpu=sip:a@b,tel:+1",
             "\uFEFF[a]\r\nIMSI = \"234150999999999\"\r\nAlgorithm = 'XOR'\r\nImpu = \"SIP:a@b, tel:+1\"\r\n",
             "imsi\u00A0=\u202F234150999999999\u200B\ralgorithm\t=\t“xor”\r\u00A0\rimpu = \"sip:a@b\",\u00A0\"tel:+1\"",
         }) {
        const auto subscriber = parseSubscriber(text, "f");
        EXPECT_EQ(subscriber.imsi, "234150999999999") << text;
        EXPECT_EQ(subscriber.algorithm, Algorithm::Xor) << text;
        EXPECT_EQ(subscriber.impus, (std::vector<std::string>{"sip:a@b", "tel:+1"})) << text;
    }
    EXPECT_EQ(parseSubscriber("digest-password = \" a #;b\"", "f").digestPassword, " a #;b");
}

TEST(SimSubscriber, RefusesWhatIsAmbiguous) {
    const std::string first = "[a]\r\nimsi=0010101\r\nimpu=tel:+1\r\n";
    for (const auto& [text, cause] : std::vector<std::pair<std::string, std::string>>{
             {first + "imsi=0010102", "f:4: imsi is given twice"},
             {first + "[b]\nimsi=0010101", "f:4: 0010101 already belongs to the subscriber of line 1"},
             {first + "[b]\nimsi=0010102\nimpu=tel:+1", "f:4: tel:+1 already belongs"},
             {first + "[b]\nimsi=0010102\nimpi=0010101@ims.mnc001.mcc001.3gppnetwork.org", "f:4: 0010101@ims"},
             {first + "[b]\nalgorithm=xor", "f:4: each of several subscribers needs an imsi"},
             {"algorithm=xor\n" + first, "f:3: keys stand both before the first [section] and in it"},
             {"impi = a@b # ours", "f:1: a comment needs a line of its own"},
             {std::string("\xFF\xFEk\0=\0", 6), "f has zero bytes, as UTF-16 has"},
         }) {
        EXPECT_EQ(refusalOfSubscribers(text).substr(0, cause.size()), cause);
    }
    std::string many;
    for (int number = 0; number <= 10'000; ++number) {
        many += "[s]\nimsi=00101" + std::to_string(100'000 + number) + '\n';
    }
    EXPECT_EQ(refusalOfSubscribers(many), "f:20002: there are more subscribers than the limit of 10000");
}

TEST(SimSubscriber, AKeyOnASectionsLineIsNotDropped) {
    EXPECT_THROW(parseSubscribers("[a] imsi = 001010000000001\n", "file"), UsageError);
    EXPECT_EQ(parseSubscriber("[a] # slot = 1\nimsi = 001010000000001\n", "file").imsi, "001010000000001");
}

} // namespace
} // namespace xcapsim
