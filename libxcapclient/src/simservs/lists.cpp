#include "simservs/lists.hpp"

#include "simservs/builder.hpp"
#include "simservs/precedence.hpp"
#include "simservs/status.hpp"

#include <algorithm>
#include <fmt/core.h>
#include <xcapclient/error.hpp>

namespace xcapclient::simservs {
namespace {

std::string lastDigitsOf(const std::string& number) {
    constexpr std::size_t digits = 6;
    return number.substr(number.size() - std::min(number.size(), digits));
}

/// The live rules of the media that were asked for, and the one that is about to be activated.
std::vector<const Rule*> rulesWithList(const Section& section, const Service& service, std::optional<Media> asked) {
    const auto* leading = leadingRule(section, service, asked.value_or(Media::Audio));
    std::vector<const Rule*> found;
    for (const auto media : {Media::Audio, Media::Video}) {
        for (const auto* rule : section.rulesOf(service, media)) {
            if (rule == leading || (section.live(*rule) && asked.value_or(media) == media)) {
                found.push_back(rule);
            }
        }
    }
    return found;
}

} // namespace

void PartySet::add(const std::string& uri) {
    if (const auto number = dialledNumber(uri); keys_.insert(partyKey(uri)).second && number) {
        numbers_.emplace(lastDigitsOf(*number), uri);
    }
}

bool PartySet::contains(const std::string& uri) const {
    if (keys_.contains(partyKey(uri))) {
        return true;
    }
    const auto [first, last] = numbers_.equal_range(lastDigitsOf(dialledNumber(uri).value_or("")));
    return std::any_of(first, last, [&uri](const auto& entry) {
        return keepsNumber(uri, entry.second) && keepsNumber(entry.second, uri);
    });
}

std::vector<std::string> joinedList(std::vector<std::string> held, std::span<const std::string> added) {
    PartySet known;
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
        throw Error(ErrorCode::InvalidArgs,
                    fmt::format("the list would have {} identities; the limit is {}", held.size(), mostIdentities));
    }
    return held;
}

bool removeFromLists(xml::Document& document, const Request& request, const Policy& policy) {
    const auto& service = request.subject.members.front();
    const auto media = request.options.media;
    const View view(document);
    const auto& section = view[service.element];
    if (media == Media::Video && liveRuleForAllMedia(section, service) != nullptr) {
        throw Error(ErrorCode::Rejected, fmt::format("{} has a list for every media, so nobody can leave it for video "
                                                     "calls alone. Nothing was written; leave the media out",
                                                     service.name));
    }
    PartySet leaving;
    for (const auto& address : *request.identities) {
        leaving.add(address.uri(NumberStyle::Tel, policy.homeDomain));
    }
    const Builder builder(document.root, service.element);
    bool anyLeft = false;
    std::set<const xml::Node*> emptied;
    for (const auto* rule : rulesWithList(section, service, media)) {
        auto list = section.listOf(*rule);
        const auto gone = std::erase_if(list, [&leaving](const std::string& uri) { return leaving.contains(uri); });
        anyLeft = anyLeft || (!list.empty() && rule->video == (media == Media::Video));
        if (gone == 0) {
            continue;
        }
        auto& node = builder.rules(document.root)[section.listHolder(*rule).position];
        if (!list.empty()) {
            builder.setList(node, list);
        } else if (service.conditions.has(Condition::AllExcept)) {
            throw Error(ErrorCode::InvalidArgs, "with nobody left on its list, icb-except would bar every caller; "
                                                "deactivate it to let all in, or activate icb to bar all");
        } else if (policy.createRules) {
            emptied.insert(&node); // RFC 4745 7.1 allows no empty cp:identity
        } else {
            builder.setDeactivated(node);
        }
    }
    if (!emptied.empty()) {
        std::erase_if(builder.rules(document.root),
                      [&emptied](const xml::Node& node) { return emptied.contains(&node); });
    }
    return anyLeft;
}

} // namespace xcapclient::simservs
