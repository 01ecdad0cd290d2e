// The promise under faults: no false success, no error that hides a change, and no lost update.
//
// The library runs in this process. Its trace tells when a request has ended, which is when a rival may write. The
// document is looked at before each of the rival's writes and at the end, so every change has a known author.
#include "../../from_environment.hpp"
#include "harness/harness.hpp"

#include <fmt/format.h>
#include <random>
#include <set>
#include <xcapclient/client.hpp>

namespace harness::faults {
namespace {

using namespace std::chrono_literals;

/// A document, as the values in it that can change by themselves.
using Cells = std::map<std::string, std::string>;

const Cells start{{"cfb.off", ""},
                  {"cfb.target", "tel:+15555550101"},
                  {"cfb.notify", "true"},
                  {"cfnr.off", ""},
                  {"cfnr.target", "tel:+15555550102"},
                  {"cfnr.notify", "true"},
                  {"cfnrc.off", ""},
                  {"cfnrc.target", "tel:+15555550103"},
                  {"cfnrc.notify", "true"},
                  {"acr.off", ""},
                  {"ocb-intl.off", ""},
                  {"cw", "false"},
                  {"trip", ""},
                  {"vendor", "0"},
                  {"order", "cfb cfnr cfnrc acr ocb-intl "}};

constexpr const char* tripStart = "2036-01-10T08:00:00Z";
constexpr const char* tripEnd = "2036-01-15T08:00:00Z";
constexpr const char* tripTarget = "tel:+15555550142";

/// The cell "trip" is a timed rule: "live", "off", or empty where there is none.
std::string tripRule(const std::string& cell) {
    return cell.empty() ? ""
                        : fmt::format("<cp:rule "
                                      "id='trip'><cp:conditions><cp:validity><cp:from>{}</cp:from><cp:until>{}</"
                                      "cp:until></cp:validity>{}</cp:conditions><cp:actions><forward-to><target>{}</"
                                      "target></forward-to></cp:actions></cp:rule>",
                                      tripStart, tripEnd, cell == "off" ? "<rule-deactivated/>" : "", tripTarget);
}

std::string tripCell(const Document& document) {
    const std::string rule = "//cp:rule[@id='trip']";
    if (!document.has(rule)) {
        return "";
    }
    if (document.values(rule + "//*[self::cp:from or self::cp:until or self::ss:target]") !=
        Words{tripStart, tripEnd, tripTarget}) {
        return "damaged";
    }
    return document.has(rule + "//ss:rule-deactivated") ? "off" : "live";
}

std::string documentOf(const Cells& cells) {
    const auto rule = [&cells](const std::string& id, std::string_view condition) {
        const auto actions =
            cells.contains(id + ".target")
                ? fmt::format("<forward-to><target>{}</target><notify-caller>{}</notify-caller></forward-to>",
                              cells.at(id + ".target"), cells.at(id + ".notify"))
                : "<allow>false</allow>";
        return fmt::format(
            "<cp:rule id='{}'><cp:conditions><{}/>{}</cp:conditions><cp:actions>{}</cp:actions></cp:rule>", id,
            condition, cells.at(id + ".off").empty() ? "" : "<rule-deactivated/>", actions);
    };
    const auto element = [](std::string_view name, const std::string& rules) {
        return fmt::format("<{0} active='true'><cp:ruleset>{1}</cp:ruleset></{0}>", name, rules);
    };
    return simservs(
        fmt::format("<communication-waiting active='{}'/>", cells.at("cw")) +
        element("communication-diversion", tripRule(cells.at("trip")) + rule("cfb", "busy") +
                                               rule("cfnr", "no-answer") + rule("cfnrc", "not-reachable")) +
        element("incoming-communication-barring", rule("acr", "anonymous")) +
        element("outgoing-communication-barring", rule("ocb-intl", "international")) +
        fmt::format("<extensions><v:note xmlns:v='urn:example'>{}</v:note></extensions>", cells.at("vendor")));
}

Cells cellsOf(const Document& document) {
    Cells cells{{"cw", document.value("//ss:communication-waiting/@active")},
                {"trip", tripCell(document)},
                {"vendor", document.value("//ss:extensions/*")}};
    for (const auto& id : document.values("/*/*[@active='true']/cp:ruleset/cp:rule[@id!='trip']/@id")) {
        const auto rule = fmt::format("//cp:rule[@id='{}']", id);
        cells["order"] += id + ' ';
        cells[id + ".off"] = document.values(rule + "//ss:rule-deactivated").empty() ? "" : "yes";
        if (id.starts_with("cf")) {
            cells[id + ".target"] = document.value(rule + "//ss:target");
            cells[id + ".notify"] = document.value(rule + "//ss:notify-caller");
        }
    }
    return cells;
}

struct Wish {
    std::string service;
    bool on = false;
    std::string target{};
    std::optional<std::string> trip{}; ///< what that cell is to become

    [[nodiscard]] xcapclient::Options options() const {
        xcapclient::Options options;
        options.target = target.empty() ? std::nullopt : std::optional(target);
        options.erase = trip == "";
        if (trip == "live") {
            options = {.target = tripTarget, .rule = "trip", .start = tripStart, .end = tripEnd};
        }
        return options;
    }

    /// What the document must hold afterwards. Nothing else may be touched.
    [[nodiscard]] Cells cells() const {
        if (service == "cw") {
            return {{"cw", on ? "true" : "false"}};
        }
        const std::map<std::string, Words> groups{{"all-forwarding", {"cfb", "cfnr", "cfnrc"}},
                                                  {"cfu", {}},
                                                  {"rule/trip", {}},
                                                  {"all-barring", {"acr", "ocb-intl"}}};
        auto wanted = trip ? Cells{{"trip", *trip}} : Cells();
        for (const auto& id : groups.contains(service) ? groups.at(service) : Words{service}) {
            wanted[id + ".off"] = on ? "" : "yes";
            if (!target.empty()) {
                wanted[id + ".target"] = target;
            }
        }
        return wanted;
    }
};

/// One call, watched.
class Trial {
public:
    /// Names the cell that the rival changes after that many requests; empty for none.
    using Rival = std::function<std::string(int requests)>;

    Trial(Network& network, Wish wish, Cells cells)
        : network_(network), wish_(std::move(wish)), wanted_(wish_.cells()), cells_(std::move(cells)) {}

    /// "ok", or the error's name.
    std::string run(xcapclient::Client& client, std::chrono::milliseconds timeout, const Rival& rival) {
        const xcapclient::Call call{timeout, {}, [this, &rival](std::string_view layer, std::string_view text) {
                                        if (layer == "http") {
                                            onMessage(text, rival);
                                        }
                                    }};
        const auto options = wish_.options();
        std::string outcome = "ok";
        try {
            wish_.on ? client.activate(wish_.service, options, call) : client.deactivate(wish_.service, options, call);
        } catch (const xcapclient::Error& error) {
            outcome = name(error.code());
            history_ += fmt::format("{}: {}\n", outcome, error.what());
        }
        observe();
        judge(outcome);
        return outcome;
    }

    [[nodiscard]] int requests() const { return requests_; }
    [[nodiscard]] const Cells& cells() const { return cells_; }

private:
    void onMessage(std::string_view text, const Rival& rival) {
        const auto line = text.substr(0, text.find('\n'));
        history_ += fmt::format("{}{}\n", line.substr(0, 5), line.substr(std::min(line.find("/~~"), line.size())));
        if (text.starts_with('>') || text.starts_with("< 401")) {
            return;
        }
        beforeLastWord_.reset();
        if (const auto cell = rival(++requests_); !cell.empty()) {
            observe();
            beforeLastWord_ = cells_;
            interfere(cell);
        }
    }

    void interfere(const std::string& cell) {
        static unsigned serial = 0;
        auto& value = cells_.at(cell);
        if (cell.ends_with(".off")) {
            value = value.empty() ? "yes" : "";
        } else if (value == "true" || value == "false") {
            value = value == "true" ? "false" : "true";
        } else {
            value = fmt::format("tel:+1777{:07}", ++serial);
        }
        ours_.erase(cell);
        history_ += fmt::format("rival: {} = {}\n", cell, value);
        network_.load(documentOf(cells_));
    }

    /// Whatever has changed since the last look is the client's doing.
    void observe() {
        auto now = cellsOf(network_.document());
        for (const auto& [cell, before] : cells_) {
            const auto& after = now[cell];
            held_[cell].insert(before);
            if (after == before) {
                continue;
            }
            history_ += fmt::format("client: {} = {}\n", cell, after);
            const auto asked = wanted_.find(cell);
            const bool sets = asked != wanted_.end() && after == asked->second;
            const bool undoes = asked != wanted_.end() && before == asked->second && held_[cell].contains(after);
            expect(sets || undoes, "a lost update, or a change that nobody asked for: " + cell);
            sets ? void(ours_.insert(cell)) : void(ours_.erase(cell));
        }
        cells_ = std::move(now);
    }

    void judge(const std::string& outcome) {
        if (outcome == "ok") {
            for (const auto& [cell, value] : wanted_) {
                expect(beforeLastWord_.value_or(cells_).at(cell) == value, "a false success: " + cell);
            }
        } else if (outcome != "Unconfirmed") {
            expect(ours_.empty(), "an error that hides a change");
        }
        EXPECT_EQ(findings_, "") << (wish_.on ? "activate " : "deactivate ") << wish_.service << '\n' << history_;
    }

    void expect(bool holds, const std::string& finding) { findings_ += holds ? "" : finding + "; "; }

    Network& network_;
    Wish wish_;
    Cells wanted_;
    Cells cells_;
    std::optional<Cells> beforeLastWord_; ///< where the rival has written since the last request
    std::map<std::string, std::set<std::string>> held_;
    std::set<std::string> ours_; ///< the cells whose present value the client has set
    int requests_ = 0;
    std::string history_;
    std::string findings_;
};

const Words digest{"--auth", "digest", "--digest-password", "open sesame"};
constexpr auto ample = 60s;
constexpr auto forAStall = 200ms;

xcapclient::Settings settingsFor(const Network& network, const std::string& form, bool creates = false) {
    xcapclient::Settings settings;
    for (const auto& [key, value] :
         network.digestKeys("open sesame") + Keys{{"write", form}, {"create-rules", creates ? "yes" : "no"}}) {
        settings.set(key, value);
    }
    return settings;
}

struct SweepCase {
    std::string name;
    std::string form;
    Wish wish;
    int requests = 3; ///< without a fault
    std::string quirk{};
};

class FaultSweep : public testing::TestWithParam<SweepCase> {
protected:
    /// With `faults` aimed, and a rival who changes `cell` after `turn` requests.
    std::string attempt(const Words& faults, int turn = 0, const std::string& cell = "") {
        SCOPED_TRACE(testing::PrintToString(faults));
        network.clear();
        auto cells = start;
        const bool creates = GetParam().wish.trip == "live";
        cells["trip"] = GetParam().wish.trip && !creates ? "live" : "";
        network.load(documentOf(cells));
        if (!GetParam().quirk.empty()) {
            network.quirk(GetParam().quirk);
        }
        for (const auto& fault : faults) {
            network.fault(fault);
        }
        xcapclient::Client client(settingsFor(network, GetParam().form, creates));
        Trial trial(network, GetParam().wish, cells);
        const bool stalls = !faults.empty() && faults.back().starts_with("stall");
        auto outcome =
            trial.run(client, stalls ? forAStall : ample, [&](int requests) { return requests == turn ? cell : ""; });
        lastRequests = trial.requests();
        // A dozen of them may be the reads that wait for a write with an error status to show.
        EXPECT_LE(lastRequests, 2 * GetParam().requests + 18) << "one fault must not set off a flood of requests";
        return outcome;
    }

    Network network{digest};
    int lastRequests = 0;
};

TEST_P(FaultSweep, KeepsThePromiseWithEachFaultAtEachRequest) {
    ASSERT_EQ(attempt({}), "ok");
    ASSERT_EQ(lastRequests, GetParam().requests);
    for (int request = 1; request <= GetParam().requests; ++request) {
        const auto aimed = [request](std::string_view fault) { return fmt::format("{}={}", fault, request); };
        // One fault that passes must be got over, unless it denies the first reading or looks like a refused form.
        for (const auto* fault : {"drop-before", "drop-after", "error-before", "error-after", "precondition"}) {
            const auto outcome = attempt({aimed(fault)});
            EXPECT_TRUE(outcome == "ok" || request == 1) << aimed(fault) << ": " << outcome;
        }
        attempt({"error-status=500", aimed("error-before")});
        attempt({"error-status=500", aimed("error-after")});
        attempt({aimed("stall-before")});
        attempt({aimed("stall-after")});
        for (const auto* cell : {"vendor", "cw", "cfb.off", "cfb.target", "cfb.notify", "cfnrc.target"}) {
            EXPECT_EQ(attempt({}, request, cell), "ok") << cell << " after request " << request;
        }
    }
}

const Wish forwardWhenBusy{"cfb", true, "tel:+15555550199"};

INSTANTIATE_TEST_SUITE_P(Each, FaultSweep,
                         testing::ValuesIn(std::vector<SweepCase>{
                             {"attribute", "attribute", {"cw", true}},
                             {"conditions", "conditions", {"cfb"}},
                             {"rule", "auto", forwardWhenBusy},
                             {"sequence of rules", "rule", {"all-forwarding"}, 5},
                             {"service", "service", forwardWhenBusy},
                             {"sequence of services", "auto", {"all-barring"}, 4},
                             {"document", "document", {"all-forwarding"}},
                             {"timed rule", "auto", {"cfu", true, "", "live"}},
                             {"timed rule in the document", "document", {"cfu", true, "", "live"}},
                             {"timed rule erased", "auto", {"rule/trip", false, "", ""}},
                             {"group with a timed rule", "rule", {"all-forwarding", false, "", "off"}, 6},
                             {"second form", "auto", forwardWhenBusy, 5, "only-service"},
                             {"lagging replica", "auto", forwardWhenBusy, 5, "stale-reads=2"},
                             {"sequence to a lagging replica", "rule", {"all-forwarding"}, 7, "stale-reads=2"},
                         }),
                         ByName());

/// Random calls, faults and rival writes, one after another on one document.
class RandomRun {
public:
    RandomRun(unsigned seed, std::map<std::string, int>& outcomes) : random_(seed), outcomes_(outcomes) {
        network_.load(documentOf(cells_));
    }

    void call() {
        Words faults{"error-status=" + pick({"500", "500", "502", "503", "504"})};
        for (const auto* fault : {"drop-before", "drop-after", "error-before", "error-after", "precondition"}) {
            if (oneIn(5)) {
                faults.push_back(fmt::format("{}={}", fault, 1 + random_() % 7));
            }
        }
        const bool stalls = oneIn(400);
        if (stalls) {
            faults.push_back(fmt::format("{}={}", pick({"stall-before", "stall-after"}), 1 + random_() % 4));
        }
        network_.clear();
        for (const auto& fault : faults) {
            network_.fault(fault);
        }
        // A stall's timeout is too short to see through a lag that is not yet known (docs/promise.md).
        const auto lag = !stalls && oneIn(4) ? pick({"stale-reads=1", "stale-reads=3", "replica-lag=30"}) : "";
        if (!lag.empty()) {
            network_.quirk(lag);
        }
        SCOPED_TRACE(form_ + ' ' + lag + testing::PrintToString(faults));
        Trial trial(network_, wish(), cells_);
        ++outcomes_[trial.run(client_, stalls ? forAStall : ample, [this](int) { return oneIn(5) ? cell() : ""; })];
        EXPECT_LE(trial.requests(), 80);
        cells_ = trial.cells();
    }

private:
    bool oneIn(unsigned chances) { return random_() % chances == 0; }
    std::string pick(const Words& words) { return words.at(random_() % words.size()); }

    std::string cell() {
        return oneIn(4) ? pick({"vendor", "cw", "acr.off", "ocb-intl.off"})
                        : pick({"cfb", "cfnr", "cfnrc"}) + pick({".off", ".target", ".notify"});
    }

    Wish wish() {
        Wish wish{pick({"cw", "cfb", "cfnr", "acr", "ocb-intl", "all-forwarding", "all-forwarding", "all-barring"})};
        wish.on = wish.service != "all-barring" && oneIn(2);
        if (wish.on && (wish.service.starts_with("cf") || wish.service == "all-forwarding") && !oneIn(3)) {
            wish.target = fmt::format("tel:+1555{:07}", random_() % 10'000'000);
        }
        return wish;
    }

    std::mt19937 random_;
    std::map<std::string, int>& outcomes_;
    Network network_{digest};
    std::string form_ = pick({"auto", "auto", "rule", "rule", "conditions", "attribute", "service", "document"});
    xcapclient::Client client_{settingsFor(network_, form_)};
    Cells cells_ = start;
};

// XCAPD_RANDOM_CALLS=100000 makes it long, and XCAPD_RANDOM_SEED different.
TEST(RandomFaults, KeepThePromiseBesideARival) {
    constexpr unsigned callsInARun = 100;
    const auto calls = fromEnvironment("XCAPD_RANDOM_CALLS", 400);
    std::map<std::string, int> outcomes;
    for (unsigned done = 0, seed = fromEnvironment("XCAPD_RANDOM_SEED", 1); done < calls && !HasFailure(); ++seed) {
        SCOPED_TRACE(fmt::format("XCAPD_RANDOM_SEED={}", seed));
        RandomRun run(seed, outcomes);
        for (const auto end = std::min(calls, done + callsInARun); done < end; ++done) {
            run.call();
        }
    }
    fmt::print("outcomes: {}\n", testing::PrintToString(outcomes));
    EXPECT_TRUE(HasFailure() || outcomes["ok"] > static_cast<int>(calls / 4 * 3))
        << "a client that only fails would keep the promise too";
}

TEST(Sigterm, InTheMiddleOfASequenceLetsItFinish) {
    Network network;
    network.load(documentOf(start));
    Daemon daemon(network.keys() + softCard() + Keys{{"write", "rule"}});
    network.quirk("delay=100");
    auto caller = daemon.startCtl({"deactivate", "all-forwarding"});
    network.waitForEvent("request", [](const Json& event) { return event["method"] == "PUT"; });
    daemon.restart(SIGTERM);

    EXPECT_TRUE(succeeded(caller.wait()));
    EXPECT_EQ(activeServices(network.document()), (Words{"acr", "ocb-intl"}));
    EXPECT_EQ(network.requests().back(), "xcap GET 200");
}

} // namespace
} // namespace harness::faults
