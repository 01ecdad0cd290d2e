// A server that gives and takes service elements, and never the document.
#include "harness/services.hpp"
#include "net/default_document.hpp"
#include "phone.hpp"

#include <fmt/format.h>

namespace discovery {

struct SingleServer {
    std::string name;
    Words quirks;
};

struct SingleServices : testing::TestWithParam<SingleServer> {
    SingleServices() {
        world.lead("internet", Servers{});
        for (const auto& quirk : GetParam().quirks) {
            world.quirk(quirk);
        }
    }

    harness::Document stored() { return harness::Document(world.network().document().value()); }
    harness::Document backup() { return harness::Document(phone.client().getNode("")); }

    /// A document in which every service differs from that of any other version.
    static std::string version(std::size_t number) {
        const xcapsim::xml::Document document(xcapsim::defaultDocument());
        for (auto* service : xcapsim::xml::children(document.root())) {
            xcapsim::xml::setAttribute(service, "version", std::to_string(number));
        }
        return document.text();
    }

    World world;
    Phone phone{world};
};

TEST_P(SingleServices, AreChangedBackedUpAndRestored) {
    ASSERT_EQ(phone.forwardTo("+15555550123"), "no error");
    phone.client().activate("cw");
    const auto saved = backup();
    EXPECT_THAT(activeServices(saved), testing::UnorderedElementsAre("cfu", "cw"));
    EXPECT_EQ(saved.values("/*/*").size(), stored().values("/*/*").size());

    phone.restart();
    EXPECT_EQ(phone.forwardTo("+15555550124"), "no error");
    phone.client().deactivate("cw");
    phone.client().activate("ocb");
    EXPECT_THAT(activeServices(stored()), testing::UnorderedElementsAre("cfu", "ocb"));

    phone.client().restore(saved.text());
    EXPECT_THAT(activeServices(stored()), testing::UnorderedElementsAre("cfu", "cw"));
    EXPECT_EQ(targetOf(stored(), "cfu"), "tel:+15555550123");
}

TEST_P(SingleServices, OneThatIsMissingIsNotProvisioned) {
    world.network().load(harness::simservs("<communication-waiting active='true'/>"));
    EXPECT_EQ(phone.client().query("cw").state, State::Active);
    EXPECT_EQ(phone.client().query("cfu").state, State::NotProvisioned);
}

TEST_P(SingleServices, AreOneVersionWheneverAnotherDeviceWrites) {
    backup();
    world.takeVisits();
    backup();
    const auto requests = world.takeVisits().size();
    ASSERT_GT(requests, 1U);
    for (std::size_t moment = 1; moment <= requests; ++moment) {
        world.network().load(version(0));
        world.beforeEachRequest([this, moment, seen = std::size_t{0}](const Visit&) mutable {
            if (++seen == moment) {
                world.network().load(version(moment));
            }
        });
        const auto versions = backup().values("/*/*/@version");
        ASSERT_EQ(versions.size(), 8U);
        EXPECT_THAT(versions, Each(versions.front())) << "before request " << moment;
    }
}

TEST_P(SingleServices, AChangeKeepsWhatAnotherDeviceWritesDuringItsRead) {
    ASSERT_EQ(phone.query(), "no error");
    world.network().switches().enable(xcapsim::SwitchKind::Fault, "rival=4");
    EXPECT_EQ(phone.forwardTo("+15555550123"), "no error");
    EXPECT_TRUE(stored().has("//cp:rule[@id='rival-1']"));
    EXPECT_EQ(targetOf(stored(), "cfu"), "tel:+15555550123");
}

INSTANTIATE_TEST_SUITE_P(, SingleServices,
                         testing::Values(SingleServer{"OneEtag", {"single-services"}},
                                         SingleServer{"NoEtag", {"single-services=405", "no-etag"}},
                                         SingleServer{"EtagForEach", {"single-services=400", "service-etags"}},
                                         SingleServer{"Forbidding", {"single-services=403", "only-service"}},
                                         SingleServer{"NoBindings", {"single-services=501", "no-namespace-fetch"}}),
                         [](const auto& server) { return server.param.name; });

// The elements come without the declarations of the root, so only namespace::* tells what their prefixes mean.
TEST(SingleServicesWithPrefixes, KeepTheirNamespaces) {
    for (const auto* prefixes : {"vendor-elements", "other-prefixes", "ss-prefix"}) {
        SCOPED_TRACE(prefixes);
        World world;
        world.lead("internet", Servers{});
        for (const auto* quirk : {"single-services", "only-service", prefixes}) {
            world.quirk(quirk);
        }
        const auto stored = [&world] { return harness::Document(world.network().document().value()); };
        const std::string vendors = "/*/ss:*//*[namespace-uri()='urn:example:vendor']";
        const auto before = stored();
        Phone phone(world);
        ASSERT_EQ(phone.forwardTo("+15555550123"), "no error");
        EXPECT_EQ(targetOf(stored(), "cfu"), "tel:+15555550123");
        EXPECT_EQ(stored().outline("//cp:rule[@id='cfu']"), before.outline("//cp:rule[@id='cfu']"));
        EXPECT_EQ(stored().values(vendors), before.values(vendors));
        const harness::Document backup(phone.client().getNode(""));
        EXPECT_EQ(backup.values(vendors), before.values(vendors));
        EXPECT_EQ(backup.values("//cp:rule/@id"), before.values("//cp:rule/@id"));
    }
}

} // namespace discovery
