// The zones are POSIX rules, so that no zone files are needed. The days of change are those of GNU date.
#include "failure.hpp"
#include "times.hpp"

#include <cstdlib>
#include <filesystem>
#include <gmock/gmock.h>

namespace xcapctl {

class CtlTimes : public testing::Test {
protected:
    using Cases = std::vector<std::pair<std::string, std::string>>;

    void SetUp() override { liveIn("CET-1CEST,M3.5.0,M10.5.0/3"); }
    void TearDown() override { unsetenv("TZ"); }
    static void liveIn(const char* zone) { setenv("TZ", zone, 1); }

    void itIs(std::string_view time) { now = readTime("at", time, now, now).instant; }

    [[nodiscard]] std::string read(std::string_view typed) const {
        try {
            return readTime("end", typed, now, now).rfc3339();
        } catch (const Failure& failure) {
            EXPECT_EQ(failure.name(), "InvalidArgs");
            return failure.what();
        }
    }

    void expect(const Cases& cases) const {
        for (const auto& [typed, result] : cases) {
            EXPECT_THAT(read(typed), testing::HasSubstr(result)) << typed;
        }
    }

    /// Each option, with only the month, day, hour and minute.
    [[nodiscard]] std::string resolved(const Cases& typed) const {
        Options options(typed.begin(), typed.end());
        resolveTimes(options, now);
        std::string all;
        for (const auto& [key, value] : options) {
            all += key + '=' + std::get<std::string>(value).substr(5, 11) + ' ';
        }
        return all;
    }

    Instant now{std::chrono::seconds(1799924400)}; ///< Thursday 2027-01-14 12:00 CET
};

TEST_F(CtlTimes, TakesOneTimeInEachSpelling) {
    for (const auto* typed : {"2027-01-15T08:00:00+01:00",
                              "2027-01-15t08:00:00.250+0100",
                              "2027-01-15 08:00",
                              "2027-01-15T08:00",
                              " 2027-1-15  8:00\r\n",
                              "2027/01/15, 08:00",
                              "\u201C2027\u201101\u201115\u00A008:00\u201D\u200E",
                              "\u0968\u0966\u0968\u096D-01-15 08:00",
                              "15.01.2027 08:00",
                              "1/15/2027 8:00\u202FAM",
                              "15 January 2027 at 8am",
                              "Jan 15th, 2027 8:00 a.m.",
                              "Fri Jan 15 08:00:00 CET 2027",
                              "Fri, 15 Jan 2027 08:00:00 +0100",
                              "Fri 2027-01-15 08:00:00 CET",
                              "2027-01-15 08:00 UTC+1",
                              "08:00",
                              "tomorrow 8:00",
                              "Friday 08:00",
                              "+20h",
                              "+19h60m",
                              "+ 1200 minutes"}) {
        EXPECT_EQ(read(typed), "2027-01-15T08:00:00+01:00") << typed;
    }
}

TEST_F(CtlTimes, KeepsAnOffsetAndFindsTheNextSuchTime) {
    expect({{"2027-01-15T08:00:00Z", "2027-01-15T08:00:00Z"},
            {"2027-01-15 08:00 UTC", "2027-01-15T08:00:00Z"},
            {"2027-01-15 08:00 \u221203:30", "2027-01-15T08:00:00-03:30"},
            {"2027-07-15 08:00", "2027-07-15T08:00:00+02:00"},
            {"02/02/2027 12:30 am", "2027-02-02T00:30:00+01:00"},
            {"now", "2027-01-14T12:00:00+01:00"},
            {"12:01", "2027-01-14T12:01:00+01:00"},
            {"12:00", "2027-01-15T12:00:00+01:00"},
            {"24:00", "2027-01-15T00:00:00+01:00"},
            {"mon 7:30 pm", "2027-01-18T19:30:00+01:00"},
            {"Thursday 11:00", "2027-01-21T11:00:00+01:00"}});
}

TEST_F(CtlTimes, RefusesWhatIsAmbiguousOrNoTime) {
    expect({{"03/04/2027 08:00", R"(write "2027-04-03 08:00" or "2027-03-04 08:00")"},
            {"3.4.2027", "could be swapped"},
            {"15-01-27 08:00", "which is the year"},
            {"2027-15-01 08:00", "no calendar has"},
            {"2027-02-29 08:00", "no calendar has"},
            {"2027-01-15", R"(add a time, like "2027-01-15 07:30")"},
            {"Monday", "add a time"},
            {"Mon 2027-01-15 08:00", "another day of the week"},
            {"2027-01-15 08:00 EST", "give its offset"},
            {"2027-01-15 08:00+15:00", "no zone has"},
            {"24:01", "no clock shows"},
            {"13:00 pm", "no clock shows"},
            {"+1M", "minutes or months"}});
    for (const auto* typed : {"", "+", "+2", "+1.5h", "+1month", "-2h", "8", "08:001", "108:00", "08:00 09:00", "soon",
                              "08:00-09:00", "15 Jan 08:00", "next Monday 08:00", "1/2 08:00", "+9999999d"}) {
        EXPECT_THAT(read(typed), testing::HasSubstr("is not a time")) << typed;
    }
}

TEST_F(CtlTimes, FollowsSummerTime) {
    expect({{"2027-03-28 01:59", "2027-03-28T01:59:00+01:00"},
            {"2027-03-28 02:30", "does not exist"},
            {"2027-03-28 03:00", "2027-03-28T03:00:00+02:00"},
            {"2027-10-31 02:30", R"("2027-10-31 02:30 +02:00" for the first, or "2027-10-31 02:30 +01:00")"},
            {"2027-10-31 02:30 +01:00", "2027-10-31T02:30:00+01:00"},
            {"2027-10-31 02:30 CEST", "2027-10-31T02:30:00+02:00"},
            {"2027-10-31 03:00", "2027-10-31T03:00:00+01:00"}});
    itIs("2027-03-27 22:00");
    expect({{"07:30", "2027-03-28T07:30:00+02:00"}, {"+8h", "2027-03-28T07:00:00+02:00"}, {"02:30", "does not exist"}});
    liveIn("<+1030>-10:30<+11>-11,M10.1.0,M4.1.0"); // Lord Howe Island moves by half an hour
    expect({{"2027-10-03 02:15", "such as \"2027-10-03 02:45\""}, {"2027-04-04 01:45", "comes twice"}});
}

TEST_F(CtlTimes, ShowsATimeInTheUsersZoneSoThatItCanBeTypedAgain) {
    EXPECT_EQ(withLocalTimes("2027-10-31T00:30:00.000Z"), "2027-10-31 02:30 CEST");
    EXPECT_EQ(withLocalTimes("2027-10-31T01:30:05Z"), "2027-10-31 02:30:05 CET");
    EXPECT_EQ(withLocalTimes("until 2027-01-15T07:00:00Z, or 2027-13-15T07:00:00Z"),
              "until 2027-01-15 08:00 CET, or 2027-13-15T07:00:00Z");
    liveIn("<+0545>-5:45");
    EXPECT_EQ(read(withLocalTimes("2027-01-14T23:00:00-08:00")), "2027-01-15T12:45:00+05:45");
}

TEST_F(CtlTimes, TakesWhatLibrariesPrint) {
    for (const auto* typed :
         {"2027-01-15T08:00:00.123456+01", "2027-01-15T08:00:00,123456789+01:00", "2027-01-15 08:00:00+01:00",
          "2027-01-15T08:00+01:00[Europe/Berlin]", "Fri Jan 15 08:00:00 2027 GMT+0100",
          "Fri Jan 15 08:00:00 GMT+01:00 2027", "Fri Jan 15 2027 08:00:00 GMT+0100 (Mitteleuropäische Normalzeit)",
          "2027-01-15 08:00:00.5 +0100 CET m=+0.000012", "Fri, 15 Jan 2027 08:00 +0100 (CET)"}) {
        EXPECT_EQ(read(typed), "2027-01-15T08:00:00+01:00") << typed;
    }
    for (const auto* typed :
         {"2027-01-15T09:00:00-11:00", "2027-01-15T09:00-11:00", "2027-01-15 09:00:00-11:00", "2027-01-15T09:00:00-11",
          "Fri, 15 Jan 2027 09:00 -1100", "Fri Jan 15 09:00:00 -11 2027", "Fri Jan 15 09:00:00 AM -11 2027",
          "2027-01-15 09:00:00 -1100 -11", "15 Jan 2027 9:00 UTC-11:00"}) {
        EXPECT_EQ(read(typed), "2027-01-15T09:00:00-11:00") << typed;
    }
    expect({{"2027-01-15T07:00Z[UTC]", "2027-01-15T07:00:00Z"}, {"2027-01-15T08:00[Asia/Tokyo]", "is not a time"}});
}

TEST_F(CtlTimes, RefusesARange) {
    for (const auto* typed :
         {"15 Jun 2090 9:00-11:00", "2090-06-15 09:00-11:00", "2090-06-15 09:00 -11:00", "2090-06-15 22:00 -07:00",
          "2090-06-15 9:00 - 11:00", "2090-06-15T09:00\u201311:00", "15 Jun 2090 9:00-11", "15 Jun 2090 9:00am-5",
          "15 Jun 2090 09:00:00-11:00", "15 Jun 2090 09:00-1100", "9:00-11:00 15.06.2090", "15 Jun 2090 9:00-17:00 UTC",
          "15 Jun 2090 9am-11am", "15 Jun 2090 9:00 to 11:00", "tomorrow 9:00-11:00"}) {
        EXPECT_THAT(read(typed), testing::HasSubstr("is not a time")) << typed;
    }
    liveIn("<-03>3");
    EXPECT_EQ(read(withLocalTimes("2027-01-15T04:00:00Z")), "2027-01-15T01:00:00-03:00");
}

TEST_F(CtlTimes, RefusesAnUnknownZoneWhereItMatters) {
    for (const auto* zone : {"Europe/Berln", ":Europe/Berln", "Europe", "CEST", "/etc/passwd", "+01:00", "CET-1,x"}) {
        liveIn(zone);
        expect({{"2027-01-15 08:00", "TZ is"},
                {"08:00", "TZ is"},
                {"+2h", "2027-01-14T13:00:00Z"},
                {"2027-01-15T08:00:00+01:00", "2027-01-15T08:00:00+01:00"}});
        EXPECT_EQ(withLocalTimes("2027-01-15T07:00:00Z"), "2027-01-15T07:00:00Z");
    }
    for (const auto* zone : {"", ":", "UTC", "UTC0", "GMT0BST", "<+00>0<+01>-1,J80/-1,300/25:30"}) {
        liveIn(zone);
        EXPECT_EQ(read("2027-01-15 08:00"), "2027-01-15T08:00:00Z") << zone;
    }
    if (std::filesystem::exists("/usr/share/zoneinfo/Europe/Berlin")) {
        for (const auto* zone : {"Europe/Berlin", ":Europe/Berlin", "/usr/share/zoneinfo/Europe/Berlin"}) {
            liveIn(zone);
            EXPECT_EQ(read("2027-01-15 08:00"), "2027-01-15T08:00:00+01:00") << zone;
        }
    }
}

TEST_F(CtlTimes, APeriodThatIsUnderWayMeansThisOne) {
    const std::initializer_list<std::array<const char*, 5>> rows{
        {"2027-01-14 21:59", "22:00", "07:00", "01-14T22:00", "01-15T07:00"},
        {"2027-01-14 22:00", "22:00", "07:00", "01-14T22:00", "01-15T07:00"},
        {"2027-01-14 22:30", "22:00", "07:00", "01-14T22:00", "01-15T07:00"},
        {"2027-01-15 03:00", "22:00", "07:00", "01-14T22:00", "01-15T07:00"},
        {"2027-01-15 07:00", "22:00", "07:00", "01-15T22:00", "01-16T07:00"},
        {"2027-01-14 22:30", "22:00", "tomorrow 07:00", "01-14T22:00", "01-15T07:00"},
        {"2027-01-16 12:00", "Fri 18:00", "Mon 08:00", "01-15T18:00", "01-18T08:00"},
        {"2027-01-14 12:00", "22:00", "Mon 08:00", "01-14T22:00", "01-18T08:00"},
        {"2027-03-27 03:00", "02:30", "07:00", "03-27T02:30", "03-27T07:00"},
        {"2027-03-28 12:00", "02:30", "07:00", "03-29T02:30", "03-29T07:00"}};
    for (const auto& [present, start, end, from, until] : rows) {
        itIs(present);
        EXPECT_THAT(resolved({{"start", start}, {"end", end}}),
                    testing::MatchesRegex(std::string("end=") + until + " .* start=" + from + ' '))
            << present;
    }
}

TEST_F(CtlTimes, SendsItsClockOnlyWithATimeThatWasCountedFromIt) {
    for (const auto* typed : {"+2h", "now", "07:30", "Monday 08:00", "tomorrow 07:30"}) {
        for (const auto* flag : {"start", "end", "at"}) {
            EXPECT_THAT(resolved({{flag, typed}}), testing::HasSubstr("now=01-14T11:00")) << typed;
        }
    }
    EXPECT_EQ(resolved({{"at", "2027-01-15 08:00"}}), "at=01-15T08:00 ");
    EXPECT_EQ(resolved({{"start", "2027-01-10 22:00"}, {"end", "07:00"}}), "end=01-11T07:00 start=01-10T22:00 ");
    EXPECT_THAT(resolved({{"start", "2027-01-10 22:00"}, {"end", "+1h"}}), testing::HasSubstr("now="));
}

} // namespace xcapctl
