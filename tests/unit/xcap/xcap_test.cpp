#include "http/failure_of.hpp"
#include "xcap/remote.hpp"
#include "xcap/scripted_session.hpp"

#include <gmock/gmock.h>

namespace xcapclient::xcap {

using http::Method;
using testing::HasSubstr;
using testing::StartsWith;

class Xcap : public testing::Test {
protected:
    static constexpr std::string_view simservs = "http://uri.etsi.org/ngn/params/xml/simservs/xcap";
    static constexpr std::string_view policy = "urn:ietf:params:xml:ns:common-policy";

    static Selector rule(std::string_view prefix, std::string_view policyPrefix) {
        Selector selector(simservs);
        selector.child(xml::Node::element(prefix, {simservs, "simservs"}))
            .child(xml::Node::element(policyPrefix, {policy, "rule"}));
        return selector;
    }
    Remote remote(const Lookup& lookup, std::string_view root = "http://x") {
        return {session, http::Url::parse(root), lookup};
    }
    void answerReads(std::initializer_list<int> statuses) {
        for (const int status : statuses) {
            session.script.push_back({Method::Get, {status}});
        }
    }

    ScriptedSession session;
    Context context{std::chrono::seconds(10)};
};

// RFC 4825 6.3 and 6.4.
TEST_F(Xcap, SelectorsEscapePredicatesAndBindEveryPrefix) {
    EXPECT_EQ(Selector(simservs).suffix(), "");
    EXPECT_EQ(rule("", "cp").withId("cfu").suffix(),
              "/~~/simservs/cp:rule%5B@id=%22cfu%22%5D?xmlns(cp=urn:ietf:params:xml:ns:common-policy)");
    EXPECT_EQ(rule("ss", "").at(2).attribute("id").suffix(),
              fmt::format("/~~/ss:simservs/cp:rule%5B2%5D/@id?xmlns(ss={})xmlns(cp={})", simservs, policy));
    auto bare = rule("ss", "cp").withId("a:b");
    bare.dropPrefixes();
    EXPECT_EQ(bare.suffix(), "/~~/simservs/rule%5B@id=%22a%3Ab%22%5D");
    EXPECT_THAT(rule("p", "p").suffix(), StartsWith("/~~/p:simservs/p_:rule?xmlns(p=http"));
    EXPECT_THAT(rule("", "cp").withId("a/b?c#% é").suffix(), HasSubstr("%22a%2Fb%3Fc%23%25%20%C3%A9%22"));
}

TEST_F(Xcap, EverySpellingOfTheRootGivesOneUri) {
    for (const auto* root : {"http://x:81/r", "http://x:81/r/", "http://x:81/r/simservs.ngn.etsi.org/",
                             "http://x:81/r/simservs.ngn.etsi.org/users"}) {
        EXPECT_EQ(remote({"sip:+1/2?@d;user=phone"}, root).shownUri({}, nullptr),
                  "http://x:81/r/simservs.ngn.etsi.org/users/sip:+1%2F2%3F@d;user=phone/simservs.xml");
    }
}

TEST_F(Xcap, ThePasswordTravelsInASipIdentityAndIsShownNowhere) {
    const Secret password("1234");
    session.script = {{Method::Put,
                       {409,
                        {},
                        "<xcap-error xmlns='urn:ietf:params:xml:ns:xcap-error'><extension phrase='not 1234'>"
                        "<incorrect-password/></extension></xcap-error>"}}};
    auto document = remote({"tel:+1"});
    EXPECT_THROW(document.write({}, "e", &password, context), Error);
    document.carryPasswordIn("sip:u@d");
    const auto reply = document.write({Method::Put, rule("", "cp"), "b"}, "e", &password, context);
    EXPECT_THAT(session.seen.at(0).url.target, HasSubstr("/sip:u:1234@d/"));
    EXPECT_THAT(session.seen.at(0).shownTarget.value(), HasSubstr("/sip:u:***@d/"));
    EXPECT_EQ(session.header(0, "X-3GPP-Intended-Identity"), "\"sip:u@d\"");
    EXPECT_EQ(session.header(0, "Content-Type"), "application/xcap-el+xml");
    EXPECT_TRUE(reply.isPasswordFault());
    EXPECT_EQ(reply.describe(), "409 incorrect-password: \"not ***\"");
}

TEST_F(Xcap, AsksAsTheLookupSays) {
    answerReads({200});
    remote({"tel:+1", true, Way::RootElement}).get({}, context);
    EXPECT_THAT(session.seen.at(0).url.target, testing::EndsWith("/tel:%2B1/simservs.xml/~~/simservs"));
}

TEST_F(Xcap, APassing404HidesNoSingleElement) {
    for (const std::string name : {"first", "", "second", "third", "", "", "fifth", "sixth", "seventh", "eighth"}) {
        session.script.push_back(
            {Method::Get, {name.empty() ? 404 : 200, {{"ETag", "1"}}, name.empty() ? "" : "<" + name + "/>"}});
    }
    const auto document = remote({"sip:a@d", false, Way::Elements}).readAgain(context);
    EXPECT_THAT(document.body, HasSubstr("<second/>"));
    EXPECT_EQ(document.etag, "1");
}

TEST_F(Xcap, EachFailedReadHasItsError) {
    const auto failure = [this](std::initializer_list<int> statuses) {
        answerReads(statuses);
        return http::failureOf([this] { remote({"sip:a@d"}).readAgain(context); });
    };
    EXPECT_THAT(failure({403}), StartsWith("Forbidden"));
    EXPECT_THAT(failure({404}), StartsWith("NotProvisioned"));
    EXPECT_THAT(failure({503}), StartsWith("Unreachable"));
    EXPECT_THAT(failure({302}), HasSubstr("captive portal"));
    session.script = {{Method::Get, {503, {{"Retry-After", "0"}}}}};
    EXPECT_EQ(failure({200}), "no failure");
}

} // namespace xcapclient::xcap
