// GSMA IR.92 A.4: after a 403, the UE asks no more. Only the key after-403 makes a line keep to that.
#include "harness/harness.hpp"
#include "phone.hpp"

namespace discovery {

struct After403 : testing::Test {
    After403() {
        world.lead("internet", Servers{});
        phone.settings.set("after-403", "stop");
    }

    void expectSilenceAfterA403() {
        world.refuse("/", 403);
        EXPECT_THAT(phone.query(), StartsWith("Forbidden: "));
        world.stopRefusing();
        world.takeVisits();
        phone.modem->asked.clear();
        EXPECT_THAT(phone.query(), AllOf(StartsWith("Forbidden: "), HasSubstr("reset")));
        EXPECT_THAT(world.takeVisits(), IsEmpty());
        EXPECT_THAT(phone.modem->asked, IsEmpty());
    }

    World world{{.identities = {{"sip:+15555550100@ims.example"}, {"sip:+15555550300@ims.example"}}}};
    Phone phone{world};
};

TEST_F(After403, StopHoldsUntilAReset) {
    expectSilenceAfterA403();
    phone.client().reset();
    EXPECT_EQ(phone.query(), "no error");
}

TEST_F(After403, StopHoldsUntilASwap) {
    ASSERT_EQ(phone.query(), "no error");
    expectSilenceAfterA403();
    phone.insertCard(1);
    EXPECT_EQ(phone.query(), "no error");
}

TEST_F(After403, ATopUpPageStopsNothing) {
    world.lead("internet", Portal{403});
    EXPECT_NE(phone.query(), "no error");
    world.lead("internet", Servers{});
    EXPECT_EQ(phone.query(), "no error");
}

TEST(After403InTheDaemon, TheProfileIr92StopsAndTheDefaultDoesNot) {
    using namespace harness;
    for (const bool ir92 : {true, false}) {
        Network network({"--fault", "status=403"});
        const Daemon daemon(network.keys() + softCard() + (ir92 ? Keys{{"profile", "ir92"}} : Keys{}));
        EXPECT_TRUE(failedWith(daemon.json({"status", "cfu"}), "Forbidden"));
        network.command("clear");
        network.forgetEvents();
        if (ir92) {
            EXPECT_TRUE(failedWith(daemon.json({"status", "cfu"}), "Forbidden", "reset"));
            EXPECT_THAT(network.requests(), IsEmpty());
            EXPECT_TRUE(succeeded(daemon.ctl({"reset"})));
        }
        EXPECT_TRUE(succeeded(daemon.ctl({"status", "cfu"})));
    }
}

} // namespace discovery
