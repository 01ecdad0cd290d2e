#include "http/failure_of.hpp"
#include "write/change.hpp"
#include "write/transaction.hpp"
#include "xcap/scripted_session.hpp"

#include <gmock/gmock.h>

namespace xcapclient::write {

using testing::AllOf;
using testing::HasSubstr;
using testing::Not;
using testing::StartsWith;

/// The procedure of a change, request by request. Unless a test says otherwise, it switches cfb off.
class Writing : public testing::Test {
protected:
    using Turn = xcap::ScriptedSession::Turn;
    static constexpr int lost = 0;

    static std::string rule(std::string_view condition, bool live, std::string_view target = "tel:+15550001") {
        return fmt::format("<cp:rule id='{0}'><cp:conditions>{1}<{0}/></cp:conditions><cp:actions><forward-to><target>"
                           "{2}</target></forward-to></cp:actions></cp:rule>",
                           condition, live ? "" : "<rule-deactivated/>", target);
    }
    static std::string document(std::string_view rules, std::string_view more = "") {
        return fmt::format("<simservs xmlns='http://uri.etsi.org/ngn/params/xml/simservs/xcap' "
                           "xmlns:cp='urn:ietf:params:xml:ns:common-policy'><communication-diversion active='true'>"
                           "<cp:ruleset>{}</cp:ruleset></communication-diversion>{}</simservs>",
                           rules, more);
    }
    /// One character stands for a strong ETag, and none for none.
    static std::vector<http::Header> tag(std::string_view etag) {
        return {{"ETag", etag.size() == 1 ? fmt::format("\"{}\"", etag) : std::string(etag)}};
    }
    static Turn get(const std::string& body, std::string_view etag) {
        return {http::Method::Get, {200, tag(etag), body}};
    }
    static Turn failedGet(int status) { return {http::Method::Get, {status}}; }
    static Turn put(int status, std::string_view etag = "", const std::string& body = "") {
        return {http::Method::Put, {status, tag(etag), body}};
    }

    /// "changed", "unchanged", or the error. The script must be used up.
    std::string run(std::deque<Turn> script, std::string_view service = "cfb") {
        session.script = std::move(script);
        session.seen.clear();
        bool changed = false;
        const auto failure = http::failureOf([this, service, &changed] {
            xcap::Remote remote(session, http::Url::parse("http://x"), {"sip:a@d"});
            Change change(
                simservs::Request::make(options.rule ? Action::Activate : Action::Deactivate, service, options), {},
                habits);
            const Context context(std::chrono::seconds(60));
            Transaction transaction(remote, Snapshot::parse(remote.readAgain(context), remote, {}), change, habits,
                                    policy, PasswordGuard(options.password), context);
            changed = change.report(transaction.run()).subject.changed.value();
        });
        EXPECT_TRUE(session.script.empty()) << failure;
        return failure != "no failure" ? failure : (changed ? "changed" : "unchanged");
    }
    [[nodiscard]] std::string target(std::size_t index) const { return session.seen.at(index).url.target; }
    [[nodiscard]] std::string body(std::size_t index) const { return session.seen.at(index).body; }
    [[nodiscard]] std::string ifMatch(std::size_t index) const { return session.header(index, "If-Match"); }

    const std::string cfnr = rule("no-answer", true);
    const std::string on = document(rule("busy", true) + cfnr);
    const std::string off = document(rule("busy", false) + cfnr);
    xcap::ScriptedSession session;
    Options options;
    WritePolicy policy{.patience = {}}; ///< one read is enough, unless a test says otherwise
    Habits habits;
};

TEST_F(Writing, IsReadWriteReadOrOnlyARead) {
    EXPECT_EQ(run({get(on, "1"), put(200, "2"), get(off, "2")}), "changed");
    EXPECT_THAT(target(1), HasSubstr("/cp:ruleset/cp:rule%5B@id=%22busy%22%5D?xmlns(cp="));
    EXPECT_EQ(ifMatch(1), "\"1\"");
    EXPECT_EQ(run({get(off, "2")}), "unchanged");
    policy.verify = false;
    EXPECT_EQ(run({get(on, "1"), put(204)}), "changed");
}

class WritingOwnRule : public Writing {
protected:
    WritingOwnRule() {
        options = {.target = "tel:+15550009",
                   .rule = "trip",
                   .start = "2099-01-01T00:00:00Z",
                   .end = "2099-01-15T08:00:00+01:00"};
    }
    static std::string trip(std::string_view times, std::string_view marker = "") {
        return fmt::format(
            "<cp:rule id='trip'><cp:conditions>{}<cp:validity>{}</cp:validity></cp:conditions><cp:actions>"
            "<forward-to><target>tel:+15550009</target></forward-to></cp:actions></cp:rule>",
            marker, times);
    }
    static Turn remove(int status, std::string_view etag = "") { return {http::Method::Delete, {status, tag(etag)}}; }

    const std::string from = "<cp:from>2098-12-31T19:00:00.000-05:00</cp:from>";
    const std::string until = "<cp:until>2099-01-15T07:00:00.000Z</cp:until>";
    const std::string before = document(cfnr);
    const std::string refusal =
        "<xcap-error xmlns='urn:ietf:params:xml:ns:xcap-error'><constraint-failure phrase='no'/></xcap-error>";
};

TEST_F(WritingOwnRule, TakesRespeltTimes) {
    const auto stored = document(cfnr + trip(from + until));
    EXPECT_EQ(run({get(before, "1"), put(201, "2"), get(stored, "2")}, "cfu"), "changed");
    EXPECT_EQ(run({get(stored, "2")}, "cfu"), "unchanged");
}

TEST_F(WritingOwnRule, NamesTheConditionsThatWereRefused) {
    EXPECT_THAT(run({get(before, "1"), put(409, "", refusal)}, "cfu"),
                AllOf(StartsWith("NotProvisioned"), HasSubstr("validity")));
}

TEST_F(WritingOwnRule, TakesBackARuleThatLostItsEnd) {
    const auto endless = document(cfnr + trip(from));
    EXPECT_THAT(run({get(before, "1"), put(201, "2"), get(endless, "2"), remove(200, "3"), get(before, "3")}, "cfu"),
                AllOf(StartsWith("Rejected"), HasSubstr("its end")));
    EXPECT_THAT(run({get(before, "1"),
                     put(201, "2"),
                     get(endless, "2"),
                     {http::Method::Delete, {409, {}, refusal}},
                     put(200, "3"),
                     get(document(cfnr + trip(from, "<rule-deactivated/>")), "3")},
                    "cfu"),
                AllOf(StartsWith("Unconfirmed"), HasSubstr("its end"), HasSubstr("rule/trip is inactive")));
}

TEST_F(Writing, After412EditsTheOtherDevicesDocument) {
    EXPECT_EQ(run({get(on, "1"), put(412), get(document(rule("busy", true, "tel:+15559999")), "2"), put(200, "3"),
                   get(document(rule("busy", false, "tel:+15559999")), "3")}),
              "changed");
    EXPECT_EQ(ifMatch(3), "\"2\"");
    EXPECT_THAT(body(3), HasSubstr("tel:+15559999"));
}

TEST_F(Writing, TriesTheStrongSpellingOfAWeakEtag) {
    EXPECT_EQ(run({get(on, "W/\"1\""), put(412), get(on, "W/\"1\""), put(200), get(off, "W/\"2\"")}), "changed");
    EXPECT_EQ(ifMatch(1), "W/\"1\"");
    EXPECT_EQ(ifMatch(3), "\"1\"");
}

TEST_F(Writing, TriesOtherFormsAndRemembersTheOneThatWorked) {
    EXPECT_EQ(run({get(on, "1"), put(405), get(on, "1"), put(200, "2"), get(off, "2")}), "changed");
    EXPECT_EQ(run({get(on, "3"), put(200, "4"), get(off, "4")}), "changed");
    EXPECT_THAT(target(1), testing::EndsWith("/simservs/communication-diversion"));
}

TEST_F(Writing, ReportsTheFirstRefusalAndWritesNoDocumentWithoutAnEtag) {
    // The last write is the third again, without the prefixes in its selector.
    EXPECT_THAT(
        run({get(on, ""), put(415), get(on, ""), put(400), get(on, ""), put(400), get(on, ""), put(400), get(on, "")}),
        AllOf(StartsWith("Rejected"), HasSubstr("415"), HasSubstr("no ETag")));
}

TEST_F(Writing, StopsAt403AndAtAnOperatorsReason) {
    EXPECT_THAT(run({get(on, "1"), put(403)}), StartsWith("Forbidden"));
    EXPECT_THAT(run({get(on, "1"), put(409, "", "<xcap-error><constraint-failure phrase='No'/></xcap-error>")}),
                AllOf(StartsWith("Rejected"), HasSubstr("\"No\"")));
}

TEST_F(Writing, UndoesTheStartOfASequenceOrSaysWhatStands) {
    policy.pinned = Form::Rule;
    EXPECT_THAT(
        run({get(on, "1"), put(200, "2"), put(403), get(off, "2"), put(200, "3"), get(on, "3")}, "all-forwarding"),
        StartsWith("Forbidden"));
    EXPECT_THAT(body(4), AllOf(HasSubstr("busy"), Not(HasSubstr("rule-deactivated"))));
    EXPECT_THAT(run({get(on, "1"), put(200, "2"), put(403), get(off, "2"), put(403)}, "all-forwarding"),
                AllOf(StartsWith("Unconfirmed"), HasSubstr("cfb is inactive")));
}

TEST_F(Writing, DecidesFromTheDocumentAfterNoReplyOr5xx) {
    for (const int status : {lost, 500, 503}) {
        EXPECT_EQ(run({get(on, "1"), put(status), get(off, "2")}), "changed");
    }
    EXPECT_EQ(run({get(on, "1"), put(lost), get(on, "1"), put(412), get(off, "2")}), "changed");
    EXPECT_EQ(ifMatch(3), "\"1\"");
    EXPECT_THAT(run({get(on, "1"), put(503), get(on, "1"), put(503), get(on, "1")}), StartsWith("Unreachable"));
    EXPECT_THAT(run({get(on, "1"), put(lost), get(on, "1"), put(lost), get(on, "1")}), StartsWith("Unconfirmed"));
    EXPECT_THAT(run({get(on, "1"), put(200), failedGet(lost), failedGet(503), failedGet(lost)}),
                StartsWith("Unconfirmed"));
}

TEST_F(Writing, AYesIsNotBelieved) {
    EXPECT_THAT(run({get(on, "1"), put(200, "2"), get(on, "2"), put(200, "3"), get(on, "3")}),
                StartsWith("Unconfirmed"));
    EXPECT_NE(target(1), target(3));
    const auto garbled = document(rule("busy", true, "tel:+4400") + cfnr);
    EXPECT_THAT(run({get(on, "1"), put(200, "2"), get(garbled, "2"), put(200, "3"), get(garbled, "3")}),
                StartsWith("Unconfirmed"));
}

TEST_F(Writing, ARespeltNumberAndAnotherDevicesChangeAreLeft) {
    const auto stored = document(rule("busy", false, "sip:+15550001@d;user=phone") + rule("no-answer", false));
    EXPECT_EQ(run({get(on, "1"), put(200, "2"), get(stored, "3")}), "changed");
}

TEST_F(Writing, RisksTheBarringPasswordOnce) {
    const auto barred =
        document("", "<outgoing-communication-barring><cp:ruleset><cp:rule id='b'><cp:actions><allow>"
                     "false</allow></cp:actions></cp:rule></cp:ruleset></outgoing-communication-barring>");
    const auto carried = [this] {
        return std::ranges::count_if(session.seen, [](const auto& each) { return each.shownTarget.has_value(); });
    };
    options.password = Secret("1234");
    for (const int status : {409, 503, lost}) {
        EXPECT_NE(run({get(barred, "1"), put(status), get(barred, "1")}, "ocb"), "changed");
        EXPECT_EQ(carried(), 1);
    }
    // It goes on without a password that the server may not expect. If that was not the cause, the form was.
    const auto needed = put(409, "", "<xcap-error><extension><password-required/></extension></xcap-error>");
    std::string lastForm;
    habits = {};
    for (const int status : {400, 404, 500}) {
        EXPECT_THAT(run({get(barred, "1"), put(status), get(barred, "1"), needed}, "ocb"), StartsWith("Rejected"));
        EXPECT_EQ(carried(), 1);
        EXPECT_NE(target(3), lastForm);
        lastForm = target(3);
    }
}

TEST_F(Writing, ReadsBackUnderTheIdentityThatItWroteTo) {
    EXPECT_EQ(run({get(on, "1"), put(200, "2"), failedGet(404), get(off, "2")}), "changed");
    EXPECT_EQ(target(3), target(0));
}

TEST_F(Writing, KeepsWhatAnotherDeviceDidToTheRuleWhileAReplyWasLost) {
    const auto theirs = document(rule("busy", true, "tel:+15559999") + cfnr);
    EXPECT_EQ(run({get(on, "1"), put(lost), get(theirs, "2"), put(200, "3"),
                   get(document(rule("busy", false, "tel:+15559999") + cfnr), "3")}),
              "changed");
    EXPECT_THAT(body(3), HasSubstr("tel:+15559999"));
    EXPECT_THAT(run({get(on, "1"), put(lost), get(theirs, "2"), put(403)}), StartsWith("Unconfirmed"));
}

TEST_F(Writing, KeepsWhatAnotherDeviceAddedOutsideTheServices) {
    const std::string added = "<v:x xmlns:v='urn:v'/>";
    const auto swapped = get(document(cfnr + rule("busy", false), added), "3");
    EXPECT_EQ(run({get(on, "1"), put(200, "2"), swapped, put(405), swapped, put(405), swapped, put(200, "4"),
                   get(document(rule("busy", false) + cfnr, added), "4")}),
              "changed");
    EXPECT_THAT(target(7), testing::EndsWith("simservs.xml"));
    EXPECT_THAT(body(7), HasSubstr("urn:v"));
}

TEST_F(Writing, AChangeThatAnotherDeviceBuiltOnIsNotHidden) {
    const auto shared = get(document(rule("busy", false, "tel:+15559999") + cfnr), "3");
    EXPECT_EQ(run({get(on, "1"), put(200, "2"), shared}), "changed");
    policy.pinned = Form::Rule;
    EXPECT_THAT(run({get(on, "1"), put(200, "2"), put(403), shared}, "all-forwarding"),
                AllOf(StartsWith("Unconfirmed"), HasSubstr("cfb is inactive")));
}

TEST_F(Writing, AWriteWithoutAReplyDoesNotClaimTheEarlierOnes) {
    policy.pinned = Form::Rule;
    const auto theirs = document(rule("busy", false, "tel:+15559999") + rule("no-answer", false));
    EXPECT_EQ(run({get(on, "1"), put(200, "2"), put(504), get(theirs, "4")}, "all-forwarding"), "changed");
}

TEST_F(Writing, AGarbledWriteIsNotBlamedOnAnotherDevice) {
    const auto garbled = document(rule("busy", true, "tel:+4400") + cfnr);
    EXPECT_THAT(run({get(on, "1"), put(200, "2"), get(garbled, "3"), put(200, "4"), get(garbled, "4"), put(200, "5"),
                     get(garbled, "5")}),
                StartsWith("Unconfirmed"));
}

TEST_F(Writing, WaitsForALaggingReplicaWithoutWritingAgain) {
    EXPECT_EQ(run({get(on, "1"), put(200, "2"), get(on, "1"), get(on, "1"), get(off, "2")}), "changed");
    EXPECT_EQ(run({get(on, "1"), put(200), get(on, "1"), get(on, "1"), get(off, "2")}), "changed");
    EXPECT_EQ(run({get(on, ""), put(200), get(on, ""), get(on, ""), get(off, "")}), "changed");
    policy.patience = std::chrono::minutes(1);
    EXPECT_EQ(run({get(on, "1"), put(200, "1"), get(on, "1"), get(on, "1"), get(off, "1")}), "changed");
}

TEST_F(Writing, WaitsForTheLastWriteOfASequence) {
    policy.pinned = Form::Rule;
    const auto allOff = document(rule("busy", false) + rule("no-answer", false));
    EXPECT_EQ(run({get(on, "1"), put(200, "2"), put(200, "3"), get(on, "1"), get(off, "2"), get(allOff, "3")},
                  "all-forwarding"),
              "changed");
    EXPECT_EQ(run({get(on, ""), put(200), put(200), get(on, ""), get(off, ""), get(allOff, "")}, "all-forwarding"),
              "changed");
}

TEST_F(Writing, IsUnconfirmedWhereTheWriteRepeatsTheEtagAndNothingChanges) {
    EXPECT_THAT(run({get(on, "1"), put(200, "1"), get(on, "1"), put(200, "1"), get(on, "1")}),
                StartsWith("Unconfirmed"));
}

TEST_F(Writing, OwnsAWriteThatShowsLateAfterAnErrorStatus) {
    for (const int status : {lost, 500, 503}) {
        EXPECT_EQ(run({get(on, "1"), put(status), get(on, "1"), put(412), get(on, "1"), put(412), get(off, "2")}),
                  "changed");
    }
    EXPECT_THAT(run({get(on, "1"), put(503), get(on, "1"), put(412), get(on, "1"), put(403)}),
                StartsWith("Unconfirmed"));
    policy.patience = std::chrono::minutes(1);
    EXPECT_EQ(run({get(on, "1"), put(503), get(on, "1"), put(503), get(on, "1"), get(on, "1"), get(off, "2")}),
              "changed");
}

TEST_F(Writing, DoesNotBelieveAReadFromBeforeAnUnconfirmedWrite) {
    EXPECT_THAT(run({get(on, "1"), put(200, "2"), failedGet(403)}), StartsWith("Unconfirmed"));
    // Whatever ETag 1 says, it is no longer the server's document.
    EXPECT_EQ(run({get(off, "1"), get(on, "2"), put(200, "3"), get(off, "3")}), "changed");
}

TEST_F(Writing, OwnsAWriteThatWasStoredInSpiteOfA500WhereNoEtagRulesThatOut) {
    const auto allOff = document(rule("busy", false) + rule("no-answer", false));
    EXPECT_EQ(run({get(on, ""), put(500), get(on, ""), put(200), put(403), get(allOff, "")}, "all-forwarding"),
              "changed");
}

TEST_F(Writing, RemembersRefusedFormsAfterAFailure) {
    EXPECT_THAT(run({get(on, "1"), put(405), get(on, "1"), put(405), get(on, "1"), put(405), failedGet(403)}),
                StartsWith("Forbidden"));
    EXPECT_EQ(run({get(on, "1"), put(200, "2"), get(off, "2")}), "changed");
    EXPECT_THAT(target(1), testing::EndsWith("simservs.xml"));
}

} // namespace xcapclient::write
