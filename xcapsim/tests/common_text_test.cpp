#include "common/control.hpp"
#include "common/error.hpp"
#include "common/subscriber.hpp"

#include <array>
#include <gtest/gtest.h>
#include <nlohmann/json.hpp>

namespace xcapsim {
namespace {

TEST(SimText, Base64FollowsRfc4648) {
    const std::array encoded{"", "Zg==", "Zm8=", "Zm9v", "Zm9vYg==", "Zm9vYmE=", "Zm9vYmFy"};
    for (std::size_t length = 0; length < encoded.size(); ++length) {
        const auto plain = slice(toBytes("foobar"), 0, length);
        EXPECT_EQ(toBase64(plain), encoded[length]);
        EXPECT_EQ(parseBase64(encoded[length]), plain);
    }
    for (const auto* bad : {"Zg", "Zg=", "====", " Zg==", "Z=g=", "Zm9*"}) {
        EXPECT_FALSE(parseBase64(bad)) << bad;
    }
}

TEST(SimText, HexIsOnlyPairsOfDigits) {
    EXPECT_EQ(parseHex("00aBFf"), (Bytes{0x00, 0xAB, 0xFF}));
    for (const auto* bad : {"0", "0x", "-1", " 1", "g0"}) {
        EXPECT_FALSE(parseHex(bad)) << bad;
    }
}

TEST(SimText, JsonAndTerminalTextSurviveAnyBytes) {
    const Json json{{"event", "e"}, {"text", "\"\\\n\xC3\xA9\xFF"}, {"n", -1}, {"b", true}, {"list", {"a", "b"}}};
    EXPECT_EQ(jsonLine(json), R"({"event":"e","text":"\"\\\u000aé�","n":-1,"b":true,"list":["a","b"]})");
    EXPECT_EQ(jsonLine("\\n\t\x7F\xC2\x9B\xC2\xA0"), "\"\\\\n\\u0009\\u007f\\u009b\xC2\xA0\"");
    EXPECT_EQ(printable(std::string("\"\\\0\xC2", 4)), "\"\\\\u0000\uFFFD");
    EXPECT_EQ(printable("\x1B[2J\xC2\x9B"), "\\u001b[2J\\u009b");
}

TEST(SimSubscriber, IdentitiesFollowTheImsi) {
    // The example of TS 23.003 13.3.
    EXPECT_EQ(parseSubscriber("imsi = 234150999999999", "f").impi, "234150999999999@ims.mnc015.mcc234.3gppnetwork.org");
    const auto subscriber = parseSubscriber("# lab\r\n[line a]\nsim = soft\nimsi=310410123456789\nmnc-length=3\n\n"
                                            "algorithm=xor\nimpi=u@example.org\nimpu=sip:a@example.org, tel:+1555\n",
                                            "f");
    EXPECT_EQ(subscriber.temporaryImpu(), "sip:310410123456789@ims.mnc410.mcc310.3gppnetwork.org");
    EXPECT_EQ(subscriber.algorithm, Algorithm::Xor);
    EXPECT_EQ(subscriber.impi, "u@example.org");
    EXPECT_EQ(subscriber.impus, (std::vector<std::string>{"sip:a@example.org", "tel:+1555"}));
}

TEST(SimSubscriber, AnErrorNamesTheLineButNeverTheValue) {
    try {
        parseSubscriber("\nk = 465b5ce8\n", "lab.conf");
        FAIL() << "a short key was taken";
    } catch (const UsageError& error) {
        EXPECT_STREQ(error.what(), "lab.conf:2: k must be 32 hexadecimal digits");
    }
    for (const auto* bad :
         {"imsi=12", "mnc-length=4", "algorithm=tuak", "impi=nobody", "impu=", "colour=red", "imsi"}) {
        EXPECT_THROW(parseSubscriber(bad, "f"), UsageError) << bad;
    }
    EXPECT_THROW(loadSubscriber("/nonexistent/subscriber"), UsageError);
    try {
        loadSubscriber("/dev/zero");
        ADD_FAILURE() << "an endless file was taken";
    } catch (const UsageError& error) {
        EXPECT_STREQ(error.what(), "'/dev/zero' is larger than the limit of 4194304 bytes");
    }
}

TEST(SimControl, SwitchesQuirksAndFaults) {
    const std::array catalogue{Switch{SwitchKind::Quirk, "odd", ""},
                               Switch{SwitchKind::Fault, "drop", "", SwitchValue::Number}};
    Switches switches(catalogue);
    Control control(switches);
    for (const auto* bad : {"quirk", "quirk drop", "quirk odd=1", "fault drop=x", "fault other", "dance", ""}) {
        EXPECT_TRUE(control.execute(bad).starts_with(R"({"event":"reply","ok":false,"error":")")) << bad;
    }
    EXPECT_EQ(control.execute("fault drop=2\r"), R"({"event":"reply","ok":true})");
    EXPECT_TRUE(switches.consume("drop"));
    EXPECT_TRUE(switches.consume("drop"));
    EXPECT_FALSE(switches.consume("drop"));
    control.execute("quirk odd");
    EXPECT_TRUE(switches.on("odd"));
    control.execute("clear");
    EXPECT_FALSE(switches.on("odd"));
}

} // namespace
} // namespace xcapsim
