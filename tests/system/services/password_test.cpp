// The barring password (TS 24.623 5.3.1), by every route.
#include "harness/harness.hpp"

#include <fmt/format.h>
#include <utility>

namespace harness {

/// Log masking is off, so that it cannot cover a password that leaks.
class BarringPassword : public testing::Test {
protected:
    /// The command lines, each with its standard input, that take the password to the server.
    using Route = std::pair<Words, std::string>;

    static std::vector<Route> waysToBar(const std::string& password) {
        return {{{"activate", "ocb", "--password", password}, ""},
                {{"activate", "ocb", "--password", "-"}, password + "\r\n"},
                {{"mmi", fmt::format("*33*{}#", password)}, ""},
                {{"mmi", "*33#", "--password", password}, ""},
                {{"at"}, fmt::format("AT+CLCK=\"AO\",1,\"{}\"\r", password)}};
    }

    static std::vector<Route> waysToChange(const std::string& from, const std::string& to) {
        return {{{"change-password"}, fmt::format("{}\n{}\n", from, to)},
                {{"change-password", from, to}, ""},
                {{"change-password", "--new", to}, from},
                {{"change-password", "--old", from, "--new", "-"}, to},
                {{"mmi", fmt::format("**03*330*{0}*{1}*{1}#", from, to)}, ""},
                {{"mmi", fmt::format("*03**{0}*{1}*{1}#", from, to)}, ""},
                {{"at"}, fmt::format("AT+CPWD=\"AB\",\"{}\",\"{}\"\r", from, to)}};
    }

    AssertionResult accepted(const Route& route) {
        const auto outcome = take(route);
        return route.first.front() == "at" ? contains(outcome.out, "OK") : succeeded(outcome);
    }

    /// TS 27.007 9.2.1: error 16 is "incorrect password".
    AssertionResult refused(Route route) {
        if (route.first.front() == "at") {
            route.second.insert(0, "AT+CMEE=1\r");
            return contains(take(route).out, "+CME ERROR: 16");
        }
        route.first.emplace_back("--json");
        return failedWith(take(route), "Password");
    }

    Outcome take(const Route& route) {
        auto outcome = daemon.ctl(route.first, route.second);
        shown += outcome.out + outcome.err;
        return outcome;
    }

    /// The wrong passwords that the server has counted since the last time.
    int failures() {
        const auto before = std::exchange(counted, network.command("state")["password-failures"].number());
        return counted - before;
    }

    std::string stored() { return network.command("state")["password"].text(); }

    /// The passwords are too long to turn up by chance in a port, a nonce or an ETag.
    void TearDown() override {
        for (const auto& password : {right, wrong, fresh}) {
            EXPECT_FALSE(contains(daemon.log() + shown, password));
        }
    }

    const std::string right = "73915648";
    const std::string wrong = "82046157";
    const std::string fresh = "59370412";
    int counted = 0;
    std::string shown;
    Network network{Words{"--quirk", "barring-password=" + right}};
    Daemon daemon{network.keys() + softCard(), {"--verbose", "--set", "log-identities=yes"}};
};

TEST_F(BarringPassword, StatusSaysWhereItIsRequired) {
    const auto all = daemon.call({"status"});
    EXPECT_EQ(all["ocb"]["password-required"], true);
    EXPECT_FALSE(all["cfu"].has("password-required"));
    EXPECT_TRUE(contains(daemon.ctl({"status", "ocb"}).out, "password required"));
    EXPECT_TRUE(refused({{"activate", "ocb"}, ""}));
    EXPECT_EQ(failures(), 0);
}

TEST_F(BarringPassword, AWrongOneCostsOneAttemptAndTheRightOneBars) {
    for (std::size_t way = 0; way < waysToBar(right).size(); ++way) {
        SCOPED_TRACE(way);
        network.forgetEvents();
        EXPECT_TRUE(refused(waysToBar(wrong)[way]));
        EXPECT_EQ(network.writes().size(), 1U);
        EXPECT_EQ(failures(), 1);
        EXPECT_FALSE(isActive(network.document(), "ocb"));

        EXPECT_TRUE(accepted(waysToBar(right)[way]));
        EXPECT_TRUE(isActive(network.document(), "ocb"));
        daemon.call({"deactivate", "ocb", "--password", right});
    }
}

TEST_F(BarringPassword, AWrongOneCostsOneAttemptInAChangeOfSeveralWrites) {
    for (const auto* name : {"icb", "ocb", "ocb-intl"}) {
        daemon.call({"activate", name, "--password", right});
    }
    EXPECT_TRUE(refused({{"deactivate", "all-barring", "--password", wrong}, ""}));
    EXPECT_EQ(failures(), 1);
    EXPECT_EQ(activeServices(network.document()), (Words{"icb", "ocb", "ocb-intl"}));
    EXPECT_TRUE(accepted({{"mmi", fmt::format("#330*{}#", right)}, ""}));
    EXPECT_EQ(activeServices(network.document()), Words{});
}

TEST_F(BarringPassword, AWrongOneIsNotRepeatedAfterALostReplyOrAServerError) {
    for (const auto* fault : {"drop-after", "error-after"}) {
        SCOPED_TRACE(fault);
        network.fault(fault);
        EXPECT_NE(take({{"activate", "ocb", "--password", wrong}, ""}).code, 0);
        EXPECT_EQ(failures(), 1);
        network.clear();
        network.quirk("barring-password=" + right);
        daemon.call({"activate", "ocb", "--password", right});
        daemon.call({"deactivate", "ocb", "--password", right});
    }
}

TEST_F(BarringPassword, TravelsOnlyOnWrites) {
    EXPECT_TRUE(accepted({{"activate", "ocb", "--password", wrong, "--dry-run"}, ""}));
    EXPECT_TRUE(accepted({{"mmi", fmt::format("*#33*{}#", wrong)}, ""}));
    EXPECT_TRUE(accepted({{"activate", "ocb", "--password", right}, ""}));
    for (const auto& request : network.events("request")) {
        EXPECT_EQ(request["password"] == true, request["method"] == "PUT") << request;
    }
    EXPECT_EQ(failures(), 0);
}

TEST_F(BarringPassword, IsChangedByEveryRoute) {
    for (std::size_t way = 0; way < waysToChange(right, fresh).size(); ++way) {
        SCOPED_TRACE(way);
        EXPECT_TRUE(refused(waysToChange(wrong, fresh)[way]));
        EXPECT_EQ(failures(), 1);
        EXPECT_EQ(stored(), right);

        EXPECT_TRUE(accepted(waysToChange(right, fresh)[way]));
        EXPECT_EQ(stored(), fresh);
        daemon.call({"change-password", fresh, right});
    }
}

TEST_F(BarringPassword, AChangeWithoutAnAnswerIsUnconfirmedAndNotRepeated) {
    daemon.call({"status"});
    network.fault("drop-after");
    EXPECT_TRUE(failedWith(take({{"--json", "change-password", right, fresh}, ""}), "Unconfirmed", "Either password"));
    EXPECT_EQ(network.writes().size(), 1U);
    EXPECT_EQ(stored(), fresh);
}

TEST_F(BarringPassword, AnIncompleteChangeSendsNothing) {
    for (const auto& route :
         std::vector<Route>{{{"change-password"}, right + "\n"},
                            {{"change-password", right, ""}, ""},
                            {{"change-password", right, fresh, "--old", wrong}, ""},
                            {{"mmi", fmt::format("**03*330*{}*{}*{}#", right, fresh, wrong)}, ""}}) {
        EXPECT_TRUE(exitedWith(take(route), 2));
    }
    EXPECT_TRUE(network.requests().empty());
}

TEST_F(BarringPassword, StaysTextInUriHeaderAndBody) {
    const std::string odd = "a\"'&<%41/@:;?#\r\nX: y\\z";
    daemon.call({"change-password", right, odd});
    EXPECT_EQ(stored(), odd);
    daemon.call({"activate", "ocb", "--password", odd});
    EXPECT_TRUE(isActive(network.document(), "ocb"));
    EXPECT_EQ(failures(), 0);
}

TEST(BarringPasswordUnwanted, AServerThatChokesOnItGetsTheChangeWithout) {
    Network network({"--quirk", "password-500"});
    const Daemon daemon(network.keys() + softCard());
    EXPECT_TRUE(succeeded(daemon.ctl({"mmi", "*33*1234#"})));
    EXPECT_TRUE(isActive(network.document(), "ocb"));
    EXPECT_EQ(network.writes().size(), 2U);
}

} // namespace harness
