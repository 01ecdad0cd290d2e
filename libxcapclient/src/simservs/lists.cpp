#include "simservs/lists.hpp"

#include "simservs/errors.hpp"
#include "simservs/precedence.hpp"
#include "simservs/status.hpp"

#include <algorithm>
#include <map>
#include <set>

namespace xcapclient::simservs {
namespace {

/// Every spelling of a number keeps these.
std::string lastDigitsOf(const std::string& number) {
    constexpr std::size_t digits = 6;
    return number.substr(number.size() - std::min(number.size(), digits));
}

/// Parties, known in any spelling that reaches the same phone.
struct PartySet {
    std::string_view country; ///< as for isRespelling()
    std::set<std::string> keys;
    std::multimap<std::string, std::string> numbers; ///< by lastDigitsOf()

    void add(const std::string& uri) {
        if (const auto number = dialledNumber(uri); keys.insert(partyKey(uri)).second && number) {
            numbers.emplace(lastDigitsOf(*number), uri);
        }
    }

    [[nodiscard]] bool contains(const std::string& uri) const {
        if (keys.contains(partyKey(uri))) {
            return true;
        }
        const auto [first, last] = numbers.equal_range(lastDigitsOf(dialledNumber(uri).value_or("")));
        return std::any_of(first, last, [this, &uri](const auto& entry) {
            return keepsNumber(uri, entry.second, country) && keepsNumber(entry.second, uri, country);
        });
    }
};

} // namespace

std::vector<std::string> joinedList(std::vector<std::string> held, std::span<const std::string> added,
                                    std::string_view country) {
    PartySet known{country};
    for (const auto& uri : held) {
        known.add(uri);
    }
    const auto before = held.size();
    for (const auto& uri : added) {
        if (!known.contains(uri)) {
            known.add(uri);
            held.push_back(uri);
        }
    }
    if (held.size() > std::max(before, mostIdentities)) {
        throw invalidArgs("the list would have {} identities; the limit is {}", held.size(), mostIdentities);
    }
    return held;
}

void eraseRules(const Builder& builder, std::vector<xml::Node>& nodes, std::span<const Rule* const> rules,
                ErasedList how) {
    std::set<const xml::Node*> going;
    for (const auto* rule : rules) {
        auto& node = nodes[rule->position];
        if (how == ErasedList::RuleGoes || rule->validity) {
            going.insert(&node);
        } else if (how == ErasedList::Emptied && !rule->identities.empty()) {
            builder.emptyList(node);
        } else if (!rule->deactivated) {
            builder.setDeactivated(node);
        }
    }
    std::erase_if(nodes, [&going](const xml::Node& node) { return going.contains(&node); });
}

void removeFromLists(xml::Document& document, const Section& section, const Request& request, const Policy& policy) {
    const auto& service = request.subject.members.front();
    const auto media = request.options.media;
    if (media == Media::Video && liveRuleForAllMedia(section, service) != nullptr) {
        throw rejected("{} has a list for every media, so nobody can leave it for video calls alone. Nothing was "
                       "written; leave the media out",
                       service.name);
    }
    if (section.rules.empty()) {
        return;
    }
    PartySet leaving{section.rules.front().country};
    for (const auto& address : *request.identities) {
        leaving.add(address.uri(NumberStyle::Tel, policy.homeDomain));
    }
    const Builder builder(document.root, service.element);
    auto& nodes = builder.rules(document.root);
    const auto* leading = leadingRule(section, service, media.value_or(Media::Audio));
    std::vector<const Rule*> emptied;
    for (const auto& rule : section.rules) {
        // The live rules of the media that were asked for, and the one that an activation would take.
        const bool asked = section.live(rule) && media.value_or(rule.variant()) == rule.variant();
        if (rule.service != &service || rule.effect == Effect::Allow || (!asked && &rule != leading)) {
            continue;
        }
        auto list = section.listOf(rule);
        if (std::erase_if(list, [&leaving](const std::string& uri) { return leaving.contains(uri); }) == 0) {
            continue;
        }
        if (!list.empty()) {
            builder.setList(nodes[section.listHolder(rule).position], list);
        } else if (service.conditions.has(Condition::AllExcept) && section.live(rule) &&
                   request.action == Action::Activate) {
            throw invalidArgs("with nobody left on its list, icb-except would bar every caller; "
                              "deactivate it to let all in, or activate icb to bar all");
        } else {
            emptied.insert(emptied.end(), {&rule, &section.listHolder(rule)});
        }
    }
    eraseRules(builder, nodes, emptied, policy.erasedList);
}

} // namespace xcapclient::simservs
