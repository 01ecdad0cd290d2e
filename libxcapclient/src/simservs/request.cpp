#include "simservs/request.hpp"

#include "simservs/names.hpp"
#include "simservs/own_rule.hpp"
#include "text/text.hpp"
#include "xml/xml.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <xcapclient/error.hpp>

namespace xcapclient::simservs {
namespace {

constexpr unsigned shortestTimer = 5;
constexpr unsigned longestTimer = 180;
constexpr std::size_t longestPassword = 256;

[[noreturn]] void refuseRequest(std::string_view message) {
    throw Error(ErrorCode::InvalidArgs, message);
}

void checkOptionsFit(const Request& request) {
    const auto& options = request.options;
    const auto& first = request.subject.members.front();
    const bool activating = request.action == Action::Activate;
    const bool deactivating = request.action == Action::Deactivate;
    const auto any = [&request](bool (Service::*takes)() const) {
        return std::ranges::any_of(request.subject.members, takes);
    };
    const auto check = [&request](bool given, bool fits, std::string_view option, std::string_view use) {
        if (given && !fits) {
            constexpr std::array verbs{"querying", "activating", "deactivating"};
            refuseRequest(fmt::format("\"{}\" does not go with {} {}: it is for {}", option,
                                      verbs.at(static_cast<std::size_t>(request.action)), request.subject.name, use));
        }
    };
    check(options.target.has_value(), activating && first.takesTarget(), "target", "activating forwarding");
    check(options.timer.has_value(), activating && any(&Service::takesTimer), "timer", "activating cfnr or its groups");
    const bool changesList = (activating || (deactivating && !options.erase)) && request.subject.members.size() == 1 &&
                             first.takesIdentities();
    check(options.identities.has_value(), changesList, "identities", "changing the list of icb-except or icb-from");
    check(options.add || options.remove, changesList && !options.rule, options.add ? "add" : "remove",
          "changing the list of icb-except or icb-from");
    check(options.withCfnl, request.action != Action::Query && request.subject.name == "cfnrc" && !options.rule,
          "with-cfnl", "changing cfnrc");
    if ((options.add || options.remove) && (options.add == options.remove || !options.identities)) {
        refuseRequest(R"(give one of "add" and "remove", with the identities that join or leave the list)");
    }
    check(options.media.has_value(), first.hasRules(), "media", "forwarding and barring");
    check(options.erase, deactivating && first.hasRules(), "erase", "deactivating forwarding or barring");
    check(options.perCall, deactivating && first.kind() == Kind::Restriction, "per-call", "deactivating oir or tir");
    check(options.password.has_value(), first.kind() == Kind::Barring, "password", "barring");
    check(options.dryRun, request.action != Action::Query, "dry-run", "changes");
    check(options.ifVersion.has_value(), request.action != Action::Query, "if-version", "changes");
    if (options.ifVersion && options.ifVersion->empty()) {
        throw Error(ErrorCode::InvalidArgs, R"("if-version" is empty; give the "version" of a status)");
    }
    for (const auto& [flag, value] : options.flags) {
        if (std::ranges::find(forwardingFlags, flag, &ForwardingFlag::name) == forwardingFlags.end()) {
            refuseRequest(fmt::format("\"{}\" is not a flag of forward-to", text::excerpt(flag)));
        }
        check(true, activating && first.takesTarget(), flag, "activating forwarding");
    }
}

/// Networks differ, so four digits are not required.
void checkPassword(const Secret& password) {
    if (password.empty() || password.reveal().size() > longestPassword) {
        refuseRequest("a barring password must be 1 to 256 bytes long");
    }
}

void checkOptionRanges(const Options& options) {
    if (options.timer && (*options.timer < shortestTimer || *options.timer > longestTimer)) {
        refuseRequest(fmt::format("the timer must be 5 to 180 seconds, not {}", *options.timer));
    }
    if (options.identities && options.identities->empty()) {
        refuseRequest("the list of identities is empty; to forget the list, deactivate with \"erase\"");
    }
    if (options.identities && options.identities->size() > mostIdentities) {
        refuseRequest(fmt::format("the list has {} identities; the limit is 10000", options.identities->size()));
    }
    if (options.password) {
        checkPassword(*options.password);
    }
}

void checkOptionsFitRule(Action action, Options options) {
    if (action == Action::Query && options.dryRun) {
        refuseRequest(R"("dry-run" does not go with querying a rule: it is for changes)");
    }
    options.erase = options.erase && action != Action::Deactivate;
    options.ifVersion.reset();
    checkGeneralOptions(options, R"(rule/ID; to change a rule, activate its service with "rule")");
}

void readClasses(Request& request) {
    constexpr unsigned dataClass = 2; // every bearer service, so video too
    const auto sum = *request.options.classes;
    if (request.options.media) {
        refuseRequest(R"(give either "classes" or "media")");
    }
    if ((sum & (request.subject.members.front().hasRules() ? voiceClass | videoClass : voiceClass)) == 0) {
        throw Error(ErrorCode::NotSupported,
                    "Ut has settings for voice calls (class 1), and for forwarding and barring "
                    "video calls (class 16); it has none for data, fax or SMS");
    }
    if ((sum & voiceClass) == 0) {
        request.options.media = Media::Video;
    } else if ((sum & (dataClass | videoClass)) == 0 && request.subject.members.front().hasRules()) {
        // Diallers send class 1 as a matter of course. Only an activation could make a rule for it.
        request.voiceAlone = request.action == Action::Activate;
        request.options.media = request.voiceAlone ? std::nullopt : std::optional(Media::Audio);
    }
}

/// Moves the "/video" of a service's name into the options.
std::string_view withoutMedia(std::string_view name, Options& options) {
    const auto slash = name.find('/');
    const auto ending = slash == std::string_view::npos ? "" : text::lower(name.substr(slash + 1));
    if ((ending != "audio" && ending != "video") || text::startsWithIgnoringCase(name, rulePrefix)) {
        return name;
    }
    const auto media = ending == "video" ? Media::Video : Media::Audio;
    if (options.media.value_or(media) != media) {
        refuseRequest(fmt::format(R"("media" contradicts "{}")", text::excerpt(name)));
    }
    options.media = media;
    return name.substr(0, slash);
}

} // namespace

void checkGeneralOptions(const Options& options, std::string_view what) {
    if (options.target || options.timer || options.identities || options.media || !options.flags.empty() ||
        options.erase || options.perCall || options.add || options.remove || options.rule || options.callers ||
        options.anonymous || options.start || options.end || options.withCfnl || options.now || options.ifVersion ||
        options.classes) {
        refuseRequest(fmt::format("the options of a service do not go with {}", what));
    }
    checkOptionRanges(options);
}

PasswordChange PasswordChange::make(Secret current, Secret next) {
    checkPassword(current);
    checkPassword(next);
    if (!xml::isCharacterData(next.reveal())) {
        refuseRequest("the new barring password holds a character that XML cannot carry");
    }
    return {std::move(current), std::move(next)};
}

Subject Subject::find(std::string_view name) {
    if (text::startsWithIgnoringCase(name, rulePrefix)) {
        return {"a rule", {}, fmt::format("{}{}", rulePrefix, name.substr(rulePrefix.size()))};
    }
    const auto word = text::lower(name);
    if (const auto* service = findService(word)) {
        return of(*service);
    }
    if (const auto* group = findGroup(word)) {
        return {group->name, group->members()};
    }
    refuseRequest(fmt::format("there is no service \"{}\"; {}", text::excerpt(name),
                              text::suggestion(name, knownNames(), "`xcapctl services` lists them all")));
}

Request Request::make(Action action, std::string_view service, Options options) {
    Request request{.action = action, .subject = Subject::find(withoutMedia(service, options)), .options = options};
    if (request.subject.isRule()) {
        checkOptionsFitRule(action, options);
        return request;
    }
    if (action == Action::Activate && request.subject.isGroup() && !request.subject.members.front().takesTarget()) {
        refuseRequest(fmt::format("{} can be queried and deactivated, not activated; activate one of its services",
                                  request.subject.name));
    }
    if (options.classes) {
        readClasses(request);
    }
    checkOptionsFit(request);
    checkOptionRanges(options);
    readOwnRule(request);
    if (options.target) {
        request.target = Address::parseTarget(*options.target);
    }
    if (options.identities) {
        auto& addresses = request.identities.emplace();
        for (const auto& identity : *options.identities) {
            addresses.push_back((options.remove ? Address::parseHeld : Address::parse)(identity, "identity"));
        }
    }
    return request;
}

std::string untilId(const Service& service, Media media) {
    return std::string(service.name) + (media == Media::Video ? "-video-until" : "-until");
}

std::optional<std::string> Request::ownRuleId(const Service& service) const {
    return options.rule || !makesOwnRule() ? options.rule : untilId(service, options.media.value_or(Media::Audio));
}

bool Request::hasNumbers() const {
    return (target && target->isNumber()) || (identities && std::ranges::any_of(*identities, &Address::isNumber));
}

bool Request::hasLocalNumbers() const {
    return (target && target->isLocalNumber()) ||
           (identities && std::ranges::any_of(*identities, &Address::isLocalNumber));
}

} // namespace xcapclient::simservs

void xcapclient::validate(Action action, std::string_view service, const Options& options) {
    simservs::Request::make(action, service, options);
}
