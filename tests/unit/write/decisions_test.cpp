// The write engine's pure decisions, as tables. The rows follow "If the server..." in docs/promise.md.
#include "simservs/documents.hpp"
#include "write/raw_access.hpp"
#include "write/server_state.hpp"
#include "write/verdict.hpp"

#include <gtest/gtest.h>

namespace xcapclient::write {

TEST(Classify, GivesEachReplyItsVerdict) {
    using enum Verdict;
    const auto conflict = [](const char* condition, const char* phrase) {
        return xcap::Reply{.status = 409, .condition = condition, .phrase = phrase};
    };
    const WriteFacts plain;
    const WriteFacts withPassword{.carriedPassword = true};
    const WriteFacts withProvenPassword{.carriedPassword = true, .passwordProven = true};
    const WriteFacts withRequiredPassword{.carriedPassword = true, .passwordRequired = true};
    const WriteFacts withoutRequiredPassword{.passwordRequired = true};
    const std::vector<std::tuple<xcap::Reply, WriteFacts, Verdict>> table{
        {{200}, plain, Accepted},
        {{201}, plain, Accepted},
        {{204}, withPassword, Accepted},
        {{412}, plain, Conflict},
        {{0}, plain, Unanswered},
        {{502}, plain, Unanswered},
        {{503}, withPassword, Unanswered},
        {{504}, plain, Unanswered},
        {{400}, plain, FormRefused},
        {{404}, plain, FormRefused},
        {{405}, withPassword, FormRefused},
        {{415}, plain, FormRefused},
        {{500}, plain, FormRefused},
        {{501}, plain, FormRefused},
        {conflict("no-parent", "Why"), plain, FormRefused},
        {conflict("constraint-failure", ""), plain, FormRefused},
        {conflict("constraint-failure", "Not that number"), plain, ContentRefused},
        {conflict("constraint-failure", "Not that number"), withoutRequiredPassword, ContentRefused},
        {conflict("password-required", ""), plain, PasswordRefused},
        {conflict("constraint-failure", ""), withoutRequiredPassword, PasswordRefused},
        {{403}, withoutRequiredPassword, PasswordRefused},
        {{403}, withRequiredPassword, Forbidden},
        {{403}, plain, Forbidden},
        {{400}, withPassword, PasswordUnexpected},
        {{404}, withPassword, PasswordUnexpected},
        {{500}, withRequiredPassword, PasswordUnexpected},
        {{404}, withRequiredPassword, FormRefused},
        {{500}, withProvenPassword, FormRefused},
        {{302}, plain, Failed},
        {{410}, plain, Failed},
        {{507}, plain, Failed},
    };
    for (std::size_t row = 0; const auto& [reply, facts, verdict] : table) {
        EXPECT_EQ(classify(reply, facts), verdict) << "row " << row << ": " << reply.describe();
        ++row;
    }
}

// RFC 4825 8.2.1: the body is an AttValue of XML 1.0.
TEST(RawPut, SendsAnAttributeInQuotes) {
    EXPECT_EQ(raw::putOf("@a", "true").body, "\"true\"");
    EXPECT_EQ(raw::putOf("@a", "'true'").body, "'true'");
    EXPECT_EQ(raw::putOf("@a", "\"").body, "\"&quot;\"");
}

/// One rule is switched off by our write.
class Compare : public testing::Test {
protected:
    static DocumentPtr with(const std::string& marker, const std::string& target) {
        using namespace simservs::sample;
        return std::make_shared<simservs::IndexedDocument>(document(diversion(rule("b", marker + busy, to(target)))));
    }

    const DocumentPtr before = with("", "tel:+15550001");
    const DocumentPtr written = with("<rule-deactivated/>", "tel:+15550001");
    const DocumentPtr other = with("", "tel:+15550002");
    const PlannedWrite write{Form::Rule, simservs::Element::Diversion, {}, written->differences(*before), written};
    const Etag none;
};

TEST_F(Compare, TellsAStaleReadFromAWriteThatWasNotStored) {
    using enum Freshness;
    using enum Authors;
    struct Row {
        Etag first, reply;
        Snapshot read;
        Freshness freshness;
        Authors authors;
    };
    const std::vector<Row> table{
        {"1", "2", {written, "2"}, Current, OnlyWe},        {"1", "2", {written, "3"}, Current, AnotherToo},
        {"1", "2", {other, "3"}, Current, AnotherToo},      {"1", "2", {other, "2"}, Current, OnlyWe},
        {"1", "2", {before, "2"}, Current, OnlyWe},         {"1", "2", {before, "3"}, Current, AnotherToo},
        {"1", "2", {before, "1"}, Stale, Unknown},          {"W/\"1\"", "\"2\"", {before, "\"1\""}, Stale, Unknown},
        {"1", none, {before, "1"}, Stale, Unknown},         {"1", none, {before, "2"}, Current, Unknown},
        {"1", none, {written, "1"}, Current, Unknown},      {none, none, {before, none}, Stale, Unknown},
        {none, none, {other, none}, Current, Unknown},      {none, none, {written, none}, Current, Unknown},
        {"1", "1", {before, "1"}, StaleOrIgnored, Unknown}, {"1", "1", {written, "1"}, Current, Unknown},
    };
    for (std::size_t index = 0; const auto& row : table) {
        ServerState state({before, row.first});
        state.accepted(write, row.reply);
        const auto reading = compare(row.read, state);
        EXPECT_EQ(std::pair(reading.freshness, reading.authors), std::pair(row.freshness, row.authors))
            << "row " << index;
        ++index;
    }
}

TEST_F(Compare, BelievesNoReplacedEtagAlthoughTheOldContentMeansTheSame) {
    const auto respelt = with("", "sip:+15550001@d;user=phone");
    ServerState state({before, "1"});
    state.accepted({Form::Rule, simservs::Element::Diversion, {}, respelt->differences(*before), respelt}, "2");
    EXPECT_EQ(compare({before, "1"}, state).freshness, Freshness::Stale);
    EXPECT_EQ(compare({before, "2"}, state).freshness, Freshness::Current);
}

TEST_F(Compare, FindsAWriteThatWasStoredInSpiteOfItsReply) {
    struct Row {
        bool mayBeStored;
        DocumentPtr read;
        bool stored, asWritten;
    };
    const std::vector<Row> table{
        {true, before, false, false},  {true, written, true, true},  {true, other, true, false},
        {false, before, false, false}, {false, written, true, true}, {false, other, false, false},
    };
    for (std::size_t index = 0; const auto& row : table) {
        ServerState state({before, "1"});
        state.doubtful.push_back({write, before, row.mayBeStored});
        const auto reading = compare({row.read, "2"}, state);
        EXPECT_EQ(std::pair(reading.stored.has_value(), reading.storedAsWritten), std::pair(row.stored, row.asWritten))
            << "row " << index;
        ++index;
    }
}

} // namespace xcapclient::write
