#include "common/output.hpp"
#include "net/event_lines.hpp"
#include "net/network.hpp"

#include <gtest/gtest.h>
#include <nlohmann/json.hpp>

namespace xcapsim {
namespace {

/// The habits of operators' servers that a client meets before, or in place of, an ordinary document.
class SimField : public testing::Test {
protected:
    void only(const std::vector<std::string>& quirks) {
        network.switches().clear();
        network.switches().enableAll(quirks, {});
    }

    Response send(Request request, Server server = Server::Xcap) {
        request.headers.add("Host", "xcap.test:8090");
        return network.handle(server, request);
    }

    Response get(const std::string& target, Server server = Server::Xcap) {
        return send({.method = "GET", .target = target}, server);
    }

    int statusWith(const std::string& name, const std::string& value, Server server = Server::Xcap) {
        Request request{.method = "GET", .target = document};
        request.headers.add(name, value);
        return send(request, server).status;
    }

    int put(const std::string& target, const std::string& element) {
        Request request{.method = "PUT", .target = target, .body = element};
        request.headers.add("Content-Type", "application/xcap-el+xml");
        return send(request).status;
    }

    static std::string documentOf(const std::string& xui) {
        return "/mtasxdms/simservs.ngn.etsi.org/users/" + xui + "/simservs.xml";
    }

    const std::string document = documentOf("sip:001010123456789@ims.mnc001.mcc001.3gppnetwork.org");
    const std::string diversion = document + "/~~/simservs/communication-diversion";
    std::string event;
    Network network{{.root = "/mtasxdms"}, [this](const Exchange& exchange) { event = exchangeLine(exchange, true); }};
};

class SimConditions : public SimField {
protected:
    /// The status of the PUT.
    int putTrip(const std::string& conditions) {
        network.switches().enable(SwitchKind::Quirk, "no-auth");
        return put(diversion, "<communication-diversion><cp:ruleset><cp:rule id='trip'><cp:conditions>" + conditions +
                                  "</cp:conditions></cp:rule></cp:ruleset></communication-diversion>");
    }
    bool holds(std::string_view text) { return network.document().value().find(text) != std::string::npos; }

    const std::string from = "<cp:from>2027-01-01T00:30:00+01:00</cp:from>";
    const std::string validity =
        "<cp:validity>" + from + "<cp:until>2027-01-15T08:00:00.5-05:30</cp:until></cp:validity>";
    const std::string identity = "<cp:identity><cp:one id='tel:+15555550177'/></cp:identity>";
};

// RFC 4745 13
TEST_F(SimConditions, TakesPeriodsOnlyAsPairsOfTimes) {
    EXPECT_EQ(putTrip("<cp:validity>" + from + "</cp:validity>"), 409);
    EXPECT_EQ(putTrip("<cp:validity>" + from + "<cp:until>2027-01-15 08:00</cp:until></cp:validity>"), 409);
    EXPECT_EQ(putTrip(validity + identity), 200);
    EXPECT_TRUE(holds(validity) && holds("+15555550177"));
}

TEST_F(SimConditions, RefusesOrRespellsThem) {
    only({"no-validity"});
    EXPECT_EQ(putTrip(validity), 409);
    only({"capabilities=identity"});
    EXPECT_EQ(putTrip(identity), 409);
    EXPECT_TRUE(holds("<serv-cap-identity provisioned=\"false\""));
    only({"utc-validity"});
    EXPECT_EQ(putTrip(validity), 200);
    EXPECT_TRUE(holds(">2026-12-31T23:30:00.000Z<") && holds(">2027-01-15T13:30:00.500Z<"));
    network.switches().enable(SwitchKind::Fault, "keep-foreign");
    EXPECT_EQ(putTrip(identity), 409);
}

TEST_F(SimConditions, LosesThem) {
    for (const std::string name : {"validity", "until", "identity"}) {
        only({});
        EXPECT_EQ(putTrip(""), 200);
        network.switches().enable(SwitchKind::Fault, "drop-" + name);
        EXPECT_EQ(putTrip(validity + identity), 200);
        EXPECT_EQ(holds("<cp:until"), name == "identity");
        EXPECT_EQ(holds("+15555550177"), name != "identity");
        EXPECT_EQ(holds(from), name != "validity");
    }
}

TEST_F(SimField, SaysNothingOfItsRootElsewhere) {
    const auto response = get("/simservs.ngn.etsi.org/users/tel:+1/simservs.xml");
    EXPECT_EQ(response.status, 404);
    EXPECT_EQ(response.headers.find("Content-Type"), "text/html");
    EXPECT_EQ(response.body.find("mtasxdms"), std::string::npos);
    EXPECT_EQ(get("/mtasxdms2/").status, 404);
    EXPECT_EQ(get(document).status, 401);
    only({"challenge-everywhere"});
    EXPECT_EQ(get("/").status, 401);
}

TEST_F(SimField, PlaysAnOrdinaryWebServerOnBothPorts) {
    for (const auto server : {Server::Xcap, Server::Bsf}) {
        only({"web-server"});
        EXPECT_EQ(get(document, server).status, 200);
        EXPECT_TRUE(get("/", server).body.starts_with("<!DOCTYPE html>"));
        for (const int status : {302, 401, 403, 404}) {
            only({"web-server=" + std::to_string(status)});
            const auto response = get("/", server);
            EXPECT_EQ(response.status, status);
            EXPECT_EQ(response.headers.find("WWW-Authenticate").value_or("").starts_with("Basic realm="),
                      status == 401);
            EXPECT_EQ(response.headers.find("Location").has_value(), status == 302);
        }
        only({"web-server=302"});
        EXPECT_EQ(get(get("/", server).headers.find("Location").value(), server).status, 200);
    }
}

TEST_F(SimField, LetsInOnlyTheOperatorsOwnClient) {
    only({"user-agent=Own/2"});
    EXPECT_EQ(statusWith("User-Agent", "other 3gpp-gba"), 403);
    EXPECT_EQ(statusWith("User-Agent", "other 3gpp-gba", Server::Bsf), 403);
    EXPECT_EQ(statusWith("User-Agent", "Own/2 3gpp-gba"), 401);
    EXPECT_EQ(Json::parse(event)["user-agent"], "Own/2 3gpp-gba");
    EXPECT_EQ(Json::parse(event)["host"], "xcap.test:8090");
    only({"header=X-Device: a=b:c"});
    EXPECT_EQ(get(document).status, 403);
    EXPECT_EQ(statusWith("X-Device", "a"), 403);
    EXPECT_EQ(statusWith("x-device", "a=b:c"), 401);
    only({"header=X-Device"});
    EXPECT_EQ(statusWith("X-Device", "a"), 401);
}

TEST_F(SimField, ForgetsTheConnectionsThatWereKept) {
    const auto isSilent = [this](std::uint64_t connection, bool kept, Server server = Server::Xcap) {
        return send({.method = "GET", .target = document, .connection = connection, .kept = kept}, server).delivery ==
               Delivery::Stall;
    };
    EXPECT_FALSE(isSilent(1, false, Server::Bsf));
    network.switches().enable(SwitchKind::Fault, "forget-connection");
    EXPECT_FALSE(isSilent(1, false));
    EXPECT_TRUE(isSilent(1, true));
    EXPECT_TRUE(isSilent(1, true, Server::Bsf));
    EXPECT_FALSE(isSilent(2, false));
    EXPECT_FALSE(isSilent(2, true));
}

TEST_F(SimField, FilesTheDocumentUnderANumber) {
    only({"no-auth", "number-identity"});
    EXPECT_EQ(get(document).status, 404);
    EXPECT_EQ(get(documentOf("tel:+15555550100")).status, 200);
    only({"no-auth", "number-identity=tel:+447700900123", "guess-403"});
    EXPECT_EQ(get(document).status, 403);
    EXPECT_EQ(get(documentOf("tel:+447700900123")).status, 200);
    EXPECT_EQ(get(documentOf("tel:+447700900123") + "/~~/simservs/none").status, 404);
}

TEST_F(SimField, GivesOnlyTheRootElement) {
    only({"no-auth", "only-root-element"});
    EXPECT_EQ(get(document).status, 404);
    const auto response = get(document + "/~~/simservs");
    EXPECT_EQ(response.headers.find("Content-Type"), "application/xcap-el+xml");
    EXPECT_TRUE(xml::is(xml::Document(response.body).root(), xml::simservsNs, "simservs"));
    only({"no-auth", "only-root-element=405"});
    EXPECT_EQ(get(document).status, 405);
}

TEST_F(SimField, TakesNoPrefixInASelector) {
    only({"no-auth", "no-selector-prefix", "only-conditions"});
    EXPECT_EQ(get(diversion + "/cp:ruleset?xmlns(cp=urn:ietf:params:xml:ns:common-policy)").status, 400);
    const auto conditions = diversion + "/ruleset/rule%5B@id=%22cfb%22%5D/conditions";
    EXPECT_EQ(put(conditions, "<cp:conditions><busy/></cp:conditions>"), 200);
    EXPECT_EQ(get(conditions).body, "<cp:conditions><busy/></cp:conditions>");
}

TEST_F(SimField, ConfusesTheNamespaces) {
    const auto third = diversion + "/*%5B2%5D/*%5B3%5D";
    only({"no-auth", "wrong-namespace=contents"});
    EXPECT_EQ(get(third + "/*%5B1%5D").body, "<cp:conditions><cp:rule-deactivated/><cp:busy/></cp:conditions>");
    only({"no-auth", "wrong-namespace"});
    EXPECT_EQ(get(third + "/conditions").body, "<conditions><rule-deactivated/><busy/></conditions>");
    EXPECT_EQ(put(third, R"(<cp:rule id="a"><cp:conditions/><actions/></cp:rule>)"), 200);
    EXPECT_EQ(get(third).body, R"(<rule id="a"><conditions/><actions/></rule>)");
    EXPECT_EQ(put(third, R"(<rule id="a"><actions/><conditions/></rule>)"), 409);
    only({"no-auth", "wrong-namespace=actions"});
    EXPECT_EQ(get(third).body, R"(<cp:rule id="a"><cp:conditions/><actions/></cp:rule>)");
}

TEST_F(SimField, KeepsTheTimerAmongTheConditions) {
    only({"no-auth", "timer-in-conditions"});
    EXPECT_EQ(get(diversion + "/NoReplyTimer").status, 404);
    EXPECT_EQ(get(diversion + "/*/*%5B4%5D/*%5B1%5D").body,
              "<cp:conditions><rule-deactivated/><no-answer/><NoReplyTimer>20</NoReplyTimer></cp:conditions>");
}

TEST_F(SimField, HasBarringOffAsOneRuleThatAllows) {
    const auto rule = document + "/~~/simservs/outgoing-communication-barring/*/*";
    const auto plain = network.document().value();
    only({"no-auth", "allow-all"});
    EXPECT_EQ(get(rule).body,
              R"(<cp:rule id="outgoing-all"><cp:conditions/><cp:actions><allow>true</allow></cp:actions></cp:rule>)");
    network.load(plain);
    only({"no-auth", "allow-all-deactivated"});
    EXPECT_EQ(get(rule + "/*%5B1%5D").body, "<cp:conditions><rule-deactivated/></cp:conditions>");
    EXPECT_EQ(get(rule + "/*%5B2%5D/allow").body, "<allow>true</allow>");
}

TEST_F(SimField, RefusesWithAPhraseThatIsNotAscii) {
    only({"no-auth"});
    network.switches().enable(SwitchKind::Fault, "phrase");
    EXPECT_EQ(put(diversion + "/NoReplyTimer", "<NoReplyTimer>30</NoReplyTimer>"), 409);
    EXPECT_NE(Json::parse(event)["reason"].get<std::string>().find("Änderung"), std::string::npos);
}

} // namespace
} // namespace xcapsim
