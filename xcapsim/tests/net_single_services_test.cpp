#include "net_xcap_fixture.hpp"

namespace xcapsim {

class SimSingleServices : public XcapServerTest {
protected:
    SimSingleServices() { quirk("single-services"); }

    void quirk(std::string_view setting) { network.switches().enable(SwitchKind::Quirk, setting); }
    std::string tagOf(const std::string& selector) { return send("GET", selector).headers.find("ETag").value_or(""); }
    Response switchWaitingOn(const std::string& tag) {
        return send("PUT", waiting + "/@active", "\"true\"", {{"If-Match", tag}});
    }

    const std::string waiting = "simservs/communication-waiting";
    const std::string diversion = "simservs/communication-diversion";
};

TEST_F(SimSingleServices, RefusesTheDocumentAndItsRoot) {
    const auto before = network.document();
    EXPECT_EQ(send("GET", "").status, 404);
    quirk("single-services=405");
    for (const auto* method : {"GET", "PUT", "DELETE"}) {
        for (const auto* selector : {"", "simservs", "*"}) {
            EXPECT_EQ(send(method, selector, simservsOpen + "</simservs>").status, 405) << method << " " << selector;
        }
    }
    EXPECT_EQ(network.document(), before);
}

TEST_F(SimSingleServices, GivesBindingsOnlyOnRequest) {
    const auto element = send("GET", diversion).body;
    EXPECT_NE(element.find("<cp:ruleset>"), std::string::npos);
    EXPECT_EQ(element.find("xmlns"), std::string::npos);
    for (const auto& selector : {diversion, std::string("simservs")}) {
        EXPECT_NE(send("GET", selector + "/namespace::*").body.find("xmlns:cp="), std::string::npos);
    }
    quirk("no-namespace-fetch");
    EXPECT_EQ(send("GET", diversion + "/namespace::*").status, 400);
}

TEST_F(SimSingleServices, HasOneEtagOrNone) {
    const auto before = tagOf(diversion);
    EXPECT_EQ(switchWaitingOn(before).status, 200);
    EXPECT_NE(tagOf(diversion), before);
    quirk("no-etag");
    EXPECT_EQ(tagOf(diversion), "");
}

TEST_F(SimSingleServices, MayHaveAnEtagForEachService) {
    quirk("service-etags");
    const auto own = tagOf(waiting);
    const auto other = tagOf(diversion);
    EXPECT_EQ(switchWaitingOn(other).status, 412);
    const auto written = switchWaitingOn(own);
    EXPECT_EQ(written.status, 200);
    EXPECT_EQ(written.headers.find("ETag"), tagOf(waiting));
    EXPECT_EQ(switchWaitingOn(own).status, 412);
    EXPECT_EQ(tagOf(diversion), other);

    EXPECT_EQ(send("DELETE", waiting).status, 200);
    EXPECT_EQ(send("PUT", waiting, "<communication-waiting/>", {{"If-Match", own}}).status, 412);
    EXPECT_EQ(send("PUT", waiting, "<communication-waiting/>", {{"If-None-Match", "*"}}).status, 201);
}

} // namespace xcapsim
