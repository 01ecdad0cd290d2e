// Many rules beside a long list. If each rule cost a pass over the list, these calls would take minutes and time out.
#include "harness/harness.hpp"

#include <fmt/format.h>

namespace harness {
namespace {

struct ManyRulesAndALongList : testing::Test {
    static constexpr std::size_t size = 8000;

    static std::string caller(std::size_t index) { return fmt::format("tel:+1555{:07}", index); }

    static std::string listRule(const std::string& id, std::size_t first, std::size_t count, bool allow) {
        std::string entries;
        for (auto index = first; index < first + count; ++index) {
            entries += fmt::format(R"(<cp:one id="{}"/>)", caller(index));
        }
        return fmt::format(R"(<cp:rule id="{}"><cp:conditions><cp:identity>{}</cp:identity></cp:conditions>)"
                           "<cp:actions><allow>{}</allow></cp:actions></cp:rule>",
                           id, entries, allow);
    }

    /// A rule for each of `size` callers from `first` on, and then `more`.
    void load(std::size_t first, bool allow, const std::string& more = {}) {
        std::string rules;
        for (auto index = first; index < first + size; ++index) {
            rules += listRule(fmt::format("r{}", index), index, 1, allow);
        }
        network.load(simservs(fmt::format(R"(<incoming-communication-barring active="true"><cp:ruleset>{}{})"
                                          "</cp:ruleset></incoming-communication-barring>",
                                          rules, more)));
    }

    static Words barTheList() {
        Words command{"activate", "icb-from"};
        for (std::size_t index = 0; index < size; ++index) {
            command.push_back(caller(index));
        }
        return command;
    }

    Network network;
    Daemon daemon{network.keys() + softCard() + Keys{{"timeout", "60"}}};
};

// The rules let all but the first caller through.
TEST_F(ManyRulesAndALongList, AListIsBarredBesideRulesThatAllow) {
    load(1, true);
    const auto status = daemon.call(barTheList());
    EXPECT_EQ(status["state"], "active");
    EXPECT_EQ(status["identities"].items().size(), size);
    EXPECT_EQ(network.document().values("//cp:rule[cp:actions/ss:allow = 'false']//cp:one/@id").size(), size);
}

TEST_F(ManyRulesAndALongList, RulesThatTogetherAllowEveryCallerOverrideTheList) {
    load(0, true, listRule("list", 0, size, false));
    EXPECT_EQ(daemon.call({"status", "icb-from"})["overridden-by"].items().size(), size);
    EXPECT_TRUE(failedWith(daemon.json(barTheList()), "Rejected", "lets all of its calls through"));
}

// Every live rule of the service gets the new list, which here would make 64 million entries.
TEST_F(ManyRulesAndALongList, AListIsNotCopiedPastTheLimitOfADocument) {
    load(0, false);
    EXPECT_TRUE(failedWith(daemon.json(barTheList()), "InvalidArgs", "limit"));
    EXPECT_TRUE(network.writes().empty());
}

} // namespace
} // namespace harness
