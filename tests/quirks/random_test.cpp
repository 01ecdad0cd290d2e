// Random changes and restores, under wrong clocks, late writes and other faults, beside another device.
//
// The library's trace tells when a request has ended, which is when the rival may write. The document is looked at
// before each of the rival's writes and at the end, so every change has a known author.
#include "../from_environment.hpp"
#include "trial.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <fmt/chrono.h>
#include <fmt/ranges.h>
#include <gtest/gtest.h>
#include <random>
#include <thread>

namespace quirks::random_run {
namespace {

using namespace std::chrono_literals;
using Words = std::vector<std::string>;

/// A document, as the values in it that can change by themselves. A rule's id holds "on" or "off", and nothing where
/// the rule is missing.
using Cells = std::map<std::string, std::string>;

struct Slot {
    std::string id;
    std::string element;
    std::string condition;

    [[nodiscard]] bool forwards() const { return element == "communication-diversion"; }
};

/// Only trip may come and go.
const std::vector<Slot> slots{{"trip", "communication-diversion", "validity"},
                              {"cfnl", "communication-diversion", "not-registered"},
                              {"cfb", "communication-diversion", "busy"},
                              {"cfnr", "communication-diversion", "no-answer"},
                              {"cfnr-vm", "communication-diversion", "no-answer"},
                              {"cfnrc", "communication-diversion", "not-reachable"},
                              {"acr", "incoming-communication-barring", "anonymous"},
                              {"icb-roaming", "incoming-communication-barring", "roaming"},
                              {"ocb-intl", "outgoing-communication-barring", "international"}};

/// Without a zone.
std::string utc(std::chrono::system_clock::time_point time) {
    return fmt::format("{:%FT%T}", fmt::gmtime(std::chrono::system_clock::to_time_t(time)));
}

std::string ruleOf(const Slot& slot, Cells& cells) {
    const auto condition =
        slot.id == "trip" ? fmt::format("<cp:validity><cp:from>{}Z</cp:from><cp:until>{}Z</cp:until></cp:validity>",
                                        cells["trip.from"], cells["trip.until"])
                          : "<" + slot.condition + "/>";
    const auto action = slot.forwards()
                            ? "<forward-to><target>tel:+" + cells[slot.id + ".target"] + "</target></forward-to>"
                            : "<allow>false</allow>";
    return fmt::format("<cp:rule id='{}'><cp:conditions>{}{}</cp:conditions><cp:actions>{}</cp:actions></cp:rule>",
                       slot.id, condition, cells[slot.id] == "off" ? "<rule-deactivated/>" : "", action);
}

/// A service without rules is left out.
std::string documentOf(Cells cells) {
    std::map<std::string, std::string> rules;
    for (const auto& slot : slots) {
        if (!cells[slot.id].empty()) {
            rules[slot.element] += ruleOf(slot, cells);
        }
    }
    std::string text = "<simservs xmlns='http://uri.etsi.org/ngn/params/xml/simservs/xcap' "
                       "xmlns:cp='urn:ietf:params:xml:ns:common-policy'>";
    if (!cells["cw"].empty()) {
        text += fmt::format("<communication-waiting active='{}'/>", cells["cw"] == "on");
    }
    for (const auto& [element, content] : rules) {
        text += fmt::format("<{0} active='true'><cp:ruleset>{1}</cp:ruleset></{0}>", element, content);
    }
    return text + "</simservs>";
}

Cells cellsOf(const std::string& document) {
    Cells cells{{"cw", ""}, {"trip", ""}, {"trip.target", ""}, {"trip.from", ""}, {"trip.until", ""}};
    for (const auto& [element, service] : Effects(document).services) {
        if (element == "communication-waiting") {
            cells["cw"] = service.on ? "on" : "off";
        }
        for (const auto& rule : service.rules) {
            cells[rule.id] = rule.inEffect ? "on" : "off";
            if (rule.allow.empty()) {
                cells[rule.id + ".target"] = rule.parties;
            }
            if (rule.id == "trip") {
                cells["trip.from"] = rule.from;
                cells["trip.until"] = rule.until;
            } else {
                cells["rules"] += fmt::format("{} ({}) ", rule.id, rule.conditions);
            }
        }
    }
    return cells;
}

/// One call.
struct Wish {
    std::string kind;
    std::string subject; ///< or the file to restore
    xcapclient::Options options;
    /// What the document must hold afterwards. Nothing else may be touched.
    Cells cells;

    xcapclient::Status send(xcapclient::Client& client, const xcapclient::Call& call) const {
        if (kind.starts_with("restore")) {
            return client.restore(subject, options, call);
        }
        return kind == "deactivate" ? client.deactivate(subject, options, call)
                                    : client.activate(subject, options, call);
    }
};

/// Watches one call.
class Witness {
public:
    /// Names the cell that the rival changes after a request; empty for none.
    using Rival = std::function<std::string()>;

    Witness(xcapsim::Network& network, const Wish& wish) : network_(network), wish_(wish) {}

    /// "ok", or the error's name.
    std::string run(xcapclient::Client& client, const Rival& rival) {
        const xcapclient::Call call{5s, {}, [this, &rival](std::string_view layer, std::string_view text) {
                                        if (layer == "http") {
                                            onMessage(text, rival);
                                        }
                                    }};
        std::string outcome = "ok";
        try {
            status_ = wish_.send(client, call);
        } catch (const xcapclient::Error& error) {
            outcome = name(error.code());
            history_ += fmt::format("{}: {}\n", outcome, error.what());
        }
        if (wrote_) {
            std::this_thread::sleep_for(
                std::chrono::milliseconds(network_.switches().number("late-write", 0).value_or(0)));
        }
        observe();
        judge(outcome);
        return outcome;
    }

private:
    void onMessage(std::string_view text, const Rival& rival) {
        const auto line = text.substr(0, text.find('\n'));
        history_ += fmt::format("{}{}\n", line.substr(0, 5), line.substr(std::min(line.find("/~~"), line.size())));
        wrote_ = wrote_ || text.starts_with("> PUT") || text.starts_with("> DELETE");
        if (text.starts_with('>') || text.starts_with("< 401")) {
            return;
        }
        beforeLastWord_.reset();
        if (const auto cell = rival(); !cell.empty()) {
            observe();
            beforeLastWord_ = cells_;
            rivalFollowedWrite_ = rivalFollowedWrite_ || wrote_;
            interfere(cell);
        }
    }

    void interfere(const std::string& cell) {
        auto& value = cells_.at(cell);
        value = cell.ends_with(".target") ? std::to_string(std::stoull(value) + 1) : (value == "on" ? "off" : "on");
        ours_.erase(cell);
        history_ += fmt::format("rival: {} = {}\n", cell, value);
        network_.load(documentOf(cells_));
    }

    /// The quirk exclusive-barring switches one of these off as the other comes on.
    [[nodiscard]] bool yields(const std::string& cell) const {
        const auto other = wish_.cells.find(cell == "acr" ? "icb-roaming" : (cell == "icb-roaming" ? "acr" : ""));
        return network_.switches().on("exclusive-barring") && other != wish_.cells.end();
    }

    /// Whatever has changed since the last look is the client's doing.
    void observe() {
        auto now = cellsOf(network_.document().value());
        for (const auto& [cell, before] : cells_) {
            const auto& after = now[cell];
            held_[cell].insert(before);
            if (after == before) {
                continue;
            }
            history_ += fmt::format("client: {} = {}\n", cell, after);
            const auto asked = wish_.cells.find(cell);
            const bool sets =
                asked != wish_.cells.end() && (after == asked->second || (wish_.options.erase && after == "off"));
            // A rival who writes the very value that was asked for cannot be told from the client's own write.
            const bool seemsOurs = ours_.contains(cell) || (asked != wish_.cells.end() && before == asked->second);
            const bool undoes = seemsOurs && held_[cell].contains(after);
            const bool sideEffect = yields(cell) && after == "off";
            expect(sets || undoes || sideEffect,
                   (after.empty() ? "a lost rule: " : "a lost update, or a change that nobody asked for: ") + cell);
            if ((undoes && !sets && !sideEffect) || ours_.emplace(cell, before).first->second == after) {
                ours_.erase(cell);
            }
        }
        cells_ = std::move(now);
    }

    void judge(const std::string& outcome) {
        // Nor can the server's side effect be told from a rival's change, if the rival writes before the read-back.
        std::erase_if(ours_, [this](const auto& cell) {
            return rivalFollowedWrite_ && yields(cell.first) && cells_[cell.first] == "off" &&
                   !wish_.cells.contains(cell.first);
        });
        if (outcome == "ok") {
            // A rule that the server will not let go is switched off, and a note says so.
            const bool stays = wish_.options.erase && !status_.notes.empty() && !cells_["trip"].empty();
            for (const auto& [cell, value] : stays ? Cells{{"trip", "off"}} : wish_.cells) {
                expect(beforeLastWord_.value_or(cells_)[cell] == value, "a false success: " + cell);
            }
            for (const auto& [cell, former] : ours_) {
                expect(wish_.cells.contains(cell) || std::ranges::count(status_.alsoChanged, cell) > 0,
                       "a hidden change: " + cell);
            }
        } else if (outcome != "Unconfirmed") {
            expect(ours_.empty(), "an error that hides a change");
        }
        EXPECT_EQ(findings_, "") << wish_.kind << ' ' << wish_.subject << '\n' << history_;
    }

    void expect(bool holds, const std::string& finding) { findings_ += holds ? "" : finding + "; "; }

    xcapsim::Network& network_;
    const Wish& wish_;
    Cells cells_ = cellsOf(network_.document().value());
    std::optional<Cells> beforeLastWord_; ///< where the rival has written since the last request
    std::map<std::string, std::set<std::string>> held_;
    Cells ours_; ///< the cells that the client has changed, with what they held before
    xcapclient::Status status_;
    bool wrote_ = false;
    bool rivalFollowedWrite_ = false;
    std::string history_ = fmt::format("{}\n", cells_);
    std::string findings_;
};

xcapsim::NetworkOptions onLoopback() {
    return {.listen = {"127.0.0.1", 0}, .bsfListen = {"127.0.0.1", 0}};
}

xcapclient::Settings settingsFor(const xcapsim::Network& network, const std::string& form) {
    const auto subscriber = xcapsim::defaultSubscriber();
    xcapclient::Settings settings;
    settings.set("xcap-root", network.xcapRoot()).set("bsf", network.bsfUrl()).set("write", form);
    settings.set("sim", "soft").set("imsi", subscriber.imsi).set("mnc-length", "2");
    settings.set("k", xcapsim::toHex(subscriber.k)).set("opc", xcapsim::toHex(subscriber.opc));
    setPatience(settings, 30ms);
    return settings;
}

/// Calls, one after another on one server.
class Run {
public:
    Run(unsigned seed, std::map<std::string, int>& counts) : random_(seed), counts_(counts) {
        Cells cells{{"cw", "off"}, {"trip.from", utc(serverTime() - 10min)}, {"trip.until", utc(serverTime() + 30min)}};
        for (const auto& slot : slots) {
            cells[slot.id] = pick({"on", "off"});
            cells[slot.id + ".target"] = number();
        }
        network_.load(documentOf(cells));
        network_.switches().enableAll(quirks_, {});
        network_.listen();
        client_.emplace(settingsFor(network_, form_));
    }

    void call() {
        backups_.push_back(network_.document().value());
        const auto wish = drawWish();
        const bool late = oneIn(3);
        const auto faults = drawFaults(late);
        // A late write that lands just as the rival replaces the document would leave its trace only in the replica.
        const bool lags = !late && oneIn(4);
        auto& switches = network_.switches();
        switches.enableAll(lags ? Words{"replica-lag=15"} : Words(), faults);
        SCOPED_TRACE(fmt::format("write={} {} {} lag={}", form_, quirks_, faults, lags));
        const auto outcome = Witness(network_, wish).run(*client_, [this] { return oneIn(6) ? drawCell() : ""; });
        EXPECT_TRUE(wish.kind != "activate by a wrong clock" || outcome != "ok");
        for (const auto& fault : faults) {
            switches.disable(fault.substr(0, fault.find('=')));
        }
        switches.disable("replica-lag");
        for (const auto& count : {outcome, wish.kind}) {
            ++counts_[count];
        }
        counts_["with a wrong clock"] += offset_ != 0s ? 1 : 0;
        counts_["with late writes"] += late ? 1 : 0;
    }

    /// By the server's clock, trip has never ended.
    void query() {
        for (const auto& status : client_->queryAll()) {
            EXPECT_FALSE(status.expired.value_or(false)) << quirks_.front();
        }
    }

private:
    bool oneIn(unsigned chances) { return random_() % chances == 0; }
    std::string pick(const Words& words) { return words.at(random_() % words.size()); }
    std::string number() { return fmt::format("1555{}", 2'000'000 + random_() % 7'000'000); }
    [[nodiscard]] std::chrono::system_clock::time_point serverTime() const {
        return std::chrono::system_clock::now() + offset_;
    }

    /// After 500 or 503 the server has refused, so only a gateway's errors go with late writes.
    Words drawFaults(bool late) {
        Words faults{"error-status=" + (late ? pick({"502", "504"}) : pick({"500", "502", "503", "504"}))};
        for (const std::string fault : {"drop-before", "error-before", "drop-after", "error-after", "precondition"}) {
            if (oneIn(late && fault.ends_with("before") ? 2 : 6)) {
                faults.push_back(fmt::format("{}={}", fault, 1 + random_() % 6));
            }
        }
        if (late) {
            faults.push_back("late-write=" + pick({"0", "5", "25", "70"}));
        }
        return faults;
    }

    std::string drawCell() {
        return oneIn(3) ? pick({"cw", "acr", "icb-roaming", "ocb-intl"})
                        : pick({"cfb", "cfnr", "cfnr-vm", "cfnrc"}) + pick({"", ".target"});
    }

    Wish drawWish() {
        if (oneIn(3)) {
            return drawRestore();
        }
        if (oneIn(5)) {
            return drawTrip();
        }
        const std::map<std::string, Words> subjects{
            {"cw", {"cw"}},
            {"cfb", {"cfb"}},
            {"cfnr", {"cfnr", "cfnr-vm"}},
            {"acr", {"acr"}},
            {"ocb-intl", {"ocb-intl"}},
            {"conditional-forwarding", {"cfnl", "cfb", "cfnr", "cfnr-vm", "cfnrc"}},
            {"all-forwarding", {"trip", "cfnl", "cfb", "cfnr", "cfnr-vm", "cfnrc"}},
            {"all-barring", {"acr", "icb-roaming", "ocb-intl"}}};
        const auto& [subject, ids] = *std::next(subjects.begin(), static_cast<long>(random_() % subjects.size()));
        const bool on = !subject.starts_with("all-") && !oneIn(3);
        const auto present = cellsOf(backups_.back());
        const auto target = number();
        Wish wish{on ? "activate" : "deactivate", subject};
        for (const auto& id : ids) {
            if (present.at(id).empty() || (on && id == "cfnr-vm")) {
                continue;
            }
            wish.cells[id] = on ? "on" : "off";
            if (on && id.starts_with("cf")) {
                wish.options.target = "+" + target;
                wish.cells[id + ".target"] = target;
            }
        }
        return wish;
    }

    Wish drawTrip() {
        if (oneIn(4)) {
            return {"deactivate",
                    "rule/trip",
                    {.erase = true},
                    {{"trip", ""}, {"trip.target", ""}, {"trip.from", ""}, {"trip.until", ""}}};
        }
        const auto target = number();
        const auto end = utc(serverTime() + 40min);
        Wish wish{"activate a timed rule",
                  "cfu",
                  {.target = "+" + target, .rule = "trip", .end = end + "Z"},
                  {{"trip", "on"}, {"trip.target", target}, {"trip.from", "2000-01-01T00:00:00"}, {"trip.until", end}}};
        if (oneIn(4)) {
            wish.options.now = utc(std::chrono::system_clock::now()) + "Z";
            if (offset_ != 0s) {
                wish.kind = "activate by a wrong clock";
                wish.cells.clear();
            }
        }
        return wish;
    }

    /// A rule that the file lacks is switched off, unless its whole service is lacking.
    Wish drawRestore() {
        Wish wish{"restore a backup", backups_.at(random_() % backups_.size())};
        auto saved = cellsOf(wish.subject);
        if (oneIn(2)) {
            for (auto left = 1 + random_() % 6; left > 0; --left) {
                saved[oneIn(8) ? "cw" : slots.at(random_() % slots.size()).id].clear();
            }
            wish = {"restore a part", documentOf(saved)};
            saved = cellsOf(wish.subject);
        }
        const auto present = cellsOf(backups_.back());
        const Effects file(wish.subject);
        for (const auto& slot : slots) {
            if (saved[slot.id].empty() && !present.at(slot.id).empty() && file.services.contains(slot.element)) {
                saved[slot.id] = "off";
            }
        }
        std::erase_if(saved, [](const auto& cell) { return cell.second.empty() || cell.first == "rules"; });
        wish.cells = std::move(saved);
        return wish;
    }

    static constexpr std::array<std::chrono::seconds, 6> offsets{0s, 0s, 1h, -1h, 57 * 8766h, -20 * 8766h};

    std::mt19937 random_;
    std::map<std::string, int>& counts_;
    std::chrono::seconds offset_ = offsets.at(random_() % offsets.size());
    Words quirks_{fmt::format("clock-{}={}", offset_ < 0s ? "behind" : "ahead", std::abs(offset_.count())),
                  pick({"fixed-services", "hash-etag"}),
                  pick({"default-flags", "no-new-rules", "read-only-rules", "exclusive-barring"})};
    std::string form_ = pick({"auto", "auto", "rule", "service", "document"});
    xcapsim::Network network_{onLoopback()};
    std::optional<xcapclient::Client> client_;
    Words backups_;
};

// XCAPD_RANDOM_CALLS=5000 makes it long, and XCAPD_RANDOM_SEED different.
TEST(RandomCalls, KeepThePromiseWithRestoresWrongClocksAndLateWrites) {
    constexpr unsigned callsInARun = 20;
    const auto calls = fromEnvironment("XCAPD_RANDOM_CALLS", 60);
    std::map<std::string, int> counts;
    for (unsigned done = 0, seed = fromEnvironment("XCAPD_RANDOM_SEED", 1); done < calls; ++seed) {
        SCOPED_TRACE(fmt::format("XCAPD_RANDOM_SEED={}", seed));
        random_run::Run run(seed, counts);
        for (const auto end = std::min(calls, done + callsInARun); done < end; ++done) {
            run.call();
        }
        run.query();
    }
    fmt::print("{}\n", counts);
    EXPECT_GT(counts["ok"], static_cast<int>(calls / 2)) << "a client that only fails would keep the promise too";
}

/// The first write is held up and sent again, the second is refused, and the undo brings back the first one's If-Match.
TEST(ALateWrite, MayLandAfterAnUndoWhereTheEtagDoesNotRuleItOut) {
    for (const std::string quirk : {"hash-etag", "fixed-etag", "no-etag"}) {
        xcapsim::Network network(onLoopback());
        network.load(documentOf({{"acr", "on"}, {"ocb-intl", "on"}}));
        network.switches().enableAll(Words{quirk}, {});
        network.listen();
        xcapclient::Client client(settingsFor(network, "rule"));
        client.deactivate("acr"); // the server spells the document anew at the first write
        client.activate("acr");
        network.switches().enableAll({},
                                     Words{"drop-before=2", "error-status=403", "error-before=5", "late-write=200"});
        const Wish wish{"deactivate", "all-barring", {}, {{"acr", "off"}, {"ocb-intl", "off"}}};
        SCOPED_TRACE(quirk);
        Witness(network, wish).run(client, [] { return ""; });
    }
}

} // namespace
} // namespace quirks::random_run
