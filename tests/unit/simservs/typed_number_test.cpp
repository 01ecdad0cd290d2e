// The numbers and prefixes are as libphonenumber's metadata has them.
#include "services/countries.hpp"
#include "simservs/documents.hpp"
#include "simservs/typed_number.hpp"

#include <gmock/gmock.h>

namespace xcapclient::simservs::sample {

TEST(TypedNumbers, ACardNamesItsCountry) {
    for (const auto& [mcc, code] : {std::pair{"234", "44"},
                                    {"310", "1"},
                                    {"334", "52"},
                                    {"995", "246"},
                                    {"001", ""},
                                    {"901", ""},
                                    {"34", ""},
                                    {"", ""}}) {
        EXPECT_EQ(countries::codeOfMcc(mcc), code) << mcc;
    }
}

TEST(TypedNumbers, HaveAnInternationalFormUnlessItIsAGuess) {
    const std::initializer_list<std::array<const char*, 3>> rows{{"", "+447700900333", "+447700900333"},
                                                                 {"44", "07700900333", "+447700900333"},
                                                                 {"44", "0033612345678", "+33612345678"},
                                                                 {"1", "011447700900333", "+447700900333"},
                                                                 {"7", "810447700900333", "+447700900333"},
                                                                 {"61", "0011447700900333", "+447700900333"},
                                                                 {"1", "2015550123", "+12015550123"},
                                                                 {"1", "12015550123", "+12015550123"},
                                                                 {"7", "88121234567", "+78121234567"},
                                                                 {"36", "06201234567", "+36201234567"},
                                                                 {"34", "612345678", "+34612345678"},
                                                                 {"39", "0212345678", "+390212345678"},
                                                                 {"39", "3931234567", "+393931234567"},
                                                                 {"33", "0692123456", "+262692123456"},
                                                                 {"262", "0612345678", "+33612345678"},
                                                                 {"", "07700900333", ""},
                                                                 {"590", "0976012345", ""},
                                                                 {"44", "121", ""},
                                                                 {"44", "*86", ""},
                                                                 {"44", "79460958", ""},
                                                                 {"44", "00", ""},
                                                                 {"44", "447700900333", ""},
                                                                 {"1", "5550123", ""},
                                                                 {"1", "02015550123", ""},
                                                                 {"34", "116111", ""},
                                                                 {"39", "393123456789", ""},
                                                                 {"7", "8495123456", ""},
                                                                 {"55", "02111961234567", ""},
                                                                 {"54", "0111523456789", ""}};
    for (const auto& [country, number, international] : rows) {
        EXPECT_EQ(internationalForm(number, country).value_or(""), international) << number << " in " << country;
    }
}

TEST(TypedNumbers, WhatNoPlanHasIsRefused) {
    const std::initializer_list<std::pair<const char*, const char*>> rows{{"+4", "too short"},
                                                                          {"+44", "too short"},
                                                                          {"+33 6 12 34 56", "too short"},
                                                                          {"+999 1234567", "no country's code"},
                                                                          {"+7 8 (495) 123-45-67", "trunk prefix 8"},
                                                                          {"+1 1 555 555 0100", "trunk prefix 1"},
                                                                          {"+375 8 029 491 1911", "trunk prefix 80"},
                                                                          {"+1 201 555 01234", "too long"},
                                                                          {"+44 7700 9003331", "too long"}};
    for (const auto& row : rows) {
        EXPECT_THAT(errorOf([&row] { checkCallable(meantNumber(row.first, "it").value(), "it"); }),
                    testing::HasSubstr(row.second))
            << row.first;
    }
    for (const auto* number : {"121", "*86", "1", "+15550100", "+78121234567", "+78001234567", "+6837012",
                               "+3758011234567", "+2670800012345", "+493012345678901", "+5212221234567"}) {
        EXPECT_EQ(meantNumber(number, "it"), number);
        EXPECT_NO_THROW(checkCallable(number, "it")) << number;
    }
}

} // namespace xcapclient::simservs::sample
