#include "net/catalogue.hpp"
#include "net/default_document.hpp"
#include "net/dialect.hpp"
#include "net/rules.hpp"
#include "net/schema.hpp"
#include "net_xcap_fixture.hpp"

#include <fmt/format.h>

namespace xcapsim {
namespace {

/// The rules, targets and timing that an operator's server has of its own.
class SimOperator : public XcapServerTest {
protected:
    void quirk(std::string_view setting) { network.switches().enable(SwitchKind::Quirk, setting); }
    void fault(std::string_view setting) { network.switches().enable(SwitchKind::Fault, setting); }

    static std::string rule(const std::string& id, const std::string& part = "") {
        const auto* service = id.starts_with("cf")    ? "communication-diversion"
                              : id.starts_with("ocb") ? "outgoing-communication-barring"
                                                      : "incoming-communication-barring";
        return fmt::format("simservs/{}/cp:ruleset/cp:rule[@id='{}']{}{}", service, id, part, bindCp);
    }
    static std::string ruleBody(const std::string& id, const std::string& conditions, const std::string& actions) {
        return fmt::format("<cp:rule id='{}'><cp:conditions>{}</cp:conditions><cp:actions>{}</cp:actions></cp:rule>",
                           id, conditions, actions);
    }
    Response putRule(const std::string& id, const std::string& conditions, const std::string& actions = "") {
        return send("PUT", rule(id), ruleBody(id, conditions, actions));
    }
    int forward(const std::string& id, const std::string& target) {
        return putRule(id, "", "<forward-to><target>" + target + "</target></forward-to>").status;
    }
    std::string conditionsOf(const std::string& id) { return send("GET", rule(id, "/cp:conditions")).body; }
    std::string targetOf(const std::string& id) {
        return xml::ownText(xml::Document(send("GET", rule(id, "/cp:actions/forward-to/target")).body).root());
    }
    bool isLive(const std::string& id) { return conditionsOf(id).find("rule-deactivated") == std::string::npos; }
    std::string forwardingIds() {
        const xml::Document document(network.document().value());
        std::string ids;
        for (const auto* element : rulesBelow(firstBelow(document.root(), "communication-diversion"))) {
            ids += (ids.empty() ? "" : " ") + idOfRule(element);
        }
        return ids;
    }

    const std::string bar = "<allow>false</allow>";
    const std::string waiting = "simservs/communication-waiting/@active";
};

TEST_F(SimOperator, BothServersShareOneWrongClock) {
    const std::chrono::seconds years57(1'798'761'600);
    for (const bool ahead : {true, false}) {
        network.switches().clear();
        quirk(fmt::format("clock-{}={}", ahead ? "ahead" : "behind", years57.count()));
        const auto expected = [&] { return std::chrono::system_clock::now() + (ahead ? years57 : -years57); };
        for (const auto server : {Server::Xcap, Server::Bsf}) {
            Request request{.method = "GET", .target = "/"};
            request.headers.add("Host", "xcap.test");
            auto time = expected();
            const auto date = network.handle(server, request).headers.find("Date");
            while (httpDate(time) != date && time < expected()) {
                time += std::chrono::seconds(1);
            }
            EXPECT_EQ(date, httpDate(time));
        }
    }
}

TEST_F(SimOperator, AHashComesBackWithItsContent) {
    quirk("hash-etag");
    const auto off = send("PUT", waiting, "'false'").headers.find("ETag").value();
    EXPECT_NE(send("PUT", waiting, "'true'").headers.find("ETag"), off);
    EXPECT_EQ(send("PUT", waiting, "'false'", {{"If-Match", off}}).status, 412);
    EXPECT_EQ(send("PUT", waiting, "'false'").headers.find("ETag"), off);
    quirk("stale-reads=1");
    EXPECT_EQ(send("PUT", waiting, "'true'", {{"If-Match", off}}).status, 200);
    EXPECT_EQ(etag(), off);
    EXPECT_NE(etag(), off);
}

TEST_F(SimOperator, VoicemailRulesFollowTheUsers) {
    quirk("fallback-rules");
    EXPECT_EQ(forwardingIds(), "cfu cfnl cfb cfb-vm cfnr cfnr-vm cfnrc cfnrc-vm");
    EXPECT_EQ(conditionsOf("cfb-vm"), "<cp:conditions><busy/></cp:conditions>");
    EXPECT_EQ(targetOf("cfb-vm"), "tel:+15555550199");
    quirk("swapped-ids");
    quirk("reorder-rules");
    EXPECT_EQ(putRule("cfb", "<busy/>").status, 200);
    EXPECT_EQ(forwardingIds(), "cfu cfnl cfnry cfnry-vm cfnr cfnr-vm cfb cfb-vm");
    quirk("own-ids");
    EXPECT_EQ(forwardingIds(), "Rule_1.x Rule_2.x Rule_3.x Rule_3.x-vm Rule_4.x Rule_4.x-vm Rule_5.x Rule_5.x-vm");
}

TEST_F(SimOperator, KeepsReadOnlyRulesFromEveryFormOfWrite) {
    quirk("fallback-rules");
    quirk("read-only-rules");
    EXPECT_EQ(refusal("PUT", rule("cfb-vm", "/cp:conditions"), "<cp:conditions/>"), "constraint-failure");
    EXPECT_EQ(refusal("DELETE", rule("cfb-vm")), "constraint-failure");
    EXPECT_EQ(refusal("PUT", "simservs/communication-diversion", "<communication-diversion/>"), "constraint-failure");
    EXPECT_EQ(refusal("PUT", "", defaultDocument()), "constraint-failure");
    EXPECT_EQ(send("PUT", "", network.document().value()).status, 200);
    EXPECT_EQ(forward("cfb", "tel:+15555550100"), 200);
    quirk("read-only-rules=nl");
    quirk("refuse-with=403");
    EXPECT_EQ(forward("cfb-vm", "tel:+15555550100"), 200);
    EXPECT_EQ(forward("cfnl", "tel:+15555550100"), 403);
    quirk("wrong-namespace");
    EXPECT_EQ(refusal("DELETE", ""), "403");
}

TEST_F(SimOperator, NamesAudioAndVideo) {
    quirk("audio-and-video");
    quirk("media-variants");
    EXPECT_EQ(conditionsOf("ocb"),
              "<cp:conditions><rule-deactivated/><media>audio</media><media>video</media></cp:conditions>");
    EXPECT_EQ(forwardingIds(), "cfu cfnl cfb cfnr cfnrc");
}

TEST_F(SimOperator, NeedsMedia) {
    EXPECT_EQ(putRule("cfb", "<media>video</media>").status, 200);
    quirk("needs-media");
    EXPECT_EQ(conditionsOf("cfu"), "<cp:conditions><rule-deactivated/><media>audio</media></cp:conditions>");
    EXPECT_EQ(conditionsOf("cfb"), "<cp:conditions><media>video</media></cp:conditions>");
    EXPECT_EQ(refusal("PUT", rule("cfu", "/cp:conditions"), "<cp:conditions/>"), "constraint-failure");
    EXPECT_EQ(putRule("cf-new", "<busy/>").status, 409);
    fault("rival=1");
    EXPECT_EQ(putRule("cf-new", "<busy/><media>audio</media>").status, 201);
    EXPECT_EQ(send("GET", diversionRules + "cp:rule[@id='rival-1']/*[1]/media" + bindCp).body, "<media>audio</media>");
}

TEST_F(SimOperator, OneBarringRuleSwitchesAnotherOff) {
    quirk("exclusive-barring");
    putRule("ocb", "", bar);
    putRule("acr", "<anonymous/>", bar);
    putRule("icb-allowed", "<cp:identity><cp:one id='tel:+15555550101'/></cp:identity>", "<allow>true</allow>");
    EXPECT_TRUE(isLive("acr"));
    const auto writes = network.state().writes;
    const auto reply = putRule("icb-others", "<other-identity xmlns='urn:oma:xml:xdm:common-policy'/>", bar);
    EXPECT_EQ(reply.headers.find("ETag"), etag());
    EXPECT_EQ(network.state().writes, writes + 1);
    EXPECT_EQ(conditionsOf("acr"), "<cp:conditions><rule-deactivated/><anonymous/></cp:conditions>");
    putRule("icb-roaming", "<roaming/>", bar);
    for (const auto* id : {"ocb", "icb-allowed", "icb-others", "icb-roaming"}) {
        EXPECT_TRUE(isLive(id)) << id;
    }
}

TEST_F(SimOperator, DropsAllowFromTheWrittenRuleAlone) {
    putRule("ocb-intl", "<international/>", bar);
    fault("drop-allow");
    EXPECT_EQ(putRule("ocb", "", bar).status, 200);
    EXPECT_EQ(send("GET", rule("ocb", "/cp:actions")).body, "<cp:actions/>");
    EXPECT_EQ(send("GET", rule("ocb-intl", "/cp:actions/allow")).body, bar);
}

TEST_F(SimOperator, TakesOnlyInternationalNumbers) {
    EXPECT_EQ(forward("cfb", "tel:123;phone-context=a.test"), 200);
    quirk("international-targets");
    for (const auto* local :
         {"tel:123", "tel:123;phone-context=+44", "sip:123;phone-context=a.test@a.test;user=phone"}) {
        EXPECT_EQ(forward("cfu", local), 409) << local;
    }
    for (const auto* other : {"tel:+15555550100", "sip:+15555550100@a.test;user=phone", "sip:bob@a.test", ""}) {
        EXPECT_EQ(forward("cfu", other), 200) << other;
    }
    EXPECT_EQ(forward("cfb", "tel:123;phone-context=a.test"), 200) << "it is unchanged";
}

TEST_F(SimOperator, HasItsOwnPhoneContext) {
    quirk("own-context");
    EXPECT_EQ(targetOf("cfnrc"), "tel:123;phone-context=ims.operator.example");
    EXPECT_FALSE(isLive("cfnrc"));
    quirk("own-context=Own.test");
    EXPECT_EQ(forward("cfu", "tel:456;phone-context=own.test.example"), 409);
    EXPECT_EQ(forward("cfu", "tel:456"), 409);
    EXPECT_EQ(forward("cfu", "tel:456;phone-context=OWN.test"), 200);
    EXPECT_EQ(forward("cfu", "sip:456;phone-context=own.test@a.test;user=phone"), 200);
    EXPECT_EQ(forward("cfu", "tel:+15555550100"), 200);
}

TEST_F(SimOperator, HoldsVoicemailUris) {
    EXPECT_EQ(putRule("cfb", "<busy/>", "<forward-to><target>tel:+1555</target></forward-to>").status, 200);
    quirk("voicemail-uris");
    for (const auto* id : {"cfnl", "cfnr", "cfnrc"}) {
        EXPECT_EQ(targetOf(id), "voicemail:box1");
        EXPECT_FALSE(isLive(id));
    }
    EXPECT_EQ(targetOf("cfb"), "tel:+1555");
    EXPECT_EQ(targetOf("cfu"), "");
}

TEST_F(SimOperator, StoresNationalNumbers) {
    const auto stored = [this](const std::string& target) {
        EXPECT_EQ(forward("cfu", target), 200);
        return targetOf("cfu");
    };
    quirk("respell-targets=national");
    EXPECT_EQ(stored("tel:+33-612345678"), "tel:0612345678;phone-context=ims.mnc001.mcc001.3gppnetwork.org");
    quirk("own-context=own.test");
    EXPECT_EQ(stored("tel:+15555550100"), "tel:05555550100;phone-context=own.test");
    EXPECT_EQ(stored("tel:+74951234567;ext=1"), "tel:04951234567;ext=1;phone-context=own.test");
    EXPECT_EQ(stored("sip:+15555550100@a.test;user=phone"), "sip:+15555550100@a.test;user=phone");
}

TEST_F(SimOperator, NoServiceIsAddedOrRemoved) {
    EXPECT_EQ(send("DELETE", "simservs/communication-waiting").status, 200);
    quirk("fixed-services");
    EXPECT_EQ(refusal("PUT", "simservs/communication-waiting", "<communication-waiting/>"), "constraint-failure");
    EXPECT_EQ(refusal("PUT", "", defaultDocument()), "constraint-failure");
    EXPECT_EQ(refusal("DELETE", "simservs/communication-diversion"), "constraint-failure");
    EXPECT_EQ(refusal("DELETE", ""), "constraint-failure");
    EXPECT_EQ(send("PUT", "simservs/communication-diversion", "<communication-diversion/>").status, 200);
}

TEST_F(SimOperator, AFailedWriteLandsLateIfItsConditionHolds) {
    fault("late-write=0");
    bool active = false;
    for (const std::string failure : {"error-before", "drop-before", "stall-before"}) {
        active = !active;
        const auto value = fmt::format("\"{}\"", active);
        const auto tag = etag();
        const auto writes = network.state().writes;
        fault(failure);
        EXPECT_NE(send("PUT", waiting, value, {{"If-Match", tag}}).status, 200);
        EXPECT_EQ(network.state().writes, writes + 1);
        EXPECT_NE(send("PUT", waiting, "'0'", {{"If-Match", tag}}).status, 200);
        EXPECT_EQ(send("GET", waiting).body, value);
        network.switches().disable(failure);
    }
}

TEST_F(SimOperator, ALateWriteWaitsForItsTime) {
    fault("error-before");
    fault("late-write=3600000");
    EXPECT_EQ(send("PUT", waiting, "'true'").status, 503);
    EXPECT_EQ(send("GET", waiting).body, "\"false\"");
    fault("late-write=0");
    EXPECT_EQ(send("PUT", waiting, "'1'").status, 503);
    EXPECT_EQ(send("GET", waiting).body, "\"1\"");
}

TEST(SimShapes, AreValidAndSettledWithEveryOtherShape) {
    for (const auto* shape : {"fallback-rules", "audio-and-video", "needs-media", "own-context", "voicemail-uris"}) {
        for (const auto& other : networkSwitches()) {
            SCOPED_TRACE(fmt::format("{} {}", shape, other.name));
            Switches switches(networkSwitches());
            switches.enable(other.kind, other.name);
            if (dialectOf(switches).empty()) {
                continue;
            }
            const xml::Document without(reshape(defaultDocument(), switches));
            switches.enable(SwitchKind::Quirk, shape);
            const auto once = reshape(defaultDocument(), switches);
            const xml::Document shaped(once);
            EXPECT_EQ(xml::canonicalForm(xml::Document(reshape(once, switches)).root()),
                      xml::canonicalForm(shaped.root()));
            if (other.name != "wrong-namespace") {
                EXPECT_NO_THROW(requireNoNewViolation(without, shaped));
            }
        }
    }
}

} // namespace
} // namespace xcapsim
