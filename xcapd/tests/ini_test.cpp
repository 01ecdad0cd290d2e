#include "config/ini.hpp"
#include "refusal.hpp"

namespace xcapd {
namespace {

std::string flattened(std::string_view content) {
    std::string flat;
    for (const auto& section : ini::parse(content, "f")) {
        flat += "[" + section.kind + "|" + section.name + "]";
        for (const auto& entry : section.entries) {
            flat += "<" + entry.key + "|" + entry.value + ">";
        }
    }
    return flat;
}

std::string syntaxError(std::string_view content) {
    return refusalOf<ConfigurationError>([content] { ini::parse(content, "f"); });
}

} // namespace

TEST(Ini, ReadsEverySpellingLikeTheCleanOne) {
    for (const auto* content : {
             "[line sim1]\nsim = pcsc\ntimeout = 5\n",
             "\xEF\xBB\xBF[line sim1]\r\nsim = pcsc\r\ntimeout = 5\r\n",
             "[line sim1]\rsim=pcsc\rtimeout=5",
             "\t[ LINE\t\"sim1\" ] # first slot\n\n  SIM\t=\t\"pcsc\"  \n  ; note\n# pin = 1\n\tTimeout = '5'",
             "[line\u00A0sim1]\nsim\u00A0=\u00A0pcsc\u00A0\ntimeout = 5\n",
         }) {
        EXPECT_EQ(flattened(content), "[line|sim1]<sim|pcsc><timeout|5>") << content;
    }
}

TEST(Ini, KeepsValuesWhole) {
    const std::string longValue(100'000, 'x');
    EXPECT_EQ(flattened("a = " + longValue), "[|]<a|" + longValue + ">");
    EXPECT_EQ(flattened("a = #p ;q #r=s\\n"), "[|]<a|#p ;q #r=s\\n>");
    EXPECT_EQ(flattened("a = \" p\"q \"\nb = \"p\nc = \"\nd ="), "[|]<a| p\"q ><b|\"p><c|\"><d|>");
}

TEST(Ini, NamesBothPlacesOfADuplicateKey) {
    EXPECT_EQ(syntaxError("[line a]\r\npin = 1234\r\n\r\nPIN = 4321\r\n"),
              "f:4: duplicate key 'pin'; it is already set at f:2");
    EXPECT_EQ(flattened("[line a]\npin=1\n[line b]\npin=2"), "[line|a]<pin|1>[line|b]<pin|2>");
}

TEST(Ini, NeverQuotesAMalformedLine) {
    for (const auto* content : {"pin 1234", "pin: 1234", "digest-password: 1234==", "= 1234"}) {
        EXPECT_EQ(syntaxError(content), "f:1: expected KEY = VALUE");
    }
}

TEST(Ini, RefusesBrokenHeaders) {
    for (const auto* content : {"\n[line a", "\n[line a] sim = pcsc", "\n[]"}) {
        EXPECT_THAT(syntaxError(content), AllOf(StartsWith("f:2: "), HasSubstr("[line NAME]")));
    }
}

TEST(Ini, RefusesWhatIsNotText) {
    using namespace std::string_view_literals;
    EXPECT_THAT(syntaxError("\xFF\xFE[\0l\0"sv), HasSubstr("UTF-16"));
    EXPECT_THAT(syntaxError("a = 1\nb = x\0y"sv), StartsWith("f:2: the line holds a zero byte"));
}

TEST(Ini, SaysWhyAFileCannotBeRead) {
    const auto readError = [](const char* file) { return refusalOf<ConfigurationError>([file] { ini::read(file); }); };
    EXPECT_THAT(readError(XCAPD_SOURCE_DIR "/missing"), HasSubstr("/missing: cannot read the file: No such file"));
    EXPECT_THAT(readError(XCAPD_SOURCE_DIR), HasSubstr("Is a directory"));
    EXPECT_THAT(readError("/dev/zero"), HasSubstr("limit of 4 MiB"));
}

} // namespace xcapd
