#include "simservs/documents.hpp"

#include <gmock/gmock.h>

namespace xcapclient::simservs::sample {
namespace {

class OwnRules : public testing::Test {
protected:
    static std::string during(Text from, Text until) {
        return tag("cp:validity", tag("cp:from", from) + tag("cp:until", until));
    }

    /// The same call, a day later, must change nothing more.
    void expect(Text service, const Options& options, Text before, Text after) const {
        auto result = document(before);
        for (const auto time : {now, now + std::chrono::days(1)}) {
            result = edit(result, Request::make(Action::Activate, service, options), policy, {time});
            EXPECT_EQ(xml::serialise(result), xml::serialise(document(after))) << before;
        }
    }
    void expectError(Text service, const Options& options, Text before, Text pattern) const {
        EXPECT_THAT(
            errorOf([&] { edit(document(before), Request::make(Action::Activate, service, options), policy, {now}); }),
            testing::ContainsRegex(pattern));
    }

    const Time now = std::chrono::sys_days(std::chrono::year(2127) / 1 / 10) + std::chrono::hours(12);
    const std::string end = "2127-01-15T08:00:00+01:00";
    const std::string untilEnd = during("2000-01-01T00:00:00Z", "2127-01-15T07:00:00Z");
    const Options trip{.target = "+15550109", .rule = "trip", .end = end};
    const std::string tripRule = rule("trip", untilEnd, to("tel:+15550109"));
    const std::string cfu = rule("u", "", to("tel:+15550101"));
    Policy policy;
};

TEST_F(OwnRules, GoBeforeWiderForwardingAndAfterNarrower) {
    const auto cfb = rule("b", busy, to("tel:+2"));
    expect("cfu", trip, diversion(cfb + cfu), diversion(cfb + tripRule + cfu));
    expect("cfu", trip, diversion(rule("u", off)), diversion(tripRule + rule("u", off)));
    expect("cfu", trip, diversion(cfu + tripRule), diversion(tripRule + cfu));
    const auto narrower = rule("boss", only("tel:+7") + untilEnd, to("tel:+3"));
    expect("cfu", trip, diversion(narrower + cfu), diversion(narrower + tripRule + cfu));
    expect("cfb", {.target = "+15550109", .rule = "x", .anonymous = true}, diversion(cfu + cfb),
           diversion(cfu + rule("x", busy + "<anonymous/>", to("tel:+15550109")) + cfb));
}

TEST_F(OwnRules, AreReplacedWhereTheyStandUnlessTheyGainCalls) {
    const auto boss = rule("boss", only("tel:+7"), to("tel:+3"));
    expect("cfu", trip, diversion(boss + rule("trip", off + untilEnd, to("tel:+5"))), diversion(boss + tripRule));
    // The first match decides (TS 24.604 4.9.1), and the rule now takes the calls of +7 too.
    expect("cfu", trip, diversion(boss + rule("trip", off + night + only("tel:+8"), to("tel:+5"))),
           diversion(tripRule + boss));
    const auto respelt = diversion(rule("trip", during("2000-01-01T01:00:00.000+01:00", end), to("tel:+15550109")));
    expect("cfu", {.rule = "trip", .end = end}, respelt, respelt);
}

TEST_F(OwnRules, WakeNoOtherRule) {
    expect("cfu", trip, diversion(cfu, disabled), diversion(tripRule + rule("u", off, to("tel:+15550101"))));
    expect("icb", {.rule = "quiet", .end = end}, incoming(rule("open", "", allow) + rule("all", "", bar)),
           incoming(rule("open", off, allow) + rule("all", off, bar) + rule("quiet", untilEnd, bar)));
}

TEST_F(OwnRules, LeaveThePlainServiceItsOwnRule) {
    const auto family = rule("family", only("tel:+7"), to("tel:+15550109"));
    expect("cfu", {.target = "+15550101"}, diversion(family + rule("u", off, to("tel:+5"))), diversion(family + cfu));
    const Options spam{.rule = "spam", .callers = {{"+7"}}};
    const auto forEver = during("2000-01-01T00:00:00Z", "9999-12-31T00:00:00Z");
    expect("icb", spam, incoming(""), incoming(rule("spam", only("tel:+7") + forEver, bar)));
    expect("ocb", spam, outgoing(""), outgoing(rule("spam", only("tel:+7"), bar)));
    policy.setOwnRulesApart = false;
    expect("icb", spam, incoming(""), incoming(rule("spam", only("tel:+7"), bar)));
}

TEST_F(OwnRules, AreRefusedWhereTheyMakeNoSense) {
    expectError("cfu", {.rule = "x"}, "", "InvalidArgs.*same as cfu");
    expectError("acr", {.rule = "x", .anonymous = true}, "", "InvalidArgs.*same as acr");
    expectError("ocb", {.rule = "x", .anonymous = true}, "", "InvalidArgs.*incoming");
    expectError("cfu", {.callers = {{"+7"}}}, "", "InvalidArgs.*name it");
    expectError("cw", {.rule = "x", .end = end}, "", "InvalidArgs");
    expectError("all-forwarding", trip, "", "InvalidArgs");
    expectError("icb", {.rule = "x", .end = "2127-01-10T12:30:00+01:00"}, "", "InvalidArgs.*past");
    expectError("icb", {.rule = "x", .start = "2127-01-15T07:30:00Z", .end = end}, "", "InvalidArgs.*not after");
    expectError("icb", {.rule = "x", .end = "2127-01-15T08:00:00"}, "", "InvalidArgs.*no offset");
    for (const auto* time :
         {"2127-02-30T08:00:00Z", "01/02/2127", "2127-01-15T24:30:00Z", "2127-01-15T08:00:00+01:75", ""}) {
        expectError("icb", {.rule = "x", .end = time}, "", "InvalidArgs.*not a date");
    }
    for (const auto* name : {"", "1st", "my trip", "a:b", "a b='c'", "a/><b", "trip "}) {
        expectError("icb", {.rule = name, .end = end}, "", "InvalidArgs.*cannot name");
    }
    for (const auto& taken :
         {diversion(rule("trip", busy)), diversion(rule("trip", busy + night)), outgoing(rule("trip", night, bar))}) {
        expectError("cfu", trip, taken, "InvalidArgs.*has the name");
    }
}

TEST_F(OwnRules, SayWhatStandsInTheirWay) {
    expectError(
        "cfu", trip,
        tag("communication-diversion-serv-cap", tag("serv-cap-conditions", "<serv-cap-validity provisioned='false'/>")),
        "NotProvisioned.*validity");
    expectError("icb", {.rule = "x", .callers = {{"+7"}}}, incoming(rule("vip", only("tel:+7"), allow)),
                "Rejected.*vip");
    const auto pair = incoming(rule("list", only("tel:+15550101"), allow) + rule("rest", others, bar));
    expectError("icb", {.rule = "x", .callers = {{"+7"}}, .end = end}, pair, "Rejected.*deactivate icb-except");
    expectError("icb-roaming", {.rule = "x", .callers = {{"+7"}}}, pair, "Rejected.*deactivate icb-except");
    expectError("icb", {.rule = "x", .end = end}, pair, "no error");
    const auto sleepingPair = rule("list", off + only("tel:+15550101"), allow) + rule("rest", off + others, bar);
    expectError("icb-except", {}, incoming(sleepingPair + rule("x", only("tel:+7") + untilEnd, bar)),
                "Rejected.*deactivate rule/x");
    expectError("icb-except", {}, incoming(sleepingPair + rule("x", off + only("tel:+7") + untilEnd, bar)), "no error");
    policy.createRules = false;
    expectError("cfu", trip, diversion(cfu), "NotProvisioned.*create-rules");
}

} // namespace
} // namespace xcapclient::simservs::sample
