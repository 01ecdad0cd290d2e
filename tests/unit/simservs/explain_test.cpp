#include "simservs/documents.hpp"
#include "simservs/explain.hpp"
#include "text/text.hpp"

#include <gtest/gtest.h>

namespace xcapclient::simservs::sample {
namespace {

/// From words such as "out roaming to=+15550001".
Scenario scenarioOf(std::string_view words) {
    Scenario call;
    const std::map<std::string_view, bool*> flags{
        {"anonymous", &call.anonymous},         {"roaming", &call.roaming},    {"video", &call.video},
        {"international", &call.international}, {"home", &call.toHomeCountry}, {"emergency", &call.emergency}};
    const std::map<std::string_view, Unanswered> events{{"busy", Unanswered::Busy},
                                                        {"no-answer", Unanswered::NoAnswer},
                                                        {"not-reachable", Unanswered::NotReachable},
                                                        {"not-registered", Unanswered::NotRegistered}};
    for (const auto word : text::split(words, ' ')) {
        if (word == "in" || word == "out") {
            call.direction = word == "in" ? Direction::Incoming : Direction::Outgoing;
        } else if (const auto equals = word.find('='); equals != std::string_view::npos) {
            (word.starts_with("from") ? call.from : (word.starts_with("at") ? call.at : call.to)) =
                word.substr(equals + 1);
        } else if (events.contains(word)) {
            call.when = events.at(word);
        } else {
            *flags.at(word) = true;
        }
    }
    return call;
}

void expectCalls(Text content, std::initializer_list<std::pair<const char*, const char*>> calls) {
    const auto parsed = document(content);
    for (const auto& [words, expected] : calls) {
        const auto result = explain(View(parsed), Question::make(scenarioOf(words)), "example.org");
        EXPECT_EQ(std::string(name(result.outcome)) + (result.target ? " " + *result.target : "") +
                      (result.rule ? " by " + *result.rule : ""),
                  expected)
            << words << " under " << content;
    }
}

// The outcomes are worked out from TS 24.604 4.9.1, TS 24.611 4.9.1 and RFC 4745 7.1.

TEST(Explain, ConsidersEachForwardingRuleAtItsEvent) {
    expectCalls(diversion(rule("b", busy, to("tel:+1")) + rule("n", noAnswer, to("tel:+2")) +
                          rule("r", notReachable, to("tel:+3")) + rule("l", notRegistered, to("tel:+4")) +
                          rule("u", off, to("tel:+5"))),
                {{"in", "delivered"},
                 {"in busy", "forwarded tel:+1 by b"},
                 {"in no-answer", "forwarded tel:+2 by n"},
                 {"in not-reachable", "forwarded tel:+3 by r"},
                 {"in not-registered", "forwarded tel:+4 by l"},
                 {"out", "delivered"}});
    expectCalls(
        diversion(rule("b", busy, to("tel:+1")) + rule("l", notRegistered, to("tel:+4")) + rule("u", "", to("tel:+5"))),
        {{"in", "forwarded tel:+5 by u"},
         {"in busy", "forwarded tel:+5 by u"},
         {"in not-registered", "forwarded tel:+4 by l"}});
    expectCalls(diversion(rule("u", "", to("tel:+5")), disabled), {{"in", "delivered"}});
}

TEST(Explain, LetsTheFirstForwardingMatchWin) {
    expectCalls(diversion(rule("v", audio + video, to("tel:+1")) + rule("a", audio, to("tel:+2"))),
                {{"in video", "forwarded tel:+1 by v"}, {"in", "forwarded tel:+2 by a"}});
    expectCalls(diversion(rule("a", audio, to("tel:+2")) + rule("v", video, to("tel:+1"))),
                {{"in video", "forwarded tel:+2 by a"}});
    expectCalls(diversion(rule("boss", only("tel:+7")) + rule("anon", "<anonymous/>", to("sip:mail@x")) +
                          rule("u", "", to("tel:+5"))),
                {{"in from=+7", "delivered by boss"},
                 {"in from=+8", "forwarded tel:+5 by u"},
                 {"in from=+8 anonymous", "forwarded sip:mail@x by anon"},
                 {"in", "unknown by boss"}});
}

TEST(Explain, BarsBeforeItForwards) {
    expectCalls(incoming(rule("r", "<roaming/>", bar) + rule("a", "<anonymous/>", bar) + rule("v", video, bar)) +
                    diversion(rule("u", "", to("tel:+5"))),
                {{"in", "forwarded tel:+5 by u"},
                 {"in roaming", "barred by r"},
                 {"in anonymous", "barred by a"},
                 {"in video", "barred by v"},
                 {"out roaming", "delivered"}});
    expectCalls(incoming(rule("all", "", bar), disabled), {{"in", "delivered"}});
}

TEST(Explain, LetsAnyAllowOutweighBarring) {
    expectCalls(incoming(rule("all", "", bar) + rule("boss", only("sip:boss@example.org"), allow)),
                {{"in from=sip:boss@EXAMPLE.org", "delivered by boss"},
                 {"in from=sip:eve@example.org", "barred by all"},
                 {"in", "unknown by boss"}});
    expectCalls(incoming(rule("list", only("tel:+15550001"), allow) + rule("rest", others, bar)),
                {{"in from=+1-555-0001", "delivered by list"}, {"in from=+15550002", "barred by rest"}});
    expectCalls(incoming(rule("x", allBut("tel:+15550001"), bar)), {{"in from=+15550001", "delivered"},
                                                                    {"in from=sip:bob@x", "barred by x"},
                                                                    {"in from=+15550002", "barred by x"},
                                                                    {"in from=5550001", "unknown by x"},
                                                                    {"in", "unknown by x"}});
    expectCalls(incoming(rule("d", "<cp:identity><cp:many domain='spam.example'/></cp:identity>", bar)),
                {{"in from=sip:a@spam.example", "barred by d"}, {"in from=sip:a@example.org", "delivered"}});
}

TEST(Explain, JudgesOutgoingCalls) {
    expectCalls(outgoing(rule("i", "<international/>", bar)), {{"out", "delivered"},
                                                               {"out international", "barred by i"},
                                                               {"out roaming home", "barred by i"},
                                                               {"in international", "delivered"}});
    expectCalls(outgoing(rule("x", "<international-exHC/><roaming/>", bar)),
                {{"out international", "delivered"},
                 {"out international roaming", "barred by x"},
                 {"out international roaming home", "delivered"}});
    expectCalls(outgoing(rule("all", "", bar) + rule("ok", only("tel:+7"), allow)),
                {{"out to=+8", "barred by all"}, {"out to=+7", "delivered by ok"}, {"out emergency", "delivered"}});
}

// RFC 4745 7.3; for times without a zone, XML Schema part 2, 3.2.7.4.
TEST(Explain, JudgesTimes) {
    const auto period = [](Text from, Text until) { return tag("cp:from", from) + tag("cp:until", until); };
    const auto during = [](Text periods) { return incoming(rule("t", tag("cp:validity", periods), bar)); };
    expectCalls(during(period("2030-03-30T22:00:00+01:00", "2030-03-31T06:00:00+02:00") +
                       period("2030-01-01T00:00:00.000Z", "2030-01-01T23:59:59.999Z")),
                {{"in", "delivered"},
                 {"in at=2030-03-30T20:59:59Z", "delivered"},
                 {"in at=2030-03-30T21:00:00Z", "barred by t"},
                 {"in at=2030-03-30t22:59:59-05:00", "barred by t"},
                 {"in at=2030-03-31T04:00:00Z", "delivered"},
                 {"in at=2030-01-01T23:59:59Z", "barred by t"},
                 {"in at=2030-02-01T00:00:00Z", "delivered"}});
    expectCalls(during(period("2030-01-10T00:00:00", "2030-01-20T00:00:00")),
                {{"in at=2030-01-09T09:00:00Z", "delivered"},
                 {"in at=2030-01-10T13:00:00Z", "unknown by t"},
                 {"in at=2030-01-10T14:00:00Z", "barred by t"}});
    expectCalls(during(period("Monday", "Friday")), {{"in", "unknown by t"}});
    expectCalls(
        incoming(rule("t", night + tag("cp:validity", period("2030-01-02T00:00:00Z", "2031-01-01T00:00:00Z")), bar)),
        {{"in at=2030-01-01T23:00:00Z", "delivered"}, {"in at=2030-01-02T01:00:00Z", "barred by t"}});
}

TEST(Explain, SaysUnknownOnlyWhereItMatters) {
    expectCalls(diversion(rule("night", "<v:night/>", to("tel:+1")) + rule("b", busy, to("tel:+1"))),
                {{"in", "unknown by night"}, {"in busy", "forwarded tel:+1 by b"}});
    expectCalls(diversion(rule("u", "", to("tel:+5")) + rule("night", night, to("tel:+1"))),
                {{"in", "forwarded tel:+5 by u"}});
    expectCalls(incoming(rule("v", "<v:spam/><roaming/>", bar) + rule("a", "<anonymous/>", bar)),
                {{"in", "delivered"}, {"in roaming", "unknown by v"}, {"in roaming anonymous", "barred by a"}});
    expectCalls(incoming(rule("night", night, allow) + rule("gone", off + night, bar)), {{"in", "delivered"}});
    expectCalls(diversion(rule("v", "", "<v:voicemail/>")), {{"in", "unknown by v"}});
}

} // namespace
} // namespace xcapclient::simservs::sample
