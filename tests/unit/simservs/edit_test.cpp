#include "simservs/documents.hpp"

#include <gmock/gmock.h>

namespace xcapclient::simservs::sample {
namespace {

using Strings = std::vector<std::string>;

struct Edit {
    Request request;
    std::string before;
    std::string after; ///< or the start of the error
    Policy policy;
};

Request activate(std::string_view service, const Options& options = {}) {
    return Request::make(Action::Activate, service, options);
}

Request deactivate(std::string_view service, const Options& options = {}) {
    return Request::make(Action::Deactivate, service, options);
}

/// Compares whole documents, so that nothing else may change. A second run must change nothing more.
void expectEdits(const std::vector<Edit>& cases) {
    for (const auto& each : cases) {
        SCOPED_TRACE(std::string(each.request.subject.name) + " in " + each.before);
        auto result = document(each.before);
        const auto run = [&] { result = edit(result, each.request, each.policy); };
        if (!each.after.empty() && !each.after.starts_with('<')) {
            EXPECT_THAT(errorOf(run), testing::StartsWith(each.after));
            continue;
        }
        for (int round = 0; round < 2; ++round) {
            EXPECT_EQ(errorOf(run), "no error");
            EXPECT_EQ(xml::serialise(result), xml::serialise(document(each.after)));
        }
    }
}

const std::string toOne = to("tel:+1");
const std::string toTwo = to("tel:+2");
const std::string toNine = to("tel:+15550109");
const Options nine{.target = "+15550109"};

} // namespace

TEST(Editing, SwitchesServicesWithoutRules) {
    const std::string waiting = "<communication-waiting active='true'/>";
    expectEdits({
        {deactivate("cw"), "<communication-waiting v:a='1'/>", "<communication-waiting v:a='1' active='false'/>"},
        {activate("cw"), "<communication-waiting active='0'/>", waiting},
        {activate("cw"), "<extensions/>", waiting + "<extensions/>"},
        {activate("cw"), "", "NotProvisioned", {.createRules = false}},
        {deactivate("cw"), "", ""},
        {activate("oir"), oir(disabled, "not-restricted"), oir(enabled, "restricted")},
        {activate("oir"), oir(disabled), oir(enabled)},
        {deactivate("oir"), oir(enabled, "restricted"), oir(disabled, "restricted")},
        {deactivate("oir", {.perCall = true}), oir(disabled), oir(enabled, "not-restricted")},
    });
}

TEST(Editing, ActivatesTheFirstRule) {
    expectEdits({
        {activate("cfu", nine), diversion(rule("a", off, toOne) + rule("b", "", toTwo)),
         diversion(rule("a", "", toNine) + rule("b", "", toTwo))},
        {activate("cfu"), diversion(rule("a", off, toOne) + rule("b", "", toTwo)),
         diversion(rule("a", off, toOne) + rule("b", "", toTwo))},
        {activate("cfu"), diversion(rule("a", off, toOne) + rule("b", off, toTwo)),
         diversion(rule("a", "", toOne) + rule("b", off, toTwo))},
        {activate("cfb", nine), diversion(rule("a", busy + off)), diversion(rule("a", busy, toNine))},
        {activate("cfu", nine), diversion("<!--c--> " + rule("a", off, to("tel:+1", "<v:x/>") + "<v:y/>") + "<v:z/>"),
         diversion("<!--c--> " + rule("a", "", to("tel:+15550109", "<v:x/>") + "<v:y/>") + "<v:z/>")},
        {activate("cfu"), diversion(rule("a", off, to(""))), "InvalidArgs: cfu needs a target"},
        {activate("acr"), incoming(rule("a", "<anonymous/>" + off)), incoming(rule("a", "<anonymous/>", bar))},
    });
}

TEST(Editing, DeactivatesEveryRuleOfTheServiceAndNoOther) {
    const auto foreign = rule("x", night, toTwo);
    const Policy byService{.deactivation = Deactivation::Service};
    expectEdits({
        {deactivate("cfu"), diversion(rule("a", "", toOne) + foreign + rule("v", video, toOne)),
         diversion(rule("a", off, toOne) + foreign + rule("v", off + video, toOne))},
        {deactivate("cfb"), diversion(foreign), diversion(foreign), byService},
        {deactivate("cfu"), diversion(rule("a", "", toOne)), diversion(rule("a", off, toOne), disabled), byService},
        {deactivate("cfu"), diversion(rule("a", "", toOne) + foreign), diversion(rule("a", off, toOne) + foreign),
         byService},
        {deactivate("cfu", {.erase = true}), diversion(rule("a", "", toOne)), diversion(rule("a", off, to("")))},
        {deactivate("all-barring"), incoming(rule("a", "", bar)) + outgoing(rule("b", "", bar) + rule("x", "", allow)),
         incoming(rule("a", off, bar)) + outgoing(rule("b", off, bar) + rule("x", "", allow))},
    });
}

TEST(Editing, WakesNoOtherRule) {
    expectEdits({
        {activate("cfb"), diversion(rule("u", "", toOne) + rule("b", busy, toTwo) + rule("x", night, toOne), disabled),
         diversion(rule("u", off, toOne) + rule("b", busy, toTwo) + rule("x", off + night, toOne))},
        {activate("ocb-intl"), outgoing(rule("x", "", allow), disabled),
         outgoing(rule("x", off, allow) + rule("ocb-intl", "<international/>", bar))},
    });
}

TEST(Editing, ARuleThatAllowsEveryCallGivesWay) {
    const auto open = rule("x", "", allow);
    const auto named = rule("f", only("tel:+1"), allow);
    const std::string roaming = "<roaming/>";
    expectEdits({
        {activate("ocb"), outgoing(open), outgoing(rule("x", "", bar))},
        {activate("ocb"), outgoing(rule("x", off, allow)), outgoing(rule("x", "", bar))},
        {activate("ocb"), outgoing(open + rule("b", off, bar)), outgoing(rule("x", off, allow) + rule("b", "", bar))},
        {activate("acr"), incoming(open + named + rule("r", roaming, bar)),
         incoming(rule("x", off, allow) + named + rule("r", off + roaming, bar) + rule("acr", "<anonymous/>", bar))},
    });
}

TEST(Editing, EditsWhatIsMisplacedWhereItStands) {
    const auto plain = [](Text id, Text conditions, Text target) {
        return tag("rule", tag("cp:conditions", conditions) + tag("actions", to(target)), " id='" + id + "'");
    };
    const auto holding = [](Text rules) { return tag("communication-diversion", tag("ruleset", rules), enabled); };
    const auto all = plain("all", "", "tel:+1");
    const auto vendors = rule("v", "<v:busy/>", toOne);
    expectEdits({
        {deactivate("cfu"), holding(all), holding(plain("all", off, "tel:+1"))},
        {activate("cfb", nine), holding(all), holding(all + plain("cfb", busy, "tel:+15550109"))},
        {deactivate("cfb"), diversion(rule("b", "<cp:busy/>", toOne) + vendors),
         diversion(rule("b", off + "<cp:busy/>", toOne) + vendors)},
        {activate("cfu"), diversion(rule("u", "<ocp:rule-deactivated/>", toOne), " cp:active='false'"),
         diversion(rule("u", "", toOne), " cp:active='true'")},
        {activate("cfnr", {.target = "+15550109", .timer = 30}), diversion(rule("r", timer("25") + noAnswer, toOne)),
         diversion(rule("r", timer("30") + noAnswer, toNine))},
        {deactivate("cfu"), tag("communication-diversion", tag("ruleset", all) + "<cp:ruleset/>"), "BadResponse"},
    });
}

TEST(Editing, KeepsMediaVariantsApart) {
    const auto both = diversion(rule("v", video, toOne) + rule("a", audio, toTwo));
    const auto plain = rule("a", "", toOne);
    const Options videoToNine{.target = "+15550109", .media = Media::Video};
    expectEdits({
        {activate("cfu", nine), both, diversion(rule("v", video, toNine) + rule("a", audio, toNine))},
        {activate("cfu", nine), diversion(rule("v", off + video, toOne) + plain),
         diversion(rule("v", off + video, toOne) + rule("a", "", toNine))},
        {activate("cfu", videoToNine), both, diversion(rule("v", video, toNine) + rule("a", audio, toTwo))},
        {activate("cfu", videoToNine), diversion(plain), diversion(rule("cfu-video", video, toNine) + plain)},
        {deactivate("cfu", {.media = Media::Video}), both,
         diversion(rule("v", off + video, toOne) + rule("a", audio, toTwo))},
        {activate("cfu", videoToNine), diversion(plain + rule("v", off + video, toTwo)), "Rejected"},
        {deactivate("cfu", {.media = Media::Video}), diversion(plain), "Rejected"},
    });
}

TEST(Editing, PutsTimerAndFlagsWhereTheyBelong) {
    const auto cfnr = rule("a", noAnswer, toOne);
    const std::string reveal = "<reveal-identity-to-caller>true</reveal-identity-to-caller>";
    const Options flags{.flags = {{"notify-served-user", true}, {"notify-caller", false}}};
    expectEdits({
        {activate("cfnr", {.timer = 5}), diversion(cfnr), diversion(cfnr, enabled, timer("5"))},
        {activate("cfnr", {.timer = 5}), diversion(cfnr, enabled, timer("20")), diversion(cfnr, enabled, timer("5"))},
        {activate("cfnr", {.timer = 5}), diversion(rule("a", noAnswer, toOne + timer("20"))),
         diversion(rule("a", noAnswer, toOne + timer("5")))},
        {activate("cfu", flags), diversion(rule("a", "", to("tel:+1", reveal))),
         diversion(
             rule("a", "", to("tel:+1", tag("notify-caller", "false") + reveal + tag("notify-served-user", "true"))))},
    });
}

TEST(Editing, CreatesWhatIsMissingWhereItMay) {
    const auto cfnl = rule("cfu", notRegistered, toOne);
    const auto capabilities =
        tag("communication-diversion-serv-cap", tag("serv-cap-conditions", "<serv-cap-busy provisioned='false'/>"));
    expectEdits({
        {activate("cfb", nine), "", diversion(rule("cfb", busy, toNine))},
        {activate("cfu", nine), diversion(cfnl), diversion(rule("cfu-2", "", toNine) + cfnl)},
        {activate("ocb-intl-roaming"), "", outgoing(rule("ocb-intl-roaming", "<international-exHC/><roaming/>", bar))},
        {activate("cfb", nine), diversion(""), "NotProvisioned", {.createRules = false}},
        {activate("cfb", nine), capabilities, "NotProvisioned"},
        {activate("cfb"), diversion(rule("a", busy + off, toOne)) + capabilities,
         diversion(rule("a", busy, toOne)) + capabilities},
    });
}

TEST(Editing, SwitchesGroupsAndFollowers) {
    const auto cfu = rule("u", off, toOne);
    const auto asleep = diversion(cfu + rule("c", off + notReachable, toOne) + rule("l", off + notRegistered, toTwo));
    const auto awake = [&](Text target) {
        return diversion(cfu + rule("c", notReachable, target) + rule("l", notRegistered, target));
    };
    expectEdits({
        {activate("conditional-forwarding", nine), asleep, awake(toNine), {.createRules = false}},
        {activate("cfnrc"), asleep, awake(toOne), {.cfnlFollowsCfnrc = true}}, // IR.92 2.3
    });
}

TEST(Editing, EditsEitherShapeOfAList) {
    const Options list{.identities = Strings{"+15550109", "tel:+15550109"}};
    const auto pair = [](Text marker, Text identity) {
        return incoming(rule("a", marker + only(identity), allow) + rule("b", marker + others, bar));
    };
    const auto many = incoming(rule("a", allBut("tel:+1", off), bar));
    expectEdits({
        {activate("icb-from", list), incoming(rule("a", off + only("tel:+1"), bar)),
         incoming(rule("a", only("tel:+15550109"), bar))},
        {activate("icb-from"), "", "InvalidArgs: icb-from needs identities"},
        {activate("icb-except", list), "", incoming(rule("icb-except", allBut("tel:+15550109"), bar))},
        {activate("icb-except"), many, incoming(rule("a", allBut("tel:+1"), bar))},
        {activate("icb-except"),
         many,
         incoming(rule("a", only("tel:+1"), allow) + rule("icb-except-others", others, bar)),
         {.exceptStyle = ExceptStyle::Pair}},
        {activate("icb-except", list), pair(off, "tel:+1"), pair("", "tel:+15550109")},
        {deactivate("icb-except"), pair("", "tel:+1"), pair(off, "tel:+1")},
        {deactivate("icb-except", {.erase = true}), pair("", "tel:+1"), incoming("")},
        {deactivate("icb-except", {.erase = true}),
         pair("", "tel:+1"),
         pair(off, "tel:+1"),
         {.erasedList = ErasedList::Stays}},
    });
}

TEST(Editing, RefusesOnlyWhatWouldHaveNoEffect) {
    const auto cfu = rule("u", "", toOne);
    const auto atNight = rule("x", night, allow);
    expectEdits({
        {activate("ocb-intl"), outgoing(rule("x", "<international/>", allow)),
         "Rejected: activating ocb-intl would have no effect: the rule \"x\""},
        {activate("icb-from", {.identities = Strings{"+1"}}), incoming(rule("x", only("tel:+1"), allow)), "Rejected"},
        {activate("ocb"), outgoing(atNight), outgoing(atNight + rule("ocb", "", bar))},
        {activate("cfb", nine), diversion(cfu), diversion(cfu + rule("cfb", busy, toNine))},
    });
}

TEST(Editing, SpellsNumbersAsTheServerDoes) {
    const auto sip = rule("b", busy, to("sip:+2@ims.example;user=phone"));
    const auto tel = rule("c", noAnswer, toOne);
    const Policy home{.homeDomain = "ims.example"};
    expectEdits({
        {activate("cfu", nine), diversion(sip),
         diversion(sip + rule("cfu", "", to("sip:+15550109@ims.example;user=phone"))), home},
        {activate("cfu", nine), diversion(sip + tel), diversion(sip + tel + rule("cfu", "", toNine)), home},
        {activate("cfu", {.target = "tel:+15550109"}), diversion(sip), diversion(sip + rule("cfu", "", toNine)), home},
        {activate("cfu", {.target = "sip:a@b?x=<&>"}), "", diversion(rule("cfu", "", to("sip:a@b?x=&lt;&amp;&gt;")))},
    });
}

TEST(Editing, AGroupDoesNotDropItsTimerInSilence) {
    expectEdits({{activate("conditional-forwarding", {.timer = 10}), diversion(rule("b", busy, toOne)),
                  "InvalidArgs: cfnr needs a target"}});
}

TEST(Editing, APairDoesNotTakeOverAnotherList) {
    const auto foreign = rule("f", only("tel:+1"), allow);
    const auto request = activate("icb-except", {.identities = Strings{"tel:+15550109"}});
    const auto ours = rule("a", only("tel:+15550109"), allow);
    expectEdits({{request, incoming(foreign + rule("a", only("tel:+2"), allow) + rule("b", others, bar)),
                  incoming(foreign + ours + rule("b", others, bar))},
                 {request,
                  incoming(rule("a", allBut("tel:+2"), bar) + foreign),
                  incoming(ours + rule("icb-except-others", others, bar) + foreign),
                  {.exceptStyle = ExceptStyle::Pair}}});
}

TEST(Editing, RulesThatAllowCanDefeatBarringTogether) {
    const auto first = rule("f", only("tel:+1"), allow);
    expectEdits({{activate("icb-except", {.identities = Strings{"tel:+2"}}),
                  incoming(first + rule("g", allBut("tel:+1"), allow)), "Rejected"},
                 {activate("icb-from", {.identities = Strings{"tel:+1", "tel:+2"}}),
                  incoming(first + rule("g", only("tel:+2"), allow)), "Rejected"}});
}

} // namespace xcapclient::simservs::sample
