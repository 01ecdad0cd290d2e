#include "simservs/edit.hpp"

#include "simservs/activation.hpp"
#include "simservs/errors.hpp"
#include "simservs/foreign.hpp"
#include "simservs/lists.hpp"
#include "simservs/names.hpp"
#include "simservs/own_rule.hpp"
#include "simservs/precedence.hpp"
#include "simservs/status.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <xcapclient/error.hpp>

namespace xcapclient::simservs {
namespace {

[[noreturn]] void notProvisioned(std::string_view label, std::string_view reason) {
    throw Error(ErrorCode::NotProvisioned,
                fmt::format("{} is not provisioned: the document does not have it, and {}", label, reason));
}

void setActive(xml::Node& element, bool active) {
    if (parseBoolean(element.attribute(activeAttribute).value_or("true")) != active) {
        element.setAttribute(activeAttribute, active ? "true" : "false");
    }
}

void switchElement(xml::Document& document, const Request& request, const Policy& policy) {
    const auto& service = request.subject.members.front();
    const bool activating = request.action == Action::Activate;
    const Builder builder(document.root, service.element);
    if (findElement(document.root, service.element) == nullptr) {
        if (!activating) {
            return;
        }
        if (!policy.createRules) {
            notProvisioned(service.name, "the line is set not to create it (create-rules)");
        }
        builder.element(document.root).setAttribute(activeAttribute, "true");
    }
    auto& element = builder.element(document.root);
    setActive(element, activating || request.options.perCall);
    if (request.options.perCall) {
        builder.setBehaviour(element, notRestricted);
    } else if (activating && service.kind() == Kind::Restriction && element.child(behaviourName) != nullptr) {
        builder.setBehaviour(element, restricted);
    }
}

void activateRules(xml::Document& document, const Request& request, const Policy& policy, const LineFacts& facts) {
    const auto media = request.options.media.value_or(Media::Audio);
    bool any = false;
    std::string_view reason = "no target was given to create a rule with";
    for (const auto* service : switchedBy(request, policy)) {
        Activation activation(document, *service, request, policy, facts);
        const bool follower = !request.subject.isGroup() && service->name != request.subject.name;
        // A group does without a member that it cannot create, unless that would drop the timer in silence.
        const bool needed = !request.subject.isGroup() || (request.options.timer && service->takesTimer());
        const auto& view = activation.view();
        const bool cannotFill = !needed && !request.target && lastTarget(view, *service, media).empty();
        const auto obstacle = activation.obstacle();
        if (obstacle && needed && !follower) {
            notProvisioned(labelOf(service->name, media), *obstacle);
        }
        reason = obstacle.value_or(reason);
        const bool hasRule =
            activation.provisioned() || (follower && view[service->element].hasRuleOf(*service, media));
        if ((hasRule && !obstacle) || !(obstacle || follower || cannotFill)) {
            activation.run();
            any = true;
        }
    }
    if (!any) {
        notProvisioned(labelOf(request.subject.name, media), reason);
    }
}

void deactivateRules(xml::Document& document, const Section& section, const Request& request, const Policy& policy) {
    const auto switched = switchedBy(request, policy);
    const auto& options = request.options;
    const Builder builder(document.root, section.element);
    auto& element = builder.element(document.root);
    auto& nodes = builder.ruleset(element).children;
    bool any = false;
    bool othersLive = false;
    std::vector<const Rule*> erased;
    for (const auto& rule : section.rules) {
        const bool inVariant = !options.media || rule.video == (options.media == Media::Video);
        const bool swept = section.live(rule) && isSweptBy(request.subject, section, rule);
        const bool ours = std::ranges::count(switched, rule.owner()) > 0;
        const bool goes = ours && options.erase && rule.validity && rule.id == untilId(*rule.owner(), rule.variant());
        const bool inForce = ours && (!rule.validity || rule.validity->holdsAt(section.now) != Truth::No);
        if (!inVariant || !(swept || inForce || goes) || policy.spared.contains(rule.label)) {
            othersLive = othersLive || !rule.deactivated;
            continue;
        }
        any = true;
        const bool erasing = options.erase && rule.service != nullptr; // nothing here could make another's rule again
        if (goes || (erasing && rule.service->takesIdentities())) {
            erased.push_back(&rule);
            continue;
        }
        if (!rule.deactivated) {
            builder.setDeactivated(nodes[rule.position]);
        }
        if (erasing && rule.effect == Effect::Forward && !rule.fallback) { // that number is the operator's
            builder.setTarget(nodes[rule.position], "");
        }
    }
    eraseRules(builder, nodes, erased, policy.erasedList);
    if (any && !othersLive && policy.deactivation == Deactivation::Service) {
        setActive(element, false);
    }
}

[[noreturn]] void defeated(std::string_view label, const Rule& rule, std::string_view how, std::string_view cure) {
    throw rejected("{} would have no effect: the rule \"{}\" {}. Nothing was written; {}", label,
                   text::excerpt(rule.id), how, cure);
}

void checkNotOverridden(const View& view, const Section& section, const Rule& rule) {
    const bool holdsNow = !rule.validity || rule.validity->periodAt(section.now) != nullptr;
    for (const auto& [other, total, intended] : (holdsNow ? overridesNow : overridesOf)(view, section, rule)) {
        if (total && !intended) {
            defeated("activating " + text::excerpt(rule.label), *other,
                     other->effect == Effect::Allow ? "lets all of its calls through" : "takes all of its calls first",
                     fmt::format("deactivate {} first",
                                 text::excerpt(other->service != nullptr ? other->service->name : other->label)));
        }
    }
}

void checkEffect(const View& view, const Request& request, const Policy& policy) {
    const auto media = request.options.media.value_or(Media::Audio);
    const auto stillLive = [media](std::string_view name, const Rule& rule) {
        defeated("deactivating " + labelOf(name, media), rule, "is live for every media",
                 fmt::format("deactivate {} as a whole", name));
    };
    for (const auto& service : request.subject.members) {
        const auto& section = view[service.element];
        if (request.makesOwnRule()) {
            checkNotOverridden(view, section, *findOwnRule(view, request, service));
        } else if (request.action == Action::Activate) {
            if (const auto* rule = leadingRule(section, service, media); rule != nullptr && section.live(*rule)) {
                checkNotOverridden(view, section, *rule);
            }
        } else if (const auto* rule = liveRuleForAllMedia(section, service);
                   rule != nullptr && !policy.spared.contains(rule->label)) {
            stillLive(service.name, *rule);
        }
    }
    if (request.action == Action::Deactivate && media == Media::Video) {
        for (const auto& [section, rule] : rulesToSweep(view, request.subject, media)) {
            if (!rule.video && !rule.audio) {
                stillLive(request.subject.name, rule);
            }
        }
    }
}

xml::Document editOneRule(xml::Document document, const Request& request, const LineFacts& facts) {
    const View before(document, facts);
    const auto found = requireRule(before, request.subject.rule);
    switchRule(document, found, request);
    if (request.action == Action::Activate && found.rule.acts()) {
        const View after(document, facts);
        const auto& section = after[found.section.element];
        checkNotOverridden(after, section,
                           section.rules.at(static_cast<std::size_t>(&found.rule - found.section.rules.data())));
    }
    return document;
}

} // namespace

std::vector<const Service*> switchedBy(const Request& request, const Policy& policy) {
    std::vector<const Service*> switched;
    for (const auto& service : request.subject.members) {
        switched.push_back(&service);
    }
    if ((policy.cfnlFollowsCfnrc || request.options.withCfnl) && !request.options.rule &&
        request.subject.name == "cfnrc") {
        switched.push_back(findService("cfnl"));
    }
    return switched;
}

xml::Document edit(xml::Document document, const Request& request, const Policy& policy, const LineFacts& facts) {
    if (request.subject.isRule()) {
        return editOneRule(std::move(document), request, facts);
    }
    const View before(document, facts);
    requireReadable(before, request.subject);
    const auto& first = request.subject.members.front();
    const auto hasVideoRule = [&before](const Service& each) {
        return before[each.element].hasRuleOf(each, Media::Video);
    };
    if (request.voiceAlone && !request.options.media && std::ranges::any_of(request.subject.members, hasVideoRule)) {
        auto forAudio = request;
        forAudio.options.media = Media::Audio;
        return edit(std::move(document), forAudio, policy, facts);
    }
    if (request.options.remove) {
        removeFromLists(document, before[first.element], request, policy);
        if (request.action == Action::Activate) {
            return document; // the barring stays on, or off
        }
    } else if (!first.hasRules()) {
        switchElement(document, request, policy);
    } else if (request.action == Action::Activate || request.hasSettings()) {
        activateRules(document, request, policy, facts);
    }
    if (request.action == Action::Deactivate && first.hasRules()) {
        for (const auto& section : View(document, facts)) {
            if (!section.rules.empty()) {
                deactivateRules(document, section, request, policy);
            }
        }
    }
    // Where `active` is how services are switched off, it is spelt out when they are on (TS 34.229-1 clause 15).
    if (request.action == Action::Activate && policy.deactivation == Deactivation::Service) {
        findElement(document.root, first.element)->setAttribute(activeAttribute, "true");
    }
    if (request.action == Action::Activate || !policy.videoMayFollow) {
        checkEffect(View(document, facts), request, policy);
    }
    return document;
}

} // namespace xcapclient::simservs
