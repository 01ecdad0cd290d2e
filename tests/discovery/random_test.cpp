// Bearers, portals, addresses, identities, restarts and swaps, all at once.
#include "../from_environment.hpp"
#include "harness/services.hpp"
#include "phone.hpp"

#include <fmt/format.h>
#include <random>

namespace discovery {
namespace random_run {

using Counts = std::map<std::string, int>;

/// Where a way exists, one of so many calls must find it.
constexpr int callsToFindAWay = 2;

class Dice {
public:
    explicit Dice(unsigned seed) : engine_(seed) {}

    bool oneIn(unsigned count) { return engine_() % count == 0; }
    template <typename Value>
    Value among(const std::vector<Value>& values) {
        return values[engine_() % values.size()];
    }

private:
    std::mt19937 engine_;
};

/// The addresses are those of docs/search.md.
Operator anyOperator(Dice& dice) {
    return {.plmn = dice.among<std::string>({"00101", "00101", "22201", "26201"}),
            .xcapPort = dice.among<std::uint16_t>({80, 80, 80, 8090, 8080, 443, 8443}),
            .root = dice.among<std::string>({"", "", "", "/mtasxdms", "/MyService", "/Service"}),
            .bsfPrefix = dice.among<std::string>({"bsf.mnc", "bsf.ims.mnc"}),
            .bsfPort = dice.among<std::uint16_t>({80, 80, 80, 8080, 443, 8081, 8090, 8091, 8088, 10080}),
            .identities = {{"sip:+15555550100@ims.example", "sip:+15555550200@ims.example"},
                           {"tel:+15555550300", "sip:+15555550400@ims.example", "sip:+15555550300@ims.example"}}};
}

/// One operator and one phone with two cards. In each step something happens, and then the owner changes a service.
class Run {
public:
    Run(unsigned seed, Counts& counts) : dice_(seed), counts_(counts) {
        note(fmt::format("{}: XCAP on {}{}, {} on {}", home_.plmn, home_.xcapPort, home_.root, home_.bsfPrefix,
                         home_.bsfPort));
        world_.quirk(fmt::format("barring-password={}", barringPassword));
        if (dice_.oneIn(3)) {
            note("the cards first name an identity that has no document");
            unknownIdentity_ = "sip:nobody@ims.example";
            world_.quirk(dice_.oneIn(2) ? "guess-403" : "challenge-everywhere");
        }
        insertCard();
        if (home_.plmn == "22201") {
            apns_.emplace_back("xcap.tim.it");
        } else if (home_.plmn == "26201") {
            apns_.back() = "hos telekom:telekom";
        }
        if (dice_.oneIn(3)) {
            apns_.emplace_back("ut me:sesame");
            modem_.profiles = {{"ut", "me", Secret("sesame"), true}};
        }
        modem_.accepted = {apns_.begin(), apns_.end()};
        if (mayTakeDefaultRoute_) {
            note("default-route = yes");
            phone_.settings.set("default-route", "yes");
        }
        lead(defaultRoute, anyDestination());
        for (const auto& apn : apns_) {
            lead(wayOf(apn), anyDestination());
        }
        lead(wayOf(dice_.among(apns_)), Servers{});
    }

    void step() {
        do {
            letSomethingHappen();
        } while (dice_.oneIn(2));
        if (identityHasWorked_ && dice_.oneIn(8)) {
            const int status = dice_.among<int>({400, 403, 404});
            note(fmt::format("a passing {}", status));
            world_.refuse(number(), status);
            EXPECT_FALSE(change());
            world_.stopRefusing();
            ++counts_["passing refusals"];
        }
        if (!aWayExists()) {
            change(); // A key from before may still get it past a BSF's 403.
            ++counts_["no way"];
            openAWay();
        }
        for (int call = 1; call <= callsToFindAWay; ++call) {
            if (change()) {
                ++counts_[fmt::format("found by call {}", call)];
                return;
            }
        }
        ADD_FAILURE() << "a way exists, and was not found";
    }

    [[nodiscard]] const std::string& story() const { return story_; }

private:
    static std::string wayOf(const std::string& apn) { return apn.substr(0, apn.find(' ')); }
    void note(const std::string& text) { story_ += text + '\n'; }

    Destination anyDestination() {
        const Portal portal{dice_.among<int>({302, 200, 403, 404}), dice_.oneIn(2)};
        return dice_.among<Destination>({Nowhere{}, portal, portal, Servers{}, Servers{}, Servers{.bsfForbids = true},
                                         Servers{.xcapForbids = true}});
    }

    void lead(const std::string& way, const Destination& destination) {
        std::string where = "nowhere";
        if (const auto* portal = std::get_if<Portal>(&destination)) {
            where = fmt::format("to a portal, {}{}", portal->status, portal->bare ? ", bare" : "");
        } else if (const auto* servers = std::get_if<Servers>(&destination)) {
            where = servers->bsfForbids    ? "to the BSF's 403"
                    : servers->xcapForbids ? "to XCAP's 403"
                                           : "to the servers";
        }
        note(fmt::format("{} leads {}", way, where));
        destinations_[way] = destination;
        world_.lead(way, destination);
    }

    void letSomethingHappen() {
        const auto set = [this](const char* what, bool& flag, bool value) {
            flag = value;
            note(fmt::format("{} is {}", what, value ? "on" : "off"));
        };
        const auto apn = dice_.among(apns_);
        dice_.among<std::function<void()>>({
            [&] { set("the radio", modem_.radio, !dice_.oneIn(4)); },
            [&] { set("data", modem_.data, !modem_.data); },
            [&] { set("roaming", modem_.roaming, dice_.oneIn(3)); },
            [&] { lead(wayOf(apn), anyDestination()); },
            [&] { lead(lastWay_.empty() ? wayOf(apn) : lastWay_, anyDestination()); },
            [&] { lead(defaultRoute, anyDestination()); },
            [&] { acceptOrRefuse(apn); },
            [&] { restart(); },
            [&] { swap(); },
        })();
    }

    void openAWay() {
        const auto apn = dice_.among(apns_);
        note(fmt::format("the radio is on, roaming is off, and {} is accepted", apn));
        modem_.radio = true;
        modem_.roaming = false;
        modem_.accepted.insert(apn);
        lead(wayOf(apn), Servers{});
    }

    void acceptOrRefuse(const std::string& apn) {
        if (modem_.accepted.erase(apn) == 0) {
            modem_.accepted.insert(apn);
        }
        note(fmt::format("{} is {}", apn, modem_.accepted.contains(apn) ? "accepted" : "refused"));
    }

    void restart() {
        note("restart");
        phone_.restart();
        lastWay_.clear();
        ++counts_["restarts"];
    }

    /// Two swaps without a call between them are none, so what the phone knows is dropped only in change().
    void swap() {
        card_ = 1 - card_;
        note(fmt::format("card {}", card_));
        insertCard();
        identityHasWorked_ = false;
        ++counts_["swaps"];
    }

    void insertCard() {
        phone_.insertCard(card_);
        if (auto& identities = phone_.card->card.impus; unknownIdentity_) {
            identities.insert(identities.begin(), *unknownIdentity_);
        }
    }

    [[nodiscard]] bool reachesServers(const std::string& way) const {
        const auto* servers = std::get_if<Servers>(&destinations_.at(way));
        return servers != nullptr && !servers->bsfForbids && !servers->xcapForbids;
    }

    /// The ways that the phone may take now.
    [[nodiscard]] Words openWays() const {
        Words ways;
        if (mayTakeDefaultRoute_) {
            ways.emplace_back(defaultRoute);
        }
        for (const auto& apn : apns_) {
            const bool mayOpen = modem_.accepted.contains(apn) && (modem_.data || !modem_.roaming);
            if (modem_.radio && (mayOpen || (modem_.data && apn == "internet"))) {
                ways.push_back(wayOf(apn));
            }
        }
        return ways;
    }

    [[nodiscard]] bool aWayExists() const {
        return std::ranges::any_of(openWays(), [this](const std::string& way) { return reachesServers(way); });
    }

    [[nodiscard]] const std::string& identity() const { return home_.identities[card_].front(); }
    [[nodiscard]] std::string number() const { return identity().substr(4, 12); }

    /// One call. True where it has succeeded.
    bool change() {
        if (std::exchange(calledCard_, card_) != card_) {
            lastWay_.clear();
        }
        const auto before = documents();
        const bool barring = dice_.oneIn(3);
        const bool barred = static_cast<bool>(isActive(world_.documentOf(identity()), "icb"));
        const auto target = fmt::format("+1555556{:04}", ++counts_["calls"] % 10000);
        const auto outcome = barring ? phone_.bar(!barred) : phone_.forwardTo(target);
        const auto visits = world_.takeVisits();
        note(fmt::format("{}: {}", barring ? "barring" : "forwarding", outcome));
        SCOPED_TRACE(testing::PrintToString(visits.size()) + " requests:" + describe(visits));
        judge(visits);
        EXPECT_NE(modem_.opened, "internet");

        auto after = documents();
        const bool changed = outcome == "no error";
        if (changed) {
            const auto document = world_.documentOf(identity());
            EXPECT_TRUE(barring ? static_cast<bool>(isActive(document, "icb")) != barred
                                : targetOf(document, "cfu") == "tel:" + target);
            after[identity()] = before.at(identity());
            identityHasWorked_ = true;
        }
        EXPECT_TRUE(after == before) << "a document has changed that should not have";
        return changed;
    }

    static std::string describe(const std::vector<Visit>& visits) {
        std::string text;
        for (const auto& visit : visits) {
            text += testing::PrintToString(visit);
        }
        return text;
    }

    /// A stranger who has taken the place of the server that last answered gets a response, once.
    void judge(const std::vector<Visit>& visits) {
        const auto open = openWays();
        for (const auto& visit : visits) {
            EXPECT_THAT(open, Contains(visit.way));
            if (!visit.stranger) {
                lastWay_ = visit.status == 200 && visit.target != "/" ? visit.way : lastWay_;
                continue;
            }
            ++counts_["requests to strangers"];
            EXPECT_FALSE(visit.password);
            if (visit.response) {
                EXPECT_EQ(visit.way, std::exchange(lastWay_, "")) << "a stranger has got a response";
                ++counts_["responses to a stranger in the server's place"];
            }
        }
    }

    /// By the first identity that leads to each.
    [[nodiscard]] std::map<std::string, std::string> documents() const {
        std::map<std::string, std::string> all;
        for (const auto& identities : home_.identities) {
            for (const auto& identity : std::span(identities).first(2)) {
                all[identity] = world_.documentOf(identity).text();
            }
        }
        return all;
    }

    Dice dice_;
    Counts& counts_;
    Operator home_ = anyOperator(dice_);
    bool mayTakeDefaultRoute_ = dice_.oneIn(4);
    World world_{home_};
    Phone phone_{world_};
    Modem& modem_ = *phone_.modem;
    Words apns_{"internet", "xcap", "hos"};
    std::map<std::string, Destination> destinations_;
    std::optional<std::string> unknownIdentity_;
    std::size_t card_ = 0;
    std::size_t calledCard_ = 0;
    bool identityHasWorked_ = false;
    std::string lastWay_; ///< over which this card's document last came, since the start
    std::string story_;
};

} // namespace random_run

// XCAPD_RANDOM_CALLS=2000 makes it long, and XCAPD_RANDOM_SEED different.
TEST(RandomSearch, FindsAnyWayAndTellsStrangersNoCredential) {
    using namespace random_run;
    constexpr int callsInARun = 10;
    const auto calls = static_cast<int>(fromEnvironment("XCAPD_RANDOM_CALLS", 15));
    Counts counts;
    for (auto seed = fromEnvironment("XCAPD_RANDOM_SEED", 1); counts["calls"] < calls; ++seed) {
        random_run::Run run(seed, counts);
        for (const int end = counts["calls"] + callsInARun; counts["calls"] < end;) {
            run.step();
            ASSERT_FALSE(HasFailure()) << "XCAPD_RANDOM_SEED=" << seed << '\n' << run.story();
        }
    }
    for (const auto& [what, count] : counts) {
        fmt::print("{}: {}\n", what, count);
    }
}

} // namespace discovery
