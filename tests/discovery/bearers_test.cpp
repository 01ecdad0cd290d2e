// Which bearer a found line takes, and what those who are not the server get to see.
#include "harness/services.hpp"
#include "phone.hpp"

#include <fmt/format.h>

namespace discovery {

struct Bearers : testing::Test {
    static auto over(const std::string& way) { return Field(&Visit::way, way); }

    World world;
    Phone phone{world};
    Modem& modem = *phone.modem;
};

TEST_F(Bearers, WithTheRadioOffNothingTakesTheDefaultRoute) {
    modem.radio = false;
    for (const Destination& destination : {Destination(Portal{}), Destination(Servers{})}) {
        world.lead(defaultRoute, destination);
        EXPECT_THAT(phone.bar(), AllOf(StartsWith("Unreachable: "), HasSubstr("radio")));
        EXPECT_THAT(world.takeVisits(), IsEmpty());
    }
    modem.radio = true;
    world.lead("internet", Servers{});
    EXPECT_EQ(phone.query(), "no error");
}

TEST_F(Bearers, TheDefaultRouteIsTriedLastWhereItIsAllowed) {
    phone.settings.set("default-route", "yes");
    world.lead(defaultRoute, Servers{});
    modem.data = false;
    for (const auto* apn : {"xcap", "hos", "internet"}) {
        world.lead(apn, Portal{});
    }
    EXPECT_EQ(phone.query(), "no error");
    Words ways;
    for (const auto& visit : world.takeVisits()) {
        if (ways.empty() || ways.back() != visit.way) {
            ways.push_back(visit.way);
        }
    }
    EXPECT_THAT(ways, ElementsAre("xcap", "hos", "internet", defaultRoute));
}

TEST_F(Bearers, TheDefaultRouteIsNeverRemembered) {
    phone.settings.set("default-route", "yes");
    world.lead("hos", Servers{});
    for (const bool restart : {false, true}) {
        modem.radio = false;
        world.lead(defaultRoute, Servers{});
        ASSERT_EQ(phone.query(), "no error");
        EXPECT_THAT(world.takeVisits(), Each(over(defaultRoute)));

        modem.radio = true;
        world.lead(defaultRoute, Portal{});
        if (restart) {
            phone.restart();
        }
        EXPECT_EQ(phone.bar(!restart), "no error");
        EXPECT_THAT(world.takeVisits(), Each(over("hos")));
    }
}

TEST_F(Bearers, WithDataOffTheInternetApnIsOpenedForEachCall) {
    world.lead("internet", Servers{});
    modem.data = false;
    EXPECT_EQ(phone.forwardTo("+15555550123"), "no error");
    EXPECT_THAT(std::exchange(modem.asked, {}), ElementsAre("xcap", "hos", "internet"));
    EXPECT_EQ(modem.opened, "");

    phone.restart();
    EXPECT_EQ(phone.query(), "no error");
    EXPECT_THAT(modem.asked, ElementsAre("internet"));
    EXPECT_EQ(modem.opened, "");
}

TEST_F(Bearers, WithDataOffTheLastConnectionNamesTheInternetApn) {
    world.lead("internet", Servers{});
    modem.namesInternetApn = false;
    ASSERT_EQ(phone.query(), "no error");
    modem.data = false;
    EXPECT_EQ(phone.query(), "no error");
    EXPECT_THAT(modem.asked, ElementsAre("internet"));
    EXPECT_EQ(modem.opened, "");
}

TEST_F(Bearers, WithDataOffNothingIsOpenedWhileRoaming) {
    world.lead("internet", Servers{});
    ASSERT_EQ(phone.query(), "no error");
    modem.data = false;
    modem.roaming = true;
    EXPECT_THAT(phone.query(), AllOf(StartsWith("Unreachable: "), HasSubstr("roaming")));
    EXPECT_THAT(modem.asked, IsEmpty());
}

TEST_F(Bearers, ARawWriteAfterABare404KeepsToTheBearerAndCarriesNoPassword) {
    phone.settings.set("apn", "internet");
    world.lead("internet", Portal{404, true});
    world.lead(defaultRoute, Portal{});
    const auto put = [this] {
        phone.client().putNode("", harness::simservs(""), {.password = Secret(barringPassword)});
    };
    EXPECT_NE(errorOf(put), "no error");
    EXPECT_THAT(world.takeVisits(), Each(AllOf(over("internet"), Field(&Visit::password, false))));
}

TEST_F(Bearers, TheSearchGoesOnAfterTheBsfs403) {
    world.lead("internet", Servers{.bsfForbids = true});
    world.lead("hos", Servers{});
    EXPECT_EQ(phone.forwardTo("+15555550123"), "no error");
    EXPECT_THAT(world.takeVisits(), AllOf(Contains(AllOf(over("internet"), Field(&Visit::status, 403))),
                                          Contains(AllOf(over("hos"), Field(&Visit::method, "PUT")))));
}

TEST_F(Bearers, TheCallAfterAPassing403Works) {
    world.lead("internet", Servers{});
    // Before the bearer has ever worked, and after.
    for (int round = 0; round < 2; ++round) {
        world.refuse("/", 403);
        EXPECT_THAT(phone.query(), StartsWith("Forbidden: "));
        world.stopRefusing();
        EXPECT_EQ(phone.query(), "no error");
    }
}

TEST_F(Bearers, TheCallAfterARefusalOfTheApnWorks) {
    world.lead("xcap", Servers{});
    for (int round = 0; round < 2; ++round) {
        modem.accepted.erase("xcap");
        EXPECT_THAT(phone.query(), StartsWith("Unreachable: "));
        modem.accepted.insert("xcap");
        EXPECT_EQ(phone.query(), "no error");
    }
}

struct TopUpPage : Bearers, testing::WithParamInterface<std::tuple<int, bool>> {
    TopUpPage() { world.quirk(fmt::format("barring-password={}", barringPassword)); }

    Portal portal{std::get<int>(GetParam()), std::get<bool>(GetParam())};
};

TEST_P(TopUpPage, IsPassedOverAndToldNoCredential) {
    world.lead("internet", portal);
    world.lead("hos", Servers{});
    EXPECT_EQ(phone.bar(), "no error");
    EXPECT_THAT(activeServices(world.documentOf(phone.card->card.impus.front())), ElementsAre("icb"));
    const auto visits = world.takeVisits();
    EXPECT_THAT(visits, Contains(over("internet")));
    EXPECT_THAT(visits, Not(Contains(AllOf(over("internet"), Field(&Visit::response, true)))));
    EXPECT_THAT(visits, Not(Contains(AllOf(over("internet"), Field(&Visit::password, true)))));
}

TEST_P(TopUpPage, OnTheBearerThatHasWorkedGetsOneResponseAtMost) {
    world.lead("internet", Servers{});
    world.lead("hos", Servers{});
    ASSERT_EQ(phone.query(), "no error");
    world.lead("internet", portal);
    EXPECT_EQ(phone.bar(), "no error");
    auto visits = world.takeVisits();
    std::erase_if(visits, [](const Visit& visit) { return !visit.stranger; });
    ASSERT_THAT(visits, AllOf(Not(IsEmpty()), Each(Field(&Visit::password, false))));
    visits.erase(visits.begin());
    EXPECT_THAT(visits, Each(Field(&Visit::response, false)));
}

TEST_P(TopUpPage, SaysNothingAboutTheSubscriber) {
    world.lead("internet", portal);
    const auto error = phone.query();
    EXPECT_THAT(error, AllOf(Not("no error"), Not(HasSubstr("no document for this subscriber"))));
    // A server that asks for no credentials gives a bare 404 too.
    const bool ambiguous = portal.bare && portal.status == 404;
    EXPECT_THAT(error, ambiguous ? testing::Matcher<std::string>(HasSubstr("not the XCAP server"))
                                 : Not(StartsWith("NotProvisioned")));
    world.lead("internet", Servers{});
    EXPECT_EQ(phone.query(), "no error");
}

INSTANTIATE_TEST_SUITE_P(, TopUpPage, testing::Combine(testing::Values(302, 200, 403, 404, 503, 511), testing::Bool()),
                         [](const auto& page) {
                             return fmt::format("{}{}", std::get<bool>(page.param) ? "Bare" : "Html",
                                                std::get<int>(page.param));
                         });

TEST(ShippedApns, AnotherNameOrALoginIsFoundFromTheImsi) {
    for (const auto& [plmn, apn] : std::map<std::string, std::string>{
             {"22201", "xcap.tim.it"}, {"26201", "hos telekom:telekom"}, {"302220", "services.telus.com"}}) {
        World world({.plmn = plmn});
        world.lead(apn.substr(0, apn.find(' ')), Servers{});
        Phone phone(world);
        phone.modem->accepted = {apn};
        EXPECT_EQ(phone.query(), "no error") << plmn;

        phone.restart();
        phone.modem->asked.clear();
        EXPECT_EQ(phone.query(), "no error") << plmn;
        EXPECT_THAT(phone.modem->asked, ElementsAre(apn));
    }
}

TEST(ShippedApns, AreHintsForTheirOwnNetworkOnly) {
    for (const auto& [plmn, asked] :
         std::map<std::string, Words>{{"22201", {"xcap.tim.it", "xcap"}}, {"22202", {"xcap"}}}) {
        World world({.plmn = plmn});
        world.lead("xcap", Servers{});
        Phone phone(world);
        EXPECT_EQ(phone.query(), "no error") << plmn;
        EXPECT_EQ(phone.modem->asked, asked);
    }
}

} // namespace discovery
