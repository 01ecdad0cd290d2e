#include "net/catalogue.hpp"
#include "net/default_document.hpp"
#include "net/network.hpp"
#include "net/replica.hpp"
#include "net/schema.hpp"

#include <gtest/gtest.h>

#include <array>

namespace xcapsim {
namespace {

const std::string simservsOpen = R"(<simservs xmlns="http://uri.etsi.org/ngn/params/xml/simservs/xcap">)";
const std::string bindCp = "?xmlns(cp=urn:ietf:params:xml:ns:common-policy)";
const std::string diversionRules = "simservs/communication-diversion/cp:ruleset/";

class XcapServerTest : public testing::Test {
protected:
    /// The selector is given unescaped, and the empty one is the document.
    Response send(const std::string& method, const std::string& selector, const std::string& body = "",
                  const std::vector<Header>& headers = {}) {
        Request request{.method = method, .target = "/root/simservs.ngn.etsi.org/users/tel:+1555/simservs.xml"};
        request.target += selector.empty() ? "" : "/~~/";
        for (const char c : selector) {
            request.target += c == '[' ? "%5B" : c == ']' ? "%5D" : c == '"' ? "%22" : std::string(1, c);
        }
        request.body = body;
        request.headers.add("Host", "xcap.test");
        for (const auto& [name, value] : headers) {
            request.headers.add(name, value);
        }
        if (!request.headers.find("Content-Type")) {
            const auto* nodeType =
                selector.find("/@") != std::string::npos ? "application/xcap-att+xml" : "application/xcap-el+xml";
            request.headers.add("Content-Type", selector.empty() ? "application/vnd.etsi.simservs+xml" : nodeType);
        }
        return network.handle(Server::Xcap, request);
    }

    int statusOfTarget(const std::string& target) {
        Request request{.method = "GET", .target = target};
        request.headers.add("Host", "xcap.test");
        return network.handle(Server::Xcap, request).status;
    }

    /// The error condition of a refused request, which must have left document and ETag alone.
    std::string refusal(const std::string& method, const std::string& selector, const std::string& body = "") {
        const auto before = send("GET", "");
        const auto response = send(method, selector, body);
        EXPECT_EQ(network.document(), before.body);
        EXPECT_EQ(etag(), before.headers.find("ETag"));
        if (response.status != 409) {
            return std::to_string(response.status);
        }
        EXPECT_EQ(response.headers.find("Content-Type"), "application/xcap-error+xml");
        const xml::Document error(response.body);
        EXPECT_TRUE(xml::is(error.root(), "urn:ietf:params:xml:ns:xcap-error", "xcap-error"));
        return xml::nameOf(xml::children(error.root()).at(0)).local;
    }

    std::string etag() { return send("GET", "").headers.find("ETag").value_or(""); }

    Network network{{.root = "root/", .xui = "tel:+1555", .auth = AuthMode::None}};
};

TEST_F(XcapServerTest, ServesAValidDocumentAtFirst) {
    const auto response = send("GET", "");
    EXPECT_EQ(response.status, 200);
    EXPECT_EQ(response.headers.find("Content-Type"), "application/vnd.etsi.simservs+xml");
    EXPECT_NO_THROW(requireNoNewViolation(xml::Document(simservsOpen + "</simservs>"), xml::Document(response.body)));
}

TEST_F(XcapServerTest, FindsTheDocumentOnlyAtItsUri) {
    EXPECT_EQ(statusOfTarget("/root/simservs.ngn.etsi.org/users/tel%3A%2B1555/simservs.xml"), 200);
    EXPECT_EQ(statusOfTarget("http://xcap.test/root/simservs.ngn.etsi.org/users/tel:+1555/simservs.xml"), 200);
    EXPECT_EQ(statusOfTarget("/root/xcap-caps/global/index"), 200);
    EXPECT_EQ(statusOfTarget("/root/xcap-caps/global/index/~~/xcap-caps/auids"), 200);
    EXPECT_EQ(statusOfTarget("/simservs.ngn.etsi.org/users/tel:+1555/simservs.xml"), 404);
    EXPECT_EQ(statusOfTarget("/root//simservs.ngn.etsi.org/users/tel:+1555/simservs.xml"), 404);
    EXPECT_EQ(statusOfTarget("/root/simservs.ngn.etsi.org/users/tel:+1556/simservs.xml"), 404);
    EXPECT_EQ(statusOfTarget("/root/simservs.ngn.etsi.org/users/tel:+1555/simservs.xml/~~/simservs[1]"), 400);
    EXPECT_EQ(statusOfTarget("/root/simservs.ngn.etsi.org/users/tel:%2/simservs.xml"), 400);
}

TEST_F(XcapServerTest, SelectsByNamespaceAndNotByPrefix) {
    const auto response = send("GET", "s:simservs/communication-diversion/p:ruleset/p:rule[3][@id='cfb']/*[1]"
                                      "?xmlns(p=urn:ietf:params:xml:ns:common-policy)other(%5E))"
                                      "xmlns(s=http://uri.etsi.org/ngn/params/xml/simservs/xcap)");
    EXPECT_EQ(response.body, "<cp:conditions><rule-deactivated/><busy/></cp:conditions>");
    EXPECT_EQ(response.headers.find("Content-Type"), "application/xcap-el+xml");
    EXPECT_EQ(refusal("GET", "simservs/communication-diversion/ruleset"), "404");
    EXPECT_EQ(refusal("GET", diversionRules + "cp:rule" + bindCp), "404");
    EXPECT_EQ(refusal("GET", diversionRules + "cp:rule[2][@id='cfb']" + bindCp), "404");
}

TEST_F(XcapServerTest, RefusesBadSelectors) {
    for (const auto* selector : {"simservs/cp:ruleset", "simservs/", "simservs//a", "simservs[x]", "simservs[@a=b]",
                                 "simservs[@a=\"b]", "simservs/@a/b", "simservs?xmlns(a=b", "@a",
                                 "simservs?xmlns(a=b)&xmlns(c=d)", "simservs[@a='&']", "simservs[@a='b'][1]"}) {
        EXPECT_EQ(refusal("GET", selector), "400") << selector;
    }
}

TEST_F(XcapServerTest, GivesTheBindingsInScope) {
    const auto* selector = "simservs/communication-waiting/namespace::*";
    EXPECT_EQ(send("GET", selector).body,
              R"(<communication-waiting xmlns="http://uri.etsi.org/ngn/params/xml/simservs/xcap")"
              R"( xmlns:cp="urn:ietf:params:xml:ns:common-policy"/>)");
    EXPECT_EQ(refusal("DELETE", selector), "405");
}

TEST_F(XcapServerTest, ReplacesAnElementInPlaceAndGivesItBack) {
    const std::string rule = R"(<cp:rule id="cfb"><cp:actions><forward-to><target>sip:é&amp;@x</target>)"
                             R"(</forward-to></cp:actions></cp:rule>)";
    const auto before = etag();
    const auto response = send("PUT", diversionRules + "cp:rule[@id=\"cfb\"]" + bindCp, rule);
    EXPECT_EQ(response.status, 200);
    EXPECT_EQ(response.headers.find("ETag"), etag());
    EXPECT_NE(etag(), before);
    EXPECT_EQ(send("GET", diversionRules + "cp:rule[3]" + bindCp).body, rule);
}

// The example of RFC 4825 8.2.3, inside an element that has no schema.
TEST_F(XcapServerTest, InsertsWhereTheRfcSays) {
    const std::string first = R"(<el1 att="first"/>)";
    const std::string second = R"(<el1 att="second"/>)";
    const std::string rest = R"(<!-- comment --><el2 att="first"/>)";
    const std::string third = R"(<el1 att="third"/>)";
    const std::string other = R"(<el2 att="2"/>)";
    const auto insert = [&](const std::string& step, const std::string& element) {
        network.load(simservsOpen + "<root>" + first + second + rest + "</root></simservs>");
        EXPECT_EQ(send("PUT", "simservs/root/" + step, element).status, 201) << step;
        const auto root = send("GET", "simservs/root").body;
        return root.substr(6, root.size() - 13);
    };
    EXPECT_EQ(insert("el1[@att=\"third\"]", third), first + second + third + rest);
    EXPECT_EQ(insert("el1[3][@att=\"third\"]", third), first + second + third + rest);
    EXPECT_EQ(insert("*[3][@att=\"third\"]", third), first + second + third + rest);
    EXPECT_EQ(insert("el3", "<el3/>"), first + second + rest + "<el3/>");
    EXPECT_EQ(insert("el2[@att=\"2\"]", other), first + second + rest + other);
    EXPECT_EQ(insert("*[2][@att=\"2\"]", other), first + other + second + rest);
    EXPECT_EQ(insert("el2[1][@att=\"2\"]", other),
              first + second + "<!-- comment -->" + other + R"(<el2 att="first"/>)");
}

TEST_F(XcapServerTest, RefusesWhatAGetWouldNotGiveBack) {
    EXPECT_EQ(refusal("PUT", diversionRules + "cp:rule[@id='a']" + bindCp, "<cp:rule id='b'/>"), "cannot-insert");
    EXPECT_EQ(refusal("PUT", diversionRules + "cp:rule[9]" + bindCp, "<cp:rule id='b'/>"), "cannot-insert");
    EXPECT_EQ(refusal("PUT", diversionRules + "cp:rule[@id='cfb']/@id" + bindCp, "'b'"), "cannot-insert");
    EXPECT_EQ(refusal("PUT", "simservs/communication-waiting", "<communication-waiting xmlns=''/>"), "cannot-insert");
    EXPECT_EQ(refusal("PUT", "other", "<other/>"), "cannot-insert");
    EXPECT_EQ(refusal("PUT", "simservs/a/b", "<b/>"), "no-parent");
}

TEST_F(XcapServerTest, RefusesBadBodies) {
    for (const auto* body : {"", "text", "<a>", "<a/><a/>", "<a/></simservs>", "<a><x:b/></a>", "<a x:b='1'/>",
                             "<a>&nbsp;</a>", "<?xml version='1.0'?><a/>"}) {
        EXPECT_EQ(refusal("PUT", "simservs/a", body), "not-xml-frag") << body;
    }
    EXPECT_EQ(refusal("PUT", "simservs/a", "<a>\xe9</a>"), "not-utf-8");
    EXPECT_EQ(refusal("PUT", "", "<?xml version='1.0' encoding='ISO-8859-1'?><a/>"), "not-utf-8");
    EXPECT_EQ(refusal("PUT", "", simservsOpen), "not-well-formed");
    EXPECT_EQ(refusal("PUT", "", "<!DOCTYPE simservs>" + simservsOpen + "</simservs>"), "not-well-formed");
    EXPECT_EQ(send("PUT", "simservs/a", "<a/>", {{"Content-Type", "application/xml"}}).status, 415);
}

TEST_F(XcapServerTest, ReplacesTheRootElement) {
    EXPECT_EQ(send("PUT", "simservs", simservsOpen + "<a/></simservs>").status, 200);
    EXPECT_EQ(send("GET", "simservs/*").body, "<a/>");
}

TEST_F(XcapServerTest, WritesAttributesInQuotes) {
    const std::string active = "simservs/communication-waiting/@active";
    EXPECT_EQ(refusal("PUT", active, "true"), "not-xml-att-value");
    EXPECT_EQ(refusal("PUT", active, R"("true" b="c")"), "not-xml-att-value");
    EXPECT_EQ(send("PUT", active, "'true'").status, 200);
    EXPECT_EQ(send("GET", active).body, "\"true\"");
    EXPECT_EQ(send("DELETE", active).status, 200);
    EXPECT_EQ(refusal("GET", active), "404");
    EXPECT_EQ(send("PUT", "simservs/@v:note?xmlns(v=urn:v)", "\"a&amp;b&#10;\"").status, 201);
    EXPECT_EQ(send("GET", "simservs/@w:note?xmlns(w=urn:v)").body, "\"a&amp;b&#10;\"");
}

TEST_F(XcapServerTest, DeletesOnlyIdempotently) {
    EXPECT_EQ(refusal("DELETE", diversionRules + "cp:rule[1]" + bindCp), "cannot-delete");
    EXPECT_EQ(send("DELETE", diversionRules + "cp:rule[5]" + bindCp).status, 200);
    EXPECT_EQ(refusal("DELETE", diversionRules + "cp:rule[5]" + bindCp), "404");
    EXPECT_EQ(send("DELETE", "").status, 200);
    EXPECT_EQ(send("GET", "").status, 404);
    EXPECT_EQ(send("PUT", "", defaultDocument(), {{"If-Match", "*"}}).status, 412);
    EXPECT_EQ(send("PUT", "", defaultDocument(), {{"If-None-Match", "*"}}).status, 201);
}

TEST_F(XcapServerTest, HonoursPreconditions) {
    const auto tag = etag();
    EXPECT_EQ(send("GET", "", "", {{"If-None-Match", "W/" + tag}}).status, 304);
    EXPECT_EQ(send("PUT", "simservs/a", "<a/>", {{"If-None-Match", "*"}}).status, 412);
    EXPECT_EQ(send("PUT", "simservs/a", "<a/>", {{"If-Match", "W/" + tag}}).status, 412);
    EXPECT_EQ(send("PUT", "simservs/a", "<a/>", {{"If-Match", tag.substr(1, tag.size() - 2)}}).status, 412);
    EXPECT_EQ(send("PUT", "simservs/a", "<a/>", {{"If-Match", "\"x\", " + tag}}).status, 201);
    EXPECT_EQ(send("DELETE", "simservs/a", "", {{"If-Match", tag}}).status, 412);
}

TEST_F(XcapServerTest, KeepsToTheSchema) {
    const auto putRule = [this](const std::string& content) {
        return refusal("PUT", diversionRules + "cp:rule[1]" + bindCp, "<cp:rule id='cfu'>" + content + "</cp:rule>");
    };
    for (const auto* content :
         {"<cp:actions/><cp:conditions/>", "<conditions/>", "text", "<cp:conditions><cp:busy/></cp:conditions>",
          "<cp:conditions><cp:identity/></cp:conditions>", "<cp:actions><forward-to/></cp:actions>",
          "<cp:actions><allow>no</allow></cp:actions>", "<cp:conditions><busy xmlns=''/></cp:conditions>",
          "<cp:actions><forward-to><notify-caller/><target/></forward-to></cp:actions>"}) {
        EXPECT_EQ(putRule(content), "schema-validation-error") << content;
    }
    EXPECT_EQ(refusal("PUT", "simservs/communication-waiting/@active", "'on'"), "schema-validation-error");
    EXPECT_EQ(refusal("PUT", diversionRules + "cp:rule[6]" + bindCp, "<cp:rule id='1'/>"), "schema-validation-error");
    EXPECT_EQ(refusal("PUT", diversionRules + "cp:rule[6]" + bindCp, "<cp:rule id='ocb'/>"), "uniqueness-failure");

    // GSMA IR.92 2.3: a new timer would land after the ruleset, so only the service element can create it.
    const std::string timer = "simservs/communication-diversion/NoReplyTimer";
    EXPECT_EQ(refusal("PUT", timer, "<NoReplyTimer>181</NoReplyTimer>"), "schema-validation-error");
    EXPECT_EQ(send("DELETE", timer).status, 200);
    EXPECT_EQ(refusal("PUT", timer, "<NoReplyTimer>10</NoReplyTimer>"), "schema-validation-error");
}

TEST_F(XcapServerTest, LetsAnInvalidDocumentBeEdited) {
    network.load(simservsOpen + "<v:a xmlns:v='urn:v'/></simservs>");
    EXPECT_EQ(send("PUT", "simservs/communication-waiting", "<communication-waiting/>").status, 201);
    EXPECT_EQ(refusal("PUT", "simservs/v:b?xmlns(v=urn:v)", "<b xmlns='urn:v'/>"), "schema-validation-error");
}

TEST_F(XcapServerTest, LoadsAnotherEncodingAsUtf8) {
    network.load("<?xml version='1.0' encoding='ISO-8859-1'?>" + simservsOpen + "<a>\xe9</a></simservs>");
    EXPECT_EQ(send("GET", "simservs/a").body, "<a>é</a>");
}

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
    EXPECT_EQ(maskedTarget("/users/sip:a@b:5060/simservs.xml"), "/users/sip:a@b:5060/simservs.xml");
}

} // namespace
} // namespace xcapsim
