// The promise, for the edit alone. RC_PARAMS="seed=2 max_success=100000" runs other and more trials.
#include "calls.hpp"

#include <algorithm>
#include <gtest/gtest.h>
#include <xcapclient/error.hpp>

namespace properties {
namespace {

using judge::Names;
using judge::Rule;
using xcapclient::ErrorCode;
using xcapclient::simservs::ErasedList;

/// A trial that the library carried out, with the element that it is about as the judge reads it.
struct Change : Trial {
    std::string result;
    std::string name = judge::services().at(services.front()).element;
    judge::Document was{document};
    judge::Document is{result};
    judge::Element before = was.elements.contains(name) ? was.elements.at(name) : judge::Element();
    judge::Element after = is.elements.contains(name) ? is.elements.at(name) : judge::Element();

    [[nodiscard]] bool activates() const { return action == xcapclient::Action::Activate; }
    [[nodiscard]] bool video() const { return options.media == xcapclient::Media::Video; }
    [[nodiscard]] bool forwarding() const { return name == "communication-diversion"; }
    [[nodiscard]] bool hasRules() const { return forwarding() || name.ends_with("barring"); }
    [[nodiscard]] bool inVariant(const Rule& rule) const { return rule.media.contains("video") == video(); }
    [[nodiscard]] bool mayTouch(const Rule& rule) const {
        return std::ranges::count(services, rule.service) > 0 && (!options.media || inVariant(rule));
    }
};

/// So that a library that refuses everything does not pass.
void requireReason(const Trial& trial, const xcapclient::Error& error) {
    auto document = judge::Document(trial.document);
    const auto& rules = document.elements[judge::services().at(trial.services.front()).element].rules;
    const bool given = trial.options.target || trial.options.identities;
    const bool isGroup = !judge::services().contains(trial.subject);
    require((error.code() == ErrorCode::InvalidArgs && !given &&
             std::string(error.what()).find("holds none") != std::string::npos) ||
                (error.code() == ErrorCode::NotProvisioned && (!trial.policy.createRules || (isGroup && !given))) ||
                (error.code() == ErrorCode::Rejected && std::ranges::any_of(rules, &Rule::live)),
            std::string("refused without a reason: ") + error.what());
}

void forAllChanges(const std::function<void(const Change&)>& property) {
    unsigned carriedOut = 0;
    unsigned refused = 0;
    forAllTrials(Manner::Plain, [&](Trial& trial, const Pick& /*pick*/) {
        std::string result;
        try {
            result = trial.appliedTo(trial.document);
        } catch (const xcapclient::Error& error) {
            ++refused;
            return requireReason(trial, error);
        }
        ++carriedOut;
        inspect(result, [&] {
            const Change change{trial, result};
            require(change.is.misplaced == 0, "an element is in the wrong namespace");
            property(change);
        });
    });
    EXPECT_GT(carriedOut, 2 * refused);
}

/// The plainest calls that a service is meant for.
std::vector<judge::Call> callsFor(const Change& change, const Rule& rule) {
    auto facts = rule.conditions;
    if (facts.contains("international-exHC")) {
        facts.insert("international");
    }
    Names callers{judge::Call().caller, ""};
    for (const auto& other : change.after.rules) {
        callers.insert(other.list.begin(), other.list.end());
    }
    std::vector<judge::Call> calls;
    for (auto media :
         change.video() ? std::vector{Names{"video"}, Names{"audio", "video"}} : std::vector{Names{"audio"}}) {
        media.insert(facts.begin(), facts.end());
        for (const auto& caller : rule.service == "icb-from" ? rule.list : callers) {
            calls.push_back({media, caller});
        }
    }
    return calls;
}

/// It is carried out as asked, unless another service takes the call first, as cfu does for cfb.
bool takesEffect(const Change& change, const Rule& rule) {
    return std::ranges::any_of(callsFor(change, rule), [&change, &rule](const judge::Call& call) {
        const auto* deciding = change.forwarding() ? change.after.forwards(call) : change.after.bars(call);
        return deciding != nullptr && (deciding->target() == rule.target() ||
                                       (!deciding->service.empty() && deciding->service != rule.service));
    });
}

/// Only the first rule is written. A later one may keep its number where an earlier one takes all of its calls.
bool isShadowed(const Change& change, const Rule& rule) {
    return change.forwarding() && std::any_of(change.after.rules.data(), &rule, [&rule](const Rule& first) {
               return first.service == rule.service && first.acts() &&
                      (!first.media.contains("video") || rule.media.contains("video"));
           });
}

void requireActive(const Change& change, const std::string& service) {
    const auto& options = change.options;
    const auto ours = [&change, &service](const Rule& rule) {
        return rule.service == service && change.inVariant(rule);
    };
    if (service != change.subject && std::ranges::none_of(change.after.rules, ours)) {
        return; // a member of a group that is not provisioned
    }
    bool effective = false;
    for (const auto& rule : change.after.rules) {
        if (rule.service != service || !rule.acts() || !change.mayTouch(rule) || isShadowed(change, rule)) {
            continue;
        }
        require(!options.target || rule.target() == *options.target, rule.id + " forwards to another target");
        require(!options.identities || rule.list == Names(options.identities->begin(), options.identities->end()),
                rule.id + " has another list");
        const bool hasFlags = std::ranges::all_of(options.flags, [&rule](const auto& flag) {
            return rule.forwardTo.contains(flag.first) &&
                   rule.forwardTo.at(flag.first) == (flag.second ? "true" : "false");
        });
        effective = effective || (ours(rule) && hasFlags && takesEffect(change, rule));
    }
    require(effective, service + " has no effect on a call");
}

void requireInactive(const Change& change) {
    for (const auto& rule : change.after.rules) {
        const bool asked = std::ranges::count(change.services, rule.service) > 0;
        require(!asked || !rule.acts() || !(change.mayTouch(rule) || rule.media.empty()), rule.id + " still acts");
        if (change.options.erase && change.mayTouch(rule)) {
            require((rule.target().empty() || rule.fallback) &&
                        (rule.list.empty() || change.policy.erasedList == ErasedList::Stays),
                    rule.id + " was not erased");
        }
    }
}

void requireSwitched(const Change& change) {
    auto settings = change.after.settings;
    require((change.after.active && settings["default-behaviour"] != "presentation-not-restricted") ==
                change.activates(),
            "the service is not as asked");
    require(!change.options.perCall || change.after.active || !change.was.elements.contains(change.name),
            "the identity cannot be hidden for one call");
}

bool allowsEveryCall(const Rule& rule) {
    return rule.action == Rule::Action::Allow && rule.conditions.empty() && !rule.media.contains("video");
}

/// Whether it has to be off after an activation: it allowed every call, or such a rule kept it from barring.
bool givesWay(const Change& change, const Rule& old) {
    const auto opens = [](const Rule& rule) { return rule.live && allowsEveryCall(rule); };
    const bool bars =
        old.action == Rule::Action::Bar || old.obscure || (old.action == Rule::Action::Allow && !old.service.empty());
    return change.activates() && (opens(old) || (bars && std::ranges::any_of(change.before.rules, opens)));
}

/// A foreign rule that may go off with the group. Where it must is judged by calls.
bool goesWithGroup(const Change& change, const Rule& old) {
    return !change.activates() && !judge::services().contains(change.subject) && old.service.empty() &&
           (old.acts() || (old.live && old.obscure)) &&
           (change.subject != "conditional-forwarding" || calls::hasEvent(old.conditions));
}

void requireRuleKept(const Change& change, const Rule& old) {
    const auto* now = change.after.find(old.id);
    if (change.activates() && allowsEveryCall(old) && now != nullptr && change.mayTouch(*now)) {
        return; // turned round
    }
    if (!change.mayTouch(old)) {
        require(now != nullptr && now->content == old.content, old.id + " was changed or removed");
        require(now->live == (old.live && !givesWay(change, old)) || goesWithGroup(change, old),
                old.id + " was switched, or has woken");
        require(now->service == old.service, old.id + " now belongs to another service");
        return;
    }
    if (now == nullptr) {
        return require(change.options.erase && !old.list.empty() && change.policy.erasedList == ErasedList::RuleGoes,
                       old.id + " was removed");
    }
    require(now->extensions == old.extensions && now->namedMedia == old.namedMedia, old.id + " lost a part");
    require(!old.fallback || now->target() == old.target(), "the fallback rule " + old.id + " has another target");
    require(!change.activates() || change.inVariant(old) || now->live == old.live,
            "the variant " + old.id + " was switched");
    for (const auto& [flag, value] : old.forwardTo) {
        require(flag == "target" || change.options.flags.contains(flag) || now->forwardTo.at(flag) == value,
                flag + " of " + old.id + " was changed");
    }
}

/// The ids of `element`'s rules that `other` has too, in order.
std::vector<std::string> sharedIds(const judge::Element& element, const judge::Element& other) {
    std::vector<std::string> ids;
    for (const auto& rule : element.rules) {
        if (other.find(rule.id) != nullptr) {
            ids.push_back(rule.id);
        }
    }
    return ids;
}

std::map<std::string, std::string> contentsBut(const judge::Document& document, const std::string& name) {
    std::map<std::string, std::string> contents;
    for (const auto& [each, element] : document.elements) {
        contents[each] = element.content;
    }
    contents.erase(name);
    return contents;
}

TEST(AnyEdit, BringsAboutWhatWasAsked) {
    forAllChanges([](const Change& change) {
        if (!change.hasRules()) {
            return requireSwitched(change);
        }
        if (!change.activates()) {
            return requireInactive(change);
        }
        for (const auto& service : change.services) {
            requireActive(change, service);
        }
        auto settings = change.after.settings;
        require(!change.options.timer || settings["NoReplyTimer"] == std::to_string(*change.options.timer),
                "the timer is not as asked");
    });
}

TEST(AnyEdit, LeavesAllElseAsItWas) {
    forAllChanges([](const Change& change) {
        require(contentsBut(change.is, change.name) == contentsBut(change.was, change.name), "another element changed");
        require(change.is.comments == change.was.comments, "a comment was lost");
        require(!change.hasRules() || change.options.timer || change.after.settings == change.before.settings,
                "the timer changed");
        require(sharedIds(change.before, change.after) == sharedIds(change.after, change.before),
                "rules were reordered");
        for (const auto& old : change.before.rules) {
            requireRuleKept(change, old);
        }
        for (const auto& rule : change.after.rules) {
            require(change.before.find(rule.id) != nullptr || (change.activates() && change.mayTouch(rule)),
                    rule.id + " was added");
        }
    });
}

TEST(AnyEdit, ChangesNothingMoreTheSecondTime) {
    forAllChanges([](const Change& change) {
        const auto again = change.appliedTo(change.result);
        require(again == change.result, "the second time gave " + again);
    });
}

TEST(AnyEdit, KeepsAValidDocumentValid) {
    const char* data = std::getenv("XCAPD_TEST_DATA");
    if (data == nullptr) {
        GTEST_SKIP() << "XCAPD_TEST_DATA does not name the folder with the schemas";
    }
    const judge::Schema schema(std::string(data) + "/xsd/mmtel.xsd");
    ASSERT_NE(schema.complaint("<simservs xmlns='http://uri.etsi.org/ngn/params/xml/simservs/xcap'><x/></simservs>"),
              "");
    forAllChanges([&schema](const Change& change) {
        for (const auto& text : {change.document, change.result}) {
            const auto complaint = schema.complaint(text);
            require(complaint.empty(), complaint);
        }
    });
}

} // namespace
} // namespace properties
