// Random documents with timed rules, and random calls over D-Bus, MMI and AT. The server's clock is moved to both sides
// of every start and end. XCAPD_SEEDS=FIRST-LAST runs other and more documents.
#include "harness/harness.hpp"
#include "judge.hpp"

#include <algorithm>
#include <fmt/ranges.h>
#include <random>
#include <set>

namespace harness::periods {
namespace {

constexpr std::time_t day = 86400;
constexpr std::time_t firstMoment = 3'471'292'800; // 2080-01-01
constexpr std::size_t moments = 4;
constexpr unsigned callsForEachDocument = 8;

/// Periods start and end at these. There are few, so that they often meet.
std::time_t moment(std::size_t index) {
    return firstMoment + static_cast<std::time_t>(index) * day;
}

enum class Interface { Bus, Mmi, At };

class Dice {
public:
    explicit Dice(unsigned seed) : random_(seed) {
        // Two services at most get the rules and the calls, so that those meet too.
        const auto first = oneOf({"cfu", "cfu", "cfnr", "cfnrc", "cfnrc", "cfb", "icb", "ocb", "ocb-intl", "acr"});
        const auto second = !kind(first).forwards() ? oneOf({"icb-roaming", "ocb", "ocb-intl-exhc"})
                            : first == "cfnrc"      ? "cfnl"
                                                    : oneOf({"cfu", "cfnl", "cfnr", "icb"});
        services_ = {first, first, second};
        media_ = std::vector<Words>{{""}, {""}, {"", "", "audio", "video"}, {"audio", "video"}}.at(below(4));
    }

    std::size_t below(std::size_t limit) { return random_() % limit; }
    bool oneIn(std::size_t times) { return below(times) == 0; }
    /// At a moment, or between two.
    std::time_t time() {
        const auto at = moment(below(moments));
        return oneIn(3) ? at : at - day / 2;
    }

    std::string document() {
        Keys rules;
        for (auto left = 1 + below(6); left > 0; --left) {
            const auto name = oneOf(services_);
            const auto& service = kind(name);
            rules[service.element] += rule(service);
        }
        std::string text;
        for (const auto& [element, content] : rules) {
            text += fmt::format("<{0} active='{1}'><cp:ruleset>{2}</cp:ruleset></{0}>", element, !oneIn(6), content);
        }
        return simservs("<communication-waiting active='true'/>" + text);
    }

    Call call(Interface interface) {
        Call call{.subject = oneOf(services_), .activates = !oneIn(interface == Interface::Bus ? 4 : 2)};
        const bool forwards = kind(call.subject).forwards();
        if (oneIn(6) || (interface != Interface::Bus && kind(call.subject).code.empty())) {
            call.subject = forwards ? oneOf({"all-forwarding", "conditional-forwarding"})
                                    : oneOf({"incoming-barring", "outgoing-barring", "all-barring"});
            call.activates = call.activates && forwards;
        }
        call.media = oneIn(2) ? "" : oneOf(media_);
        call.media = call.media == "audio" && interface != Interface::Bus ? "" : call.media;
        call.withCfnl = call.subject == "cfnrc" && interface != Interface::Bus;
        call.erases = !call.activates && (forwards || interface == Interface::Bus) && oneIn(3);
        call.number = call.activates && forwards && oneIn(2) ? number() : "";
        if (call.activates && interface == Interface::Bus && !call.ofGroup() && !oneIn(4)) {
            const auto period = this->period(1);
            call.start = oneIn(2) ? std::optional(period.from) : std::nullopt;
            call.end = call.start && oneIn(3) ? std::nullopt : std::optional(period.until);
        }
        return call;
    }

private:
    std::string oneOf(const Words& words) { return words.at(below(words.size())); }
    std::string number() { return fmt::format("+1555555010{}", below(3)); }

    Period period(std::size_t earliest) {
        const auto first = earliest + below(moments - 1 - earliest);
        return {moment(first), moment(first + 1 + below(moments - 1 - first))};
    }

    std::string dateTime(std::time_t time) { return spelt(time, std::array{0, 0, 2, -5}.at(below(4))); }

    std::string rule(const Kind& service) {
        const auto media = oneOf(media_);
        const bool forSomeCallers = oneIn(10);
        std::string periods;
        for (auto left = oneIn(3) ? 0 : 1 + below(5) / 2; left > 0; --left) {
            const auto [from, until] = period(0);
            periods += "<cp:from>" + (oneIn(4) ? "2000-01-01T00:00:00Z" : dateTime(from)) + "</cp:from>";
            periods += "<cp:until>" + (oneIn(8) ? "9999-12-31T00:00:00Z" : dateTime(until)) + "</cp:until>";
        }
        std::string conditions = service.condition.empty() ? "" : "<" + service.condition + "/>";
        conditions += forSomeCallers ? "<cp:identity><cp:many domain='example.org'/></cp:identity>" : "";
        conditions += periods.empty() ? "" : "<cp:validity>" + periods + "</cp:validity>";
        conditions += media.empty() ? "" : "<media>" + media + "</media>";
        conditions += oneIn(4) ? "<rule-deactivated/>" : "";
        const auto target = periods.empty() && !forSomeCallers && oneIn(8) ? "" : "tel:" + number();

        // An id says nothing about what the rule does.
        auto id = oneOf(services_);
        if (!periods.empty() && !forSomeCallers && oneIn(2)) {
            id = Variant{oneIn(8) ? id : service.name, media == "video"}.untilId();
        }
        while (!ids_.insert(id).second) {
            id = fmt::format("r{}", ids_.size());
        }
        return fmt::format(
            "<cp:rule id='{}'><cp:conditions>{}</cp:conditions><cp:actions>{}</cp:actions></cp:rule>", id, conditions,
            service.forwards() ? "<forward-to><target>" + target + "</target></forward-to>" : "<allow>false</allow>");
    }

    std::mt19937 random_;
    Words services_;
    Words media_;
    std::set<std::string> ids_;
};

Words argumentsFor(const Call& call) {
    Words words{call.activates ? "activate" : "deactivate", call.subject};
    words = words + (call.number.empty() ? Words() : Words{call.number});
    words = words + (call.media.empty() ? Words() : Words{"--media", call.media});
    words = words + (call.start ? Words{"--start", spelt(*call.start)} : Words());
    words = words + (call.end ? Words{"--end", spelt(*call.end, 2)} : Words());
    return words + (call.erases ? Words{"--erase"} : Words());
}

/// TS 22.030 6.5.2. The basic service 24 is that of video calls.
std::string codeFor(const Call& call) {
    const auto* prefix = call.activates ? (call.number.empty() ? "*" : "**") : (call.erases ? "##" : "#");
    const auto rest =
        call.media == "video" ? "*" + call.number + "*24" : (call.number.empty() ? "" : "*" + call.number);
    return prefix + kind(call.subject).code + rest + "#";
}

/// TS 27.007 7.4 and 7.11
std::string commandFor(const Call& call) {
    const auto& subject = kind(call.subject);
    const auto classes = call.media == "video" ? 16 : 7;
    if (!subject.forwards()) {
        return fmt::format(R"(AT+CLCK="{}",{:d},,{})", subject.at, call.activates, classes);
    }
    const auto mode = call.activates ? (call.number.empty() ? 1 : 3) : (call.erases ? 4 : 0);
    return fmt::format("AT+CCFC={},{},{},{}", subject.at, mode,
                       call.number.empty() ? "," : '"' + call.number + "\",145", classes);
}

/// How often each thing was tried, so that the test cannot pass for want of cases.
using Counts = std::map<std::string, unsigned>;

/// One document, and a daemon that has seen no other.
class Trial {
public:
    Trial(Network& network, unsigned seed, Counts& counts)
        : network_(network), daemon_(network.keys() + softCard()), dice_(seed), counts_(counts) {}

    void run() {
        network_.load(dice_.document());
        story_ = network_.document().text();
        now_ = dice_.time();
        ++counts_["documents"];
        check(true);
        for (unsigned count = 0; count < callsForEachDocument; ++count) {
            now_ = dice_.oneIn(4) ? dice_.time() : now_;
            if (dice_.oneIn(12)) {
                story_ += "\nrestart";
                daemon_.restart();
            }
            const auto interface =
                std::array{Interface::Bus, Interface::Bus, Interface::Mmi, Interface::At}.at(dice_.below(4));
            const auto before = network_.document().text();
            change(dice_.call(interface), interface);
            check(network_.document().text() != before);
        }
    }

    /// One call, at the first moment.
    void run(const std::string& rules, const Call& call, Interface interface) {
        network_.load(
            simservs("<communication-diversion><cp:ruleset>" + rules + "</cp:ruleset></communication-diversion>"));
        now_ = moment(0);
        change(call, interface);
        check(true);
    }

    [[nodiscard]] const std::string& story() const { return story_; }

private:
    /// The server's clock runs on from there.
    void setClock(std::time_t time) { network_.quirk(fmt::format("clock-ahead={}", time - std::time(nullptr))); }

    void check(bool atAllTimes) {
        const Rules rules(network_.document());
        std::set<std::time_t> times;
        for (const auto& rule : rules.all) {
            for (const auto& [from, until] : rule.periods) {
                times.insert({from - patience.count(), from, until - patience.count(), until});
            }
        }
        std::erase_if(times, [atAllTimes](std::time_t time) {
            return !atAllTimes || time < moment(0) - day || time > moment(moments);
        });
        // Now is first, since a read at another time changes which rule was last in force.
        std::vector<std::time_t> order{now_};
        order.insert(order.end(), times.begin(), times.end());
        std::rotate(order.begin() + 1, order.begin() + 1 + static_cast<long>(dice_.below(order.size())), order.end());
        for (const auto time : order) {
            setClock(time);
            const auto statuses = daemon_.call({"status"});
            judge_.saw(rules, time);
            ++counts_["statuses"];
            try {
                judge_.checkStatuses(statuses, rules, time);
            } catch (const std::exception& failure) {
                require(false, "at " + spelt(time) + ": " + failure.what());
            }
        }
    }

    Outcome send(const Call& call, Interface interface) {
        const auto words = interface == Interface::Bus   ? argumentsFor(call)
                           : interface == Interface::Mmi ? Words{"mmi", codeFor(call)}
                                                         : Words{commandFor(call)};
        story_ += fmt::format("\n{}: {}", spelt(now_), fmt::join(words, " "));
        ++counts_[std::array{"D-Bus calls", "MMI calls", "AT calls"}.at(static_cast<std::size_t>(interface))];
        return interface == Interface::At ? daemon_.ctl({"at"}, words.front()) : daemon_.json(words);
    }

    void change(const Call& call, Interface interface) {
        const auto stored = network_.document();
        const Rules before(stored);
        setClock(now_);
        const auto outcome = send(call, interface);
        const auto result = network_.document();
        judge_.saw(before, now_);
        const bool overAt = interface == Interface::At;
        if (overAt ? !outcome.out.ends_with("OK\r\n") : outcome.code != 0) {
            const auto excuses = judge_.excuses(call, before, now_);
            require(overAt ? !excuses.empty() : std::ranges::count(excuses, outcome.json()["error"]["name"].text()) > 0,
                    "refused: " + outcome.out + outcome.err);
            require(result.text() == stored.text(), "a call that failed has changed the document");
            ++counts_["refusals"];
            return;
        }
        story_ += fmt::format("\nafter: {}", result.text() == stored.text() ? "the same" : result.text());
        const Rules after(result);
        const auto named = judge_.checkChange(call, before, after, now_);
        judge_.saw(after, now_);
        const auto* rest = "/ss:simservs/*[cp:ruleset]";
        require(result.outline(rest) == stored.outline(rest), "another element has changed");
        counts_["periods set"] += call.hasPeriod() ? 1U : 0U;
        counts_["timed rules ended"] += static_cast<unsigned>(named.size());
        if (!overAt) {
            checkReply(call, interface == Interface::Bus ? std::vector{outcome.json()} : outcome.json().items(), named,
                       after);
        }
        if (interface != Interface::Bus && !call.ofGroup()) {
            checkQuery(call.subject, interface, after);
        }
    }

    void checkReply(const Call& call, const std::vector<Json>& statuses, const Words& named, const Rules& after) {
        for (const auto& status : statuses) {
            if (const auto variant = call.variantOf(call.subject);
                !call.ofGroup() && status["service"] == variant.label()) {
                judge_.checkStatus(status, variant, after, now_);
            }
        }
        for (const auto& label : named) {
            const auto namesIt = [&label](const Json& status) { return lists(status, "also-changed", label); };
            require(std::ranges::any_of(statuses, namesIt), label + " is not in also-changed");
        }
    }

    void checkQuery(const std::string& name, Interface interface, const Rules& rules) {
        const auto& service = kind(name);
        if (interface == Interface::Mmi) {
            return judge_.checkStatus(daemon_.call({"mmi", "*#" + service.code + "#"})[name], {name}, rules, now_);
        }
        const auto* rule = rules.inForce({name}, now_);
        const auto command = service.forwards() ? fmt::format("AT+CCFC={},2,,,1", service.at)
                                                : fmt::format(R"(AT+CLCK="{}",2,,1)", service.at);
        const auto number = rule != nullptr && service.forwards() ? ",\"" + rule->target.substr(4) + '"' : "";
        const auto answer = daemon_.ctl({"at"}, command).out;
        require(contains(answer, fmt::format("{}: {:d},1{}", command.substr(2, 5), rule != nullptr, number)),
                command + " gave " + answer);
    }

    Network& network_;
    Daemon daemon_;
    Dice dice_;
    Counts& counts_;
    Judge judge_;
    std::time_t now_ = 0;
    std::string story_;
};

TEST(AnyCalls, LeaveAStatusThatIsTrueOnBothSidesOfEveryStartAndEnd) {
    const char* given = std::getenv("XCAPD_SEEDS");
    const std::string seeds = given != nullptr ? given : "1-4";
    const auto last = std::stoul(seeds.substr(seeds.find('-') + 1));
    Network network({"--quirk", "no-auth"});
    Counts counts;
    for (auto seed = std::stoul(seeds); seed <= last; ++seed) {
        Trial trial(network, static_cast<unsigned>(seed), counts);
        try {
            trial.run();
        } catch (const std::exception& failure) {
            ADD_FAILURE() << "XCAPD_SEEDS=" << seed << ": " << failure.what() << '\n' << trial.story();
        }
    }
    fmt::print("{}\n", counts);
    for (const auto* each : {"D-Bus calls", "MMI calls", "AT calls", "periods set", "timed rules ended"}) {
        EXPECT_TRUE(given != nullptr || counts[each] > 0) << each;
    }
}

/// Cases that the dice seldom give.
struct OneCall : testing::Test {
    static std::string rule(const std::string& id, const std::string& conditions, const std::string& number) {
        return "<cp:rule id='" + id + "'><cp:conditions>" + conditions +
               "</cp:conditions><cp:actions><forward-to><target>tel:" + number +
               "</target></forward-to></cp:actions></cp:rule>";
    }
    void judge(const std::string& rules, const Call& call, Interface interface = Interface::Bus) {
        trial.run(rules, call, interface);
        EXPECT_EQ(counts["refusals"], 0U);
    }

    const std::string mine = "+15555550100";
    const std::string voicemail = "+15555550199";
    const std::string inForce = "<cp:validity><cp:from>" + spelt(moment(0)) + "</cp:from><cp:until>" +
                                spelt(moment(1)) + "</cp:until></cp:validity>";
    Network network{{"--quirk", "no-auth"}};
    Counts counts;
    Trial trial{network, 0, counts};
};

TEST_F(OneCall, ForAPeriodLeavesTheFallbackRuleWithTheSameNumberOn) {
    judge(rule("own", "<busy/>", mine) + rule("operator", "<busy/>", voicemail),
          {.subject = "cfb", .activates = true, .number = voicemail, .end = moment(2)});
}

TEST_F(OneCall, ForAPeriodOfVoiceCallsLeavesVideoCallsForwarded) {
    judge(rule("video", "<media>video</media>", mine) + rule("voice", "<media>audio</media>", mine),
          {.subject = "cfu", .activates = true, .end = moment(2)});
}

TEST_F(OneCall, ForAPeriodMovesItsOldRuleBeforeAStandingRuleThatIsOff) {
    judge(rule("own", "<rule-deactivated/>", mine) + rule("cfu-until", inForce, mine),
          {.subject = "cfu", .activates = true, .start = moment(2)});
}

TEST_F(OneCall, ForAGroupTakesTheEndFromAMemberWithOnlyATimedRule) {
    judge(rule("trip", "<busy/>" + inForce, mine) + rule("own", "<no-answer/>", voicemail),
          {.subject = "conditional-forwarding", .activates = true}, Interface::Mmi);
}

TEST_F(OneCall, ToEraseNotReachableForgetsTheLastNumberOfNotLoggedInToo) {
    judge(rule("trip", "<not-registered/>" + inForce, mine), {.subject = "cfnrc", .erases = true, .withCfnl = true},
          Interface::Mmi);
}

TEST_F(OneCall, ForTheVideoCallsOfAGroupSucceedsBesideATimedRuleForVoice) {
    judge(rule("trip", "<media>audio</media>" + inForce, mine) + rule("video", "<media>video</media>", mine),
          {.subject = "all-forwarding", .media = "video"}, Interface::At);
}

} // namespace
} // namespace harness::periods
