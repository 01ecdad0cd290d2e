#include "net/default_document.hpp"
#include "net/schema.hpp"
#include "net_xcap_fixture.hpp"

namespace xcapsim {
namespace {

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

} // namespace
} // namespace xcapsim
