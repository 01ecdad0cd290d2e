#include "net/catalogue.hpp"
#include "net/default_document.hpp"
#include "net/event_lines.hpp"
#include "net/replica.hpp"
#include "net_xcap_fixture.hpp"

#include <array>

namespace xcapsim {
namespace {

class XcapQuirkTest : public XcapServerTest {
protected:
    void quirk(std::string_view setting) { network.switches().enable(SwitchKind::Quirk, setting); }
    void fault(std::string_view setting) { network.switches().enable(SwitchKind::Fault, setting); }

    static std::string forwardingTo(const std::string& target) {
        return "<cp:rule id='cfu'><cp:actions><forward-to><target>" + target +
               "</target></forward-to></cp:actions></cp:rule>";
    }
    std::string storedTarget() {
        return send("GET", diversionRules + "cp:rule[@id='cfu']/cp:actions/*/target" + bindCp).body;
    }
    std::string firstRule() { return send("GET", diversionRules + "cp:rule[1]/@id" + bindCp).body; }

    const std::string cfuRule = diversionRules + "cp:rule[@id='cfu']" + bindCp;
    const std::string waitingActive = "simservs/communication-waiting/@active";
};

TEST_F(XcapQuirkTest, TakesOnlyOneForm) {
    const std::vector<std::array<std::string, 3>> forms = {
        {"only-document", "", defaultDocument()},
        {"only-service", "simservs/communication-waiting", "<communication-waiting/>"},
        {"only-rule", cfuRule, forwardingTo("tel:+1")},
        {"only-conditions", diversionRules + "cp:rule[2]/cp:conditions" + bindCp, "<cp:conditions/>"},
        {"only-attribute", waitingActive, "'true'"}};
    for (const auto& taken : forms) {
        network.load(defaultDocument());
        network.switches().clear();
        quirk(taken[0]);
        for (const auto& [name, selector, body] : forms) {
            EXPECT_EQ(send("PUT", selector, body).status, name == taken[0] ? 200 : 409) << taken[0] << ' ' << name;
        }
    }
}

TEST_F(XcapQuirkTest, JudgesOnlyWhatAWriteChanges) {
    for (const auto* name : {"sip-targets", "no-empty-target", "no-new-rules", "timer-refused"}) {
        quirk(name);
    }
    EXPECT_EQ(send("PUT", "", defaultDocument()).status, 200);
    EXPECT_EQ(refusal("PUT", cfuRule, forwardingTo("tel:+1")), "constraint-failure");
    EXPECT_EQ(send("PUT", cfuRule, forwardingTo("sip:+1@a;user=phone")).status, 200);
    EXPECT_EQ(refusal("PUT", cfuRule, forwardingTo("")), "constraint-failure");
    EXPECT_EQ(refusal("PUT", diversionRules + "cp:rule[6]" + bindCp, "<cp:rule id='a'/>"), "constraint-failure");
    EXPECT_EQ(refusal("PUT", "simservs/communication-diversion/NoReplyTimer", "<NoReplyTimer>5</NoReplyTimer>"),
              "constraint-failure");
}

TEST_F(XcapQuirkTest, SaysYesAndDoesSomethingElse) {
    fault("store-nothing=1");
    EXPECT_EQ(refusal("PUT", cfuRule, forwardingTo("tel:+12")), "200");
    quirk("respell-targets");
    quirk("reorder-rules");
    send("PUT", cfuRule, forwardingTo("tel:+12"));
    EXPECT_EQ(storedTarget(), "<target>sip:+12@ims.mnc001.mcc001.3gppnetwork.org;user=phone</target>");
    EXPECT_EQ(firstRule(), "\"cfnl\"");
    quirk("respell-targets=dashes");
    fault("reverse-rules");
    send("PUT", cfuRule, forwardingTo("tel:+12"));
    EXPECT_EQ(storedTarget(), "<target>tel:+1-2</target>");
    EXPECT_EQ(firstRule(), "\"cfu\"");
}

// `xcapsim list faults` promises these for every write.
TEST_F(XcapQuirkTest, DeletingTheDocumentIsAWriteToo) {
    fault("store-nothing=1");
    EXPECT_EQ(refusal("DELETE", ""), "200");
    fault("phrase");
    EXPECT_EQ(refusal("DELETE", ""), "constraint-failure");
}

TEST_F(XcapQuirkTest, MatchesAWeakTagOnlyIfToldTo) {
    quirk("weak-etag");
    EXPECT_EQ(send("PUT", waitingActive, "'1'", {{"If-Match", etag()}}).status, 412);
    EXPECT_EQ(send("PUT", waitingActive, "'1'", {{"If-Match", etag().substr(2)}}).status, 200);
    quirk("weak-etag-echo");
    EXPECT_EQ(send("PUT", waitingActive, "'1'", {{"If-Match", etag()}}).status, 200);
}

TEST_F(XcapQuirkTest, OtherEncodingsHoldTheSameText) {
    for (const auto* encoding : {"bom", "latin-1", "utf-16"}) {
        network.load(simservsOpen + "é€😀</simservs>");
        quirk(encoding);
        const auto body = send("GET", "").body;
        EXPECT_NE(body, network.document());
        EXPECT_EQ(xml::ownText(xml::Document(body).root()), "é€😀") << encoding;
    }
}

// Long enough for libxml2 to convert it in several pieces.
TEST_F(XcapQuirkTest, OtherEncodingsHaveTheirStandardBytes) {
    std::string text;
    std::string latin1;
    std::string utf16;
    for (int count = 0; count < 50000; ++count) {
        text += "é€😀";
        latin1 += "\xE9&#8364;&#128512;";
        utf16.append("\xE9\x00\xAC\x20\x3D\xD8\x00\xDE", 8);
    }
    network.load(simservsOpen + text + "</simservs>");
    quirk("latin-1");
    EXPECT_TRUE(send("GET", "").body ==
                R"(<?xml version="1.0" encoding="ISO-8859-1"?>)" + simservsOpen + latin1 + "</simservs>");
    quirk("utf-16");
    const auto body = send("GET", "").body;
    EXPECT_TRUE(body.starts_with(std::string("\xFF\xFE<\0?\0", 6)));
    EXPECT_NE(body.find(utf16), std::string::npos);
    fault("phrase=\xFF");
    EXPECT_NE(send("PUT", "", simservsOpen + "</simservs>").body.find("\xFD\xFF"), std::string::npos);
}

// RFC 9110 15.5.6.
TEST_F(XcapQuirkTest, Every405SaysWhatIsAllowed) {
    const auto allowed = [this](const std::string& method) {
        const auto response = send(method, waitingActive, "'1'");
        EXPECT_EQ(response.status, 405);
        return response.headers.find("Allow");
    };
    EXPECT_EQ(allowed("PATCH"), "GET, PUT, DELETE");
    quirk("only-document");
    quirk("refuse-with=405");
    EXPECT_EQ(allowed("PUT"), "GET");
    fault("status=405");
    EXPECT_EQ(allowed("PUT"), "GET");
}

// XML 1.0 4.1: a reference stands for a character, not for a byte of one.
TEST_F(XcapQuirkTest, OtherSpellingsKeepCharactersWhole) {
    network.load(simservsOpen + "é€a</simservs>");
    for (const auto* spelling : {"character-references", "comments", "cdata"}) {
        network.switches().clear();
        quirk(spelling);
        EXPECT_EQ(xml::ownText(xml::Document(send("GET", "").body).root()), "é€a") << spelling;
    }
}

TEST_F(XcapQuirkTest, AimsAFaultAtOneRequest) {
    fault("drop-after=2");
    fault("error-before=3");
    fault("rival=4");
    const auto tag = etag();
    EXPECT_EQ(send("PUT", waitingActive, "'1'", {{"If-Match", tag}}).delivery, Delivery::Drop);
    EXPECT_EQ(send("PUT", waitingActive, "'0'").status, 503);
    EXPECT_EQ(send("GET", waitingActive).body, "\"1\"");
    EXPECT_EQ(send("GET", diversionRules + "cp:rule[6]/@id" + bindCp).body, "\"rival-1\"");
    EXPECT_EQ(network.state().writes, 1U);
    EXPECT_EQ(network.state().rivals, 1U);
}

TEST_F(XcapQuirkTest, StaleReadsShowEachVersionWithItsEtag) {
    quirk("stale-reads=3");
    const auto old = send("GET", "");
    const auto oldTag = old.headers.find("ETag").value();
    const auto first = send("PUT", waitingActive, "'1'", {{"If-Match", oldTag}});
    EXPECT_NE(network.document(), old.body);
    EXPECT_EQ(send("PUT", waitingActive, "'0'", {{"If-Match", oldTag}}).status, 412);
    EXPECT_EQ(send("GET", "").body, old.body);
    EXPECT_EQ(send("PUT", waitingActive, "'0'", {{"If-Match", first.headers.find("ETag").value()}}).status, 200);
    EXPECT_EQ(send("GET", "simservs/communication-waiting").headers.find("ETag"), oldTag);
    EXPECT_EQ(send("GET", waitingActive, "", {{"If-None-Match", oldTag}}).status, 304);
    const auto between = send("GET", waitingActive);
    EXPECT_EQ(between.body, "\"1\"");
    EXPECT_EQ(between.headers.find("ETag"), first.headers.find("ETag"));
    EXPECT_EQ(send("GET", waitingActive).body, "\"0\"");
}

TEST_F(XcapQuirkTest, TheReplicaLagsBehindRivalsAndDeletionsButNotBehindTheTest) {
    quirk("replica-lag=86400000");
    quirk("weak-etag");
    const auto old = send("GET", "");
    fault("rival=1");
    EXPECT_EQ(send("GET", "").body, old.body);
    EXPECT_NE(network.document().value().find("rival-1"), std::string::npos);
    EXPECT_EQ(send("DELETE", "").status, 200);
    EXPECT_EQ(etag(), old.headers.find("ETag"));
    EXPECT_TRUE(etag().starts_with("W/"));

    network.load(simservsOpen + "<communication-waiting active='0'/></simservs>");
    EXPECT_EQ(send("PUT", waitingActive, "'1'").status, 200);
    EXPECT_EQ(send("GET", waitingActive).body, "\"0\"");
    network.switches().clear();
    EXPECT_EQ(send("GET", waitingActive).body, "\"1\"");
}

TEST(ReplicaTest, ShowsTheDocumentAsItWasTheLagAgo) {
    Switches switches(networkSwitches());
    switches.enable(SwitchKind::Quirk, "replica-lag=2000");
    const auto version = [&switches](const char* text) { return DocumentVersion{text, EntityTag(switches)}; };
    const auto at = [](int ms) { return Replica::Clock::time_point(std::chrono::milliseconds(ms)); };
    Replica replica(switches);
    replica.noteWrite(version("a"), at(0));
    replica.noteWrite(version("b"), at(500));
    EXPECT_EQ(replica.read(version("c"), at(1999)).text, "a");
    EXPECT_EQ(replica.read(version("c"), at(2000)).text, "b");
    EXPECT_EQ(replica.read(version("c"), at(2499)).text, "b");
    EXPECT_EQ(replica.read(version("c"), at(2500)).text, "c");
}

TEST_F(XcapQuirkTest, TruncatesOnlyTheNumbersThatAreWritten) {
    const auto stored = [this](const std::string& id, const std::string& target) {
        const auto rule = diversionRules + "cp:rule[@id='" + id + "']" + bindCp;
        const auto body = "<cp:rule id='" + id + "'><cp:actions><forward-to><target>" + target +
                          "</target></forward-to></cp:actions></cp:rule>";
        EXPECT_EQ(send("PUT", rule, body).status, 200);
        const auto text = send("GET", rule).body;
        const auto start = text.find("<target>") + 8;
        return text.substr(start, text.find("</target>") - start);
    };
    stored("cfu", "tel:+15555550111");
    fault("truncate-target");
    EXPECT_EQ(stored("cfb", "tel:+1-555-555-0123"), "tel:550123");
    fault("truncate-target=4");
    EXPECT_EQ(stored("cfb", "sip:+15555550124;npdi@ims1.test;user=phone"), "tel:0124");
    EXPECT_EQ(stored("cfb", "tel:123;phone-context=+1555"), "tel:123");
    EXPECT_EQ(stored("cfb", "sip:box12345@ims.test"), "sip:box12345@ims.test");
    EXPECT_NE(network.document().value().find("tel:+15555550111"), std::string::npos);
}

TEST(BarringPasswordTest, GuardsBarringAndLocks) {
    Network network({.xui = "sip:a@b", .auth = AuthMode::None});
    network.switches().enable(SwitchKind::Quirk, "barring-password=p@ss");
    const auto send = [&network](const std::string& xui, const std::string& method, const std::string& body) {
        Request request{
            .method = method, .target = "/simservs.ngn.etsi.org/users/" + xui + "/simservs.xml", .body = body};
        request.target += method == "PUT" ? "/~~/simservs/outgoing-communication-barring/@active" : "";
        request.headers.add("Host", "xcap.test");
        request.headers.add("Content-Type", "application/xcap-att+xml");
        return network.handle(Server::Xcap, request).note;
    };
    EXPECT_NE(network.document().value().find("password-required=\"true\""), std::string::npos);
    EXPECT_EQ(send("sip:a@b", "PUT", "'false'"), "password-required");
    EXPECT_EQ(send("sip:a:p%2540ss@b", "PUT", "'false'"), "");
    EXPECT_EQ(send("sip:a:p%2540ss@b", "POST",
                   "<password-change xmlns='" + std::string(xml::simservsNs) +
                       "'><new-password>4321</new-password></password-change>"),
              "");
    EXPECT_EQ(network.state().password.password, "4321");
    for (const auto* xui : {"sip:a:1@b", "sip:a:2@b", "sip:a:3@b", "sip:a:4321@b"}) {
        EXPECT_EQ(send(xui, "PUT", "'true'"), "incorrect-password");
    }
    EXPECT_EQ(network.state().password.attempts, 6U);
    EXPECT_EQ(maskedTarget("/users/sip%3Aa%3A4321%40b/simservs.xml"), "/users/sip:a:***@b/simservs.xml");
    EXPECT_EQ(maskedTarget("/users/sip:a:43/21@b/simservs.xml"), "/users/sip:a:***@b/simservs.xml");
    EXPECT_EQ(maskedTarget("/users/SIP:a:4321@b/simservs.xml"), "/users/SIP:a:***@b/simservs.xml");
    EXPECT_EQ(maskedTarget("/users/%3Csip:a:4321@b%3E/simservs.xml"), "/users/<sip:a:***@b>/simservs.xml");
    EXPECT_EQ(maskedTarget("/users/sip:a@b:5060/simservs.xml"), "/users/sip:a@b:5060/simservs.xml");
}

TEST(SimLog, NamesTheSchemeAndNoCredentials) {
    for (const auto& [header, scheme] :
         {std::pair{"Basic c2VzYW1l", "Basic"}, {"Basic\tc2VzYW1l", "Basic"}, {"c2VzYW1l", "***"}}) {
        Request request;
        request.headers.add("Authorization", header);
        const auto line = exchangeLine({Server::Xcap, request, Response{}}, true);
        EXPECT_NE(line.find(std::string(R"("scheme":")") + scheme + '"'), std::string::npos) << line;
        EXPECT_EQ(line.find("c2VzYW1l"), std::string::npos) << line;
    }
}

} // namespace
} // namespace xcapsim
