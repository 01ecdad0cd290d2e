// A subscriber with two numbers, each of which has a document.
#include "harness/services.hpp"
#include "phone.hpp"

#include <fmt/format.h>

namespace discovery {

struct TwoNumbers {
    static constexpr const char* first = "tel:+15555550100";
    static constexpr const char* firstAsSip = "sip:+15555550100@ims.example";
    static constexpr const char* second = "sip:+15555550200@ims.example";

    explicit TwoNumbers(const Words& identities = {first, second}) : world({.identities = {identities}}) {
        world.lead("internet", Servers{});
        world.quirk("hash-etag"); // so that If-Match does not tell equal documents apart
    }

    [[nodiscard]] Words activeFor(const std::string& identity) const {
        return activeServices(world.documentOf(identity));
    }
    std::string stopForwarding() {
        return errorOf([this] { phone.client().deactivate("cfu"); });
    }

    World world;
    Phone phone{world};
};

struct RefusedIdentity : testing::TestWithParam<int>, TwoNumbers {};

TEST_P(RefusedIdentity, IsKeptOnceItHasWorked) {
    for (const bool restart : {false, true}) {
        ASSERT_EQ(phone.forwardTo("+15555550123"), "no error");
        if (restart) {
            phone.restart();
        }
        world.refuse(first, GetParam());
        EXPECT_NE(stopForwarding(), "no error");
        EXPECT_THAT(activeFor(first), ElementsAre("cfu"));

        world.stopRefusing();
        EXPECT_EQ(stopForwarding(), "no error");
        EXPECT_THAT(activeFor(first), IsEmpty());
        EXPECT_THAT(activeFor(second), IsEmpty());
    }
}

TEST_P(RefusedIdentity, IsGivenUpOnlyByAReset) {
    ASSERT_EQ(phone.query(), "no error");
    world.refuse(first, GetParam());
    for (int call = 0; call < 3; ++call) {
        EXPECT_THAT(phone.forwardTo("+15555550123"), HasSubstr("reset"));
    }
    EXPECT_THAT(activeFor(second), IsEmpty());

    phone.client().reset();
    EXPECT_EQ(phone.forwardTo("+15555550123"), "no error");
    EXPECT_THAT(activeFor(second), ElementsAre("cfu"));
}

INSTANTIATE_TEST_SUITE_P(, RefusedIdentity, testing::Values(400, 403, 404), testing::PrintToStringParamName());

// Only a SIP URI can carry the password, and the server knows none for the first number.
TEST(BarringPassword, NeverGoesToAnotherNumbersDocument) {
    TwoNumbers line;
    line.world.quirk(fmt::format("barring-password={}", barringPassword));
    ASSERT_EQ(line.phone.query(), "no error");
    EXPECT_NE(line.phone.bar(), "no error");
    EXPECT_THAT(line.activeFor(TwoNumbers::first), IsEmpty());
    EXPECT_THAT(line.activeFor(TwoNumbers::second), IsEmpty());
    EXPECT_THAT(line.world.takeVisits(), Each(Field(&Visit::target, Not(HasSubstr("+15555550200")))));
}

TEST(BarringPassword, GoesInTheSipUriOfTheNumberThatWasRead) {
    TwoNumbers line({TwoNumbers::first, TwoNumbers::second, TwoNumbers::firstAsSip});
    line.world.quirk(fmt::format("barring-password={}", barringPassword));
    EXPECT_EQ(line.phone.bar(), "no error");
    EXPECT_THAT(line.activeFor(TwoNumbers::first), ElementsAre("icb"));
    EXPECT_THAT(line.activeFor(TwoNumbers::second), IsEmpty());
}

} // namespace discovery
