#include "simservs/documents.hpp"
#include "simservs/mmi.hpp"

#include <gmock/gmock.h>

namespace xcapclient::simservs::sample {
namespace {

std::string meaningOf(std::string_view code) {
    const auto request = std::get<Request>(parseMmi(code, {}));
    const auto& options = request.options;
    constexpr std::array verbs{"query ", "activate ", "deactivate "};
    return verbs.at(static_cast<std::size_t>(request.action)) + std::string(request.subject.name) +
           (request.target ? " " + request.target->uri(NumberStyle::Tel, "d") : "") +
           (options.timer ? " after " + std::to_string(*options.timer) : "") +
           (options.media ? (*options.media == Media::Audio ? " audio" : " video") : "") +
           (options.erase ? " erase" : "") +
           (options.password ? " with " + std::string(options.password->reveal()) : "");
}

// TS 22.030 6.5.2 and annexes B and C
TEST(Mmi, ReadsEveryProcedureServiceAndField) {
    const std::initializer_list<std::pair<const char*, const char*>> rows{
        {"*21#", "activate cfu"},
        {"*21*+15551234567#", "activate cfu tel:+15551234567"},
        {"**67*0171234*11#", "activate cfb tel:0171234;phone-context=d audio"},
        {"**61*+15550100**20#", "activate cfnr tel:+15550100 after 20"},
        {"**61***5#", "activate cfnr after 5"},
        {"**004*+15550100*26*30#", "activate conditional-forwarding tel:+15550100 after 30"},
        {"#62#", "deactivate cfnrc"},
        {"##002#", "deactivate all-forwarding erase"},
        {"*#21**24#", "query cfu video"},
        {"*#21**#", "query cfu"},
        {"*33*1234#", "activate ocb with 1234"},
        {"*331#", "activate ocb-intl"},
        {"#332*0000*11#", "deactivate ocb-intl-exhc audio with 0000"},
        {"*#35#", "query icb"},
        {"*351*1234#", "activate icb-roaming with 1234"},
        {"#330*1234#", "deactivate all-barring with 1234"},
        {"#333#", "deactivate outgoing-barring"},
        {"*#353#", "query incoming-barring"},
        {"*43*11#", "activate cw"},
        {"*30#", "activate oip"},
        {"*31#", "activate oir"},
        {"#76#", "deactivate tip"},
        {"*#77#", "query tir"},
        {" *21*\u200E+1\u00A0(555) 123-4567# ", "activate cfu tel:+15551234567"},
    };
    for (const auto& [code, meaning] : rows) {
        EXPECT_EQ(meaningOf(code), meaning) << code;
    }
}

// The fields are those of Android's ImsPhoneMmiCode.
TEST(Mmi, BarsListedAndAnonymousCallers) {
    EXPECT_EQ(meaningOf("*157#"), "activate acr");
    EXPECT_EQ(meaningOf("*#156#"), "query icb-from");
    EXPECT_EQ(meaningOf("#156#"), "deactivate icb-from");
    EXPECT_EQ(meaningOf("##156#"), "deactivate icb-from erase");
    for (const std::string opening : {"*", "**", "#", "##"}) {
        const auto request = std::get<Request>(parseMmi(opening + "156*+15550100$+15550101#", {}));
        EXPECT_EQ(request.action, Action::Activate);
        EXPECT_EQ(request.options.identities, (std::vector<std::string>{"+15550100", "+15550101"}));
        EXPECT_EQ(request.options.add, opening.front() == '*');
        EXPECT_EQ(request.options.remove, opening.front() == '#');
    }
    for (const auto* code : {"**156#", "*#156*+15550100#", "*156*+15550100$#"}) {
        EXPECT_THAT(errorOf([code] { parseMmi(code, {}); }), testing::StartsWith("InvalidArgs")) << code;
    }
}

// TS 22.030 6.5.4
TEST(Mmi, ReadsAChangeOfPassword) {
    for (const auto* code : {"**03*330*1234*5678*5678#", "*03**1234*5678*5678#"}) {
        const auto change = std::get<PasswordChange>(parseMmi(code, {}));
        EXPECT_EQ(change.current.reveal(), "1234");
        EXPECT_EQ(change.next.reveal(), "5678");
    }
    for (const auto* code : {"**03*330*1234*5678*5679#", "**03*330*1234*5678#", "**03*330**5678*5678#"}) {
        EXPECT_THAT(errorOf([code] { parseMmi(code, {}); }), testing::StartsWith("InvalidArgs")) << code;
    }
}

TEST(Mmi, LeavesToTheModemWhatUtCannotCarry) {
    for (const auto* code : {"*100#", "*#06#", "#31#5551234", "*31#5551234", "**21*+15550100*13#", "*33*1234*16#",
                             "*43*24#", "**04*4711*4712*4712#", "123#", "7", "*#*#4636#*#*"}) {
        EXPECT_THAT(errorOf([code] { parseMmi(code, {}); }),
                    testing::AllOf(testing::StartsWith("NotSupported"), testing::Not(testing::HasSubstr("4711"))))
            << code;
    }
}

TEST(Mmi, RefusesWhatBreaksItsRules) {
    for (const auto* code :
         {"", "hello", "5551234", "*21", "**21#", "*21*abc#", "**61*+15550100**4#", "**61*+15550100**31#",
          "**21*+15550100**20#", "*21*1*2*3*4#", "*21*+15550100*x#", "*330*1234#", "*30*1#", "#21*+15550100#"}) {
        EXPECT_THAT(errorOf([code] { parseMmi(code, {}); }), testing::StartsWith("InvalidArgs")) << code;
    }
}

} // namespace
} // namespace xcapclient::simservs::sample
