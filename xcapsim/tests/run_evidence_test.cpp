#include "common/error.hpp"
#include "common/file.hpp"
#include "conformance_fixture.hpp"
#include "net/encodings.hpp"
#include "net/xml.hpp"
#include "run/command.hpp"
#include "run/evidence/html.hpp"
#include "run/evidence/junit.hpp"

#include <gtest/gtest.h>
#include <libxml/xpath.h>

#include <filesystem>
#include <fstream>

namespace xcapsim::run::evidence {
namespace {

/// The value of an XPath expression in a report, which must be well-formed.
std::string valueIn(std::string_view report, const std::string& expression) {
    const xml::Document document(report.substr(report.find('\n') + 1));
    auto* context = xmlXPathNewContext(document.root()->doc);
    auto* result = xmlXPathEval(xml::chars("string(" + expression + ')'), context);
    std::string value(result != nullptr ? xml::view(result->stringval) : "bad expression");
    xmlXPathFreeObject(result);
    xmlXPathFreeContext(context);
    return value;
}

class EvidenceTest : public testing::Test {
protected:
    EvidenceTest() {
        std::filesystem::create_directory(folder);
        step.messages.push_back({.time = bench.began + std::chrono::milliseconds(7),
                                 .request = {.method = "PUT", .target = "/simservs.xml", .peer = "192.0.2.2:5"}});
    }
    ~EvidenceTest() override { std::filesystem::remove_all(folder); }

    Message& message() { return step.messages.front(); }
    Record record() const {
        return recordOf(bench, std::vector{CaseResult{&conformance::caseNumbered("8.1"), {step}}});
    }
    std::string html() const { return htmlPage(record()); }
    std::string junit() const { return junitXml(record()); }
    bool shows(std::string_view text) const { return (html() + junit()).find(text) != std::string::npos; }

    // 2001-09-09 01:46:40 UTC
    Bench bench{.began = std::chrono::system_clock::from_time_t(1'000'000'000), .subscriber = defaultSubscriber()};
    StepResult step{.step = "activation", .requests = 1};
    std::string folder = testing::TempDir() + "xcapsim-evidence-" + std::to_string(getpid());
};

TEST_F(EvidenceTest, ARunWithCurlIsFiledInBothFormats) {
    // It switches on when asked to switch off, and shows its password when it fails.
    const std::string ue = R"sh(ue() {
        curl -sf --noproxy '*' --digest -u "$XCAPSIM_IMPI:Circle-Of-Life" -A Handset/7 -X PUT -d '"true"' \
            -H 'Content-Type: application/xcap-att+xml' \
            "$XCAPSIM_ROOT/simservs.ngn.etsi.org/users/$XCAPSIM_XUI/simservs.xml/~~/simservs/originating-identity-presentation/@active"
        [ "$1" = activate ] || { echo tried Circle-Of-Life; false; }
    }; ue)sh";
    std::ofstream(folder + "/r.xml") << "an earlier run";
    testing::internal::CaptureStdout();
    EXPECT_EQ(runCases({.network = {.auth = "digest", .digestPassword = "Circle-Of-Life"},
                        .cases = {"8.1"},
                        .trigger = ue,
                        .settleSeconds = 0,
                        .junitFile = folder + "/r.xml",
                        .reportFile = folder + "/r.html"}),
              1);
    const auto printed = testing::internal::GetCapturedStdout();
    const auto page = readWholeFile(folder + "/r.html");
    EXPECT_EQ(valueIn(page, "//tr[th='User-Agent']/td"), "Handset/7");
    EXPECT_EQ(valueIn(page, "//tr[th='Authentication']/td"), "HTTP Digest");
    EXPECT_EQ(valueIn(page, "//section[@class='step fail']/h3"), "8.1, deactivation fail");
    EXPECT_EQ(valueIn(page, "count(//svg/a)"), "4");
    EXPECT_EQ(valueIn(page, "count(//a[not(substring(@href, 2) = //@id)] | //@src | //script | //link)"), "0");
    EXPECT_EQ(valueIn(page, "//del"), "-   <originating-identity-presentation active=\"false\"/>\n");
    EXPECT_EQ(valueIn(page, "//ins"), "+   <originating-identity-presentation active=\"true\"/>\n");

    const auto verdicts = readWholeFile(folder + "/r.xml");
    EXPECT_EQ(valueIn(verdicts, "//testsuite/properties/*[@name='user-agent']/@value"), "Handset/7");
    EXPECT_EQ(valueIn(verdicts, "//testsuite/@failures"), "1");
    EXPECT_TRUE(valueIn(verdicts, "//failure/@message").starts_with("deactivation, document: "));
    EXPECT_TRUE(valueIn(verdicts, "//failure/@message").ends_with("tried ***"));
    EXPECT_NE(valueIn(verdicts, "//system-out").find("> \"true\"\n< 200 OK\n"), std::string::npos);
    EXPECT_EQ((printed + page + verdicts).find("Circle"), std::string::npos);
}

TEST_F(EvidenceTest, ABadPathLeavesTheOtherReportAsItWas) {
    const auto path = folder + "/r.html";
    std::ofstream(path) << "filed";
    EXPECT_THROW(runCases({.cases = {"8.1"}, .junitFile = folder + "/no/r.xml", .reportFile = path}), UsageError);
    EXPECT_THROW(runCases({.cases = {"8.1"}, .junitFile = folder + "/./r.html", .reportFile = path}), UsageError);
    EXPECT_EQ(readWholeFile(path), "filed");
}

TEST_F(EvidenceTest, AWarningMarksItsMessageAndFailsNothing) {
    step.findings = {{Severity::Warning, "request", "odd", "harmful, but not forbidden", 0}};
    EXPECT_EQ(valueIn(html(), "//div[@class='exchange warning']//small"), "01:46:40.007, from 192.0.2.2:5, case 8.1");
    EXPECT_EQ(valueIn(html(), "//svg/a/@class"), "warning");
    EXPECT_EQ(valueIn(html(), "//h1/span"), "pass");
    EXPECT_EQ(valueIn(junit(), "//testcase//*[@name='warning']/@value"),
              "activation, request: odd (harmful, but not forbidden), exchange 1");
    EXPECT_EQ(valueIn(junit(), "count(//failure | //error)"), "0");
}

TEST_F(EvidenceTest, SaysWhatIsMissing) {
    bench.cases = {&conformance::caseNumbered("8.1"), &conformance::caseNumbered("8.2")};
    step.requests = 4;
    step.findings = {{Severity::Inconclusive, "trigger", "the run was interrupted", "", 3}};
    EXPECT_EQ(valueIn(html(), "//tr[th='Interrupted before']/td"), "8.2");
    EXPECT_TRUE(shows("1 inconclusive, 1 not run"));
    EXPECT_TRUE(shows("Not shown: 3 exchanges"));
    EXPECT_EQ(valueIn(junit(), "//error/@message"), "activation, trigger: the run was interrupted");
}

TEST_F(EvidenceTest, WhateverTheUeSentStaysText) {
    const std::string sent = "</pre><script>\"&]]>\x1b\xff\xef\xbf\xbf\xe2\x80\xae\xe2\x80\xac";
    message().request = {.method = sent, .target = sent, .body = sent};
    message().request.headers.add("User-Agent", sent);
    message().request.headers.add(sent, sent);
    message().response.note = step.action = step.after = sent;
    step.findings = {{Severity::Failure, "request", sent, "", 0}};
    const std::string shown = "</pre><script>\"&]]>\\u001b\uFFFD\\uffff\\u202e\\u202c";
    EXPECT_EQ(valueIn(html(), "count(//script)"), "0");
    EXPECT_EQ(valueIn(html(), "//tr[th='User-Agent']/td"), shown);
    EXPECT_EQ(valueIn(html(), "//samp"), shown);
    EXPECT_EQ(valueIn(junit(), "//failure/@message"), "activation, request: " + shown);
}

TEST_F(EvidenceTest, ABarringPasswordIsNowhere) {
    message().request.target = "/users/sip%3Aann%3A9753%40example.org/simservs.xml";
    message().request.headers.add("Authorization", "Digest uri=\"" + message().request.target + '"');
    message().request.headers.add("X-3GPP-Intended-Identity", "\"sip:ann:9753@example.org\"");
    message().request.method = "POST";
    message().request.body = "<password-change><new-password>9753</new-password></password-change>";
    step.after = "<target>sip:ann:9753@example.org</target>";
    step.findings = {{Severity::Failure, "request", "sips:ann:9753@example.org is a stranger"}};
    EXPECT_FALSE(shows("9753"));
    EXPECT_TRUE(shows("POST /users/sip%3Aann%3A***%40example.org/simservs.xml"));
}

TEST_F(EvidenceTest, EncodedBodiesCanBeRead) {
    message().response.headers.add("Content-Encoding", "gzip");
    message().response.body = gzipped(inUtf16("<a>Zoë</a>"));
    EXPECT_TRUE(valueIn(html(), "//samp").ends_with("<a>Zoë</a>\n"));
}

TEST_F(EvidenceTest, ALongStepIsCutIntoPicturesThatFitAPage) {
    step.messages.resize(40, Message(message()));
    EXPECT_EQ(valueIn(html(), "count(//svg)"), "3");
    EXPECT_EQ(valueIn(html(), "count(//svg/a)"), "40");
}

TEST(EvidenceMask, HidesCredentialsHoweverTheyAreWritten) {
    const Mask mask(defaultSubscriber(), "", {});
    const auto masked = [&mask](const char* value) { return mask.header({"authorization", value}, Server::Bsf); };
    EXPECT_EQ(masked(R"(Digest nonce="n", response="6629fae4", nc=1)"), R"(Digest nonce="n", response="***", nc=1)");
    EXPECT_EQ(masked("digest RESPONSE = 6629fae4,nc=1"), "digest RESPONSE = ***,nc=1");
    EXPECT_EQ(masked(R"(Digest response="6629fae4)"), R"(Digest response="***)");
    EXPECT_EQ(masked(R"(Digest nonce="", response="")"), R"(Digest nonce="", response="")");
    EXPECT_EQ(masked("Basic QWxhZGRpbjpvcGVuIHNlc2FtZQ=="), "Basic ***");
    EXPECT_EQ(masked("QWxhZGRpbjpvcGVuIHNlc2FtZQ=="), "***");
    EXPECT_EQ(mask.header({"Authentication-Info", R"(rspauth="ab", nc=1)"}, Server::Xcap), R"(rspauth="***", nc=1)");
}

TEST(EvidenceMask, HidesTheRunsSecretsAndNoMore) {
    auto subscriber = defaultSubscriber();
    subscriber.digestPassword = "own";
    const Mask mask(subscriber, "pw", std::vector<std::string>{"barring-password=1234"});
    // K and OPc of TS 35.207 set 1.
    EXPECT_EQ(mask.text("0x465B5CE8B199B49FAA5F0A2EE238A6BC cd63cb71954a9f4e48a5994e37a02baf"), "0x*** ***");
    EXPECT_EQ(mask.text("barring-password=1234, pw, own"), "barring-password=***, ***, ***");
    const std::string harmless = "sip:001010123456789@example.org:5060 sip:example.org:5060/a@b upward";
    EXPECT_EQ(mask.text(harmless), harmless);
}

TEST(EvidenceMask, HidesAChallengeOfTheTestAlgorithm) {
    auto subscriber = defaultSubscriber();
    subscriber.algorithm = Algorithm::Xor;
    EXPECT_EQ(Mask(subscriber, "", {}).header({"Authorization", "Digest nonce=a, cnonce=b, auts=c"}, Server::Bsf),
              "Digest nonce=***, cnonce=b, auts=***");
}

TEST(EvidenceChange, IndentingAndRepeatedNamespacesAreNoChange) {
    std::string listing;
    for (const auto& [change, text] : changeBetween("<a>\n\t<b/> <c/>\n</a>", "<a><c/><d>1</d></a>")) {
        listing += static_cast<char>(change) + text + '\n';
    }
    EXPECT_EQ(listing, " <a>\n-  <b/>\n   <c/>\n+  <d>1</d>\n </a>\n");
    EXPECT_EQ(changeBetween("<a xmlns='u:a'><b/></a>", "<a xmlns='u:a'><b xmlns='u:a'>\n </b></a>").size(), 3U);
    EXPECT_EQ(changeBetween("<a xmlns='u:a'><b/></a>", "<a xmlns='u:a'><b xmlns='u:b'/></a>").size(), 4U);
    EXPECT_TRUE(changeBetween("", "").empty());
    EXPECT_EQ(changeBetween("<a/>", "").at(0).change, LineChange::Removed);
}

TEST(EvidenceChange, AHugeDocumentLosesNoLine) {
    const auto many = [](const std::string& element) {
        std::string text;
        for (int count = 0; count < 3000; ++count) {
            text += element;
        }
        return text;
    };
    const auto counts = [](const std::string& before, const std::string& after) {
        std::map<char, int> lines;
        for (const auto& line : changeBetween("<a>" + before + "</a>", "<a>" + after + "</a>")) {
            ++lines[static_cast<char>(line.change)];
        }
        return lines;
    };
    EXPECT_EQ(counts(many("<b/>"), many("<c/>")), (std::map<char, int>{{' ', 2}, {'-', 3000}, {'+', 3000}}));
    EXPECT_EQ(counts(many("<b/>"), many("<b/>") + "<b/>"), (std::map<char, int>{{' ', 3002}, {'+', 1}}));
}

} // namespace
} // namespace xcapsim::run::evidence
