#include "text/text.hpp"

#include <array>
#include <gtest/gtest.h>

namespace xcapclient::text {

TEST(Text, ParsesOnlyPlainNumbers) {
    EXPECT_EQ(parseUnsigned("180"), 180U);
    for (const auto* bad : {"", "-1", "+1", " 1", "1x", "4294967296"}) {
        EXPECT_FALSE(parseUnsigned(bad)) << bad;
    }
}

// The ill-formed sequences are those of RFC 3629, sections 3 and 10.
TEST(Text, RefusesOverlongFormsAndSurrogates) {
    EXPECT_TRUE(isUtf8("A\xE2\x89\xA2\xCE\x91.\xF0\xA3\x8E\xB4"));
    for (const auto* bad : {"\xC0\x80", "\xED\xA1\x8C\xED\xBE\xB4", "\xF4\x90\x80\x80", "\xE2\x89", "\x80"}) {
        EXPECT_FALSE(isUtf8(bad));
    }
}

TEST(Text, SpellsOutWhatWouldSteerATerminal) {
    EXPECT_EQ(printable("\x1B[2J\r\n\xC2\x9B\xFF gr\xC3\xBCn \xF0\xA3\x8E\xB4"),
              "\\x1b[2J\\x0d\\x0a\\x9b\\xff gr\xC3\xBCn \xF0\xA3\x8E\xB4");
}

TEST(Text, ReplacesWhatDBusCannotCarry) {
    EXPECT_EQ(wellFormed(std::string_view("a\0\xFF\xEF\xBF\xBF\n", 7)), "a\uFFFD\uFFFD\uFFFD\n");
}

TEST(Text, SuggestsOnlyWhatIsClose) {
    constexpr std::array<std::string_view, 3> words{"status", "activate", "xcap-root"};
    EXPECT_EQ(nearest("stauts", words), "status");
    EXPECT_EQ(nearest("XCAP_ROOT", words), "xcap-root");
    EXPECT_EQ(nearest("root", words), "xcap-root");
    EXPECT_FALSE(nearest("banana", words));
}

} // namespace xcapclient::text
