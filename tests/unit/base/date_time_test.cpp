#include "base/date_time.hpp"

#include <gtest/gtest.h>

namespace xcapclient {

// The seconds are those of `date -u -d 2027-01-15T07:00Z +%s`.
TEST(DateTimes, AreReadAsLibrariesPrintThem) {
    for (const auto* printed :
         {"2027-01-15T08:00:00+01", "2027-01-15T04:00:00.123456-03", "2027-01-15T08:00:00+0100",
          "2027-01-15T08:00:00,123456789+01:00", "2027-01-15 08:00:00+01:00", "2027-01-15t07:00z",
          "2027-01-15T02:00-05:00", "2027-01-15T08:00+01:00[Europe/Berlin]",
          "2027-01-15 08:00:00.5 +0100 CET m=+0.000012", "2027-01-15 04:00:00 -0300 -03", "2027-01-15 07:00:00 UTC",
          "Fri, 15 Jan 2027 08:00:00 +0100", "15 Jan 2027 02:00 -0500", "Fri, 15 Jan 2027 07:00:00 GMT",
          "Fri Jan 15 08:00:00 2027 GMT+0100", "Fri Jan 15 2027 08:00:00 GMT+0100 (Central European Standard Time)"}) {
        const auto time = DateTime::parse(printed).value_or(DateTime{});
        EXPECT_EQ(time.time.time_since_epoch().count(), 1799996400) << printed;
        EXPECT_TRUE(time.hasZone) << printed;
    }
    EXPECT_TRUE(DateTime::parse("2027-01-15T08:00:00,5Z").value().hasFraction);
    EXPECT_FALSE(DateTime::parse("Fri Jan 15 08:00:00 2027").value().hasZone);
}

TEST(DateTimes, AreNotGuessed) {
    for (const auto* text :
         {"2027-01-15 09:00-11:00", "2027-01-15 09:00 -11:00", "15 Jan 2027 09:00-11:00", "15 Jan 2027 09:00 11:00",
          "2027-01-15T08:00[Europe/Berlin]", "Fri Jan 15 08:00:00 CST 2027", "Mon, 15 Jan 2027 08:00:00 +0100",
          "15 Jan 2027 08:00:00 +0100 PM", "2027-01-15T08:00,5Z", "2027-01-15T08:00+", "2027-01-15T08:00 GMT +01",
          "2027-01-15", "]"}) {
        EXPECT_FALSE(DateTime::parse(text)) << text;
    }
}

} // namespace xcapclient
