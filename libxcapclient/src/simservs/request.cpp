#include "simservs/request.hpp"

#include "simservs/conditions.hpp"
#include "simservs/errors.hpp"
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
constexpr std::size_t longestRuleName = 256;

void refuseIf(bool wrong, std::string_view message) {
    if (wrong) {
        throw Error(ErrorCode::InvalidArgs, message);
    }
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
            throw invalidArgs("\"{}\" does not go with {} {}: it is for {}", option,
                              verbs.at(static_cast<std::size_t>(request.action)), request.subject.name, use);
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
    refuseIf((options.add || options.remove) && (options.add == options.remove || !options.identities),
             R"(give one of "add" and "remove", with the identities that join or leave the list)");
    check(options.media.has_value(), first.hasRules(), "media", "forwarding and barring");
    check(options.erase, deactivating && first.hasRules(), "erase", "deactivating forwarding or barring");
    check(options.perCall, deactivating && first.kind() == Kind::Restriction, "per-call", "deactivating oir or tir");
    check(options.password.has_value(), first.kind() == Kind::Barring, "password", "barring");
    check(options.dryRun, request.action != Action::Query, "dry-run", "changes");
    check(options.ifVersion.has_value(), request.action != Action::Query, "if-version", "changes");
    refuseIf(options.ifVersion && options.ifVersion->empty(),
             R"("if-version" is empty; give the "version" of a status)");
    for (const auto& [flag, value] : options.flags) {
        if (std::ranges::find(forwardingFlags, flag, &ForwardingFlag::name) == forwardingFlags.end()) {
            throw invalidArgs("\"{}\" is not a flag of forward-to", text::excerpt(flag));
        }
        check(true, activating && first.takesTarget(), flag, "activating forwarding");
    }
}

/// Networks differ, so four digits are not required.
void checkPassword(const Secret& password) {
    refuseIf(password.empty() || password.reveal().size() > longestPassword,
             "a barring password must be 1 to 256 bytes long");
}

void checkOptionRanges(const Options& options) {
    if (options.timer && (*options.timer < shortestTimer || *options.timer > longestTimer)) {
        throw invalidArgs("the timer must be 5 to 180 seconds, not {}", *options.timer);
    }
    refuseIf(options.identities && options.identities->empty(),
             "the list of identities is empty; to forget the list, deactivate with \"erase\"");
    if (options.identities && options.identities->size() > mostIdentities) {
        throw invalidArgs("the list has {} identities; the limit is 10000", options.identities->size());
    }
    if (options.password) {
        checkPassword(*options.password);
    }
}

void checkOptionsFitRule(Action action, Options options) {
    refuseIf(action == Action::Query && options.dryRun,
             R"("dry-run" does not go with querying a rule: it is for changes)");
    options.erase = options.erase && action != Action::Deactivate;
    options.ifVersion.reset();
    checkGeneralOptions(options, R"(rule/ID; to change a rule, activate its service with "rule")");
}

void readClasses(Request& request) {
    constexpr unsigned dataClass = 2; // every bearer service, so video too
    const auto sum = *request.options.classes;
    refuseIf(request.options.media.has_value(), R"(give either "classes" or "media")");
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

/// An xs:ID is an NCName, which is what the parser takes as the name of an element without a prefix.
bool isRuleName(const std::string& name) {
    try {
        return name.size() <= longestRuleName && xml::parse('<' + name + "/>").root.local() == name;
    } catch (const Error&) {
        return false;
    }
}

void checkNarrowing(const Request& request) {
    const auto& options = request.options;
    const auto& service = request.subject.members.front();
    const bool outgoing = service.element == Element::OutgoingBarring;
    refuseIf(options.anonymous && outgoing, "\"anonymous\" is for incoming calls, not for outgoing barring");
    refuseIf(options.callers && (options.identities || service.conditions.has(Condition::AllExcept)),
             fmt::format("{} has its list in \"identities\", so \"callers\" does not go with it", service.name));
    refuseIf(options.callers && (options.callers->empty() || options.callers->size() > mostIdentities),
             "\"callers\" must have 1 to 10000 entries");
    const bool forHidden = options.anonymous && !service.conditions.has(Condition::Anonymous);
    refuseIf(!options.callers && !forHidden && !options.start && !options.end,
             fmt::format("the rule \"{}\" would be the same as {}; narrow it by callers, a start or an end, or "
                         "leave \"rule\" out",
                         *options.rule, service.name));
}

/// Checks the options that go with Options::rule or give a service a period, and reads them.
void readOwnRule(Request& request) {
    const auto& options = request.options;
    const auto& service = request.subject.members.front();
    const bool activatesOne = request.action == Action::Activate && !request.subject.isGroup() && service.hasRules();
    if (options.rule) {
        refuseIf(!activatesOne,
                 "\"rule\" is for activating one forwarding or barring service; a rule that exists is called rule/ID");
        refuseIf(!isRuleName(*options.rule),
                 fmt::format("\"{}\" cannot name a rule: start with a letter, go on with letters, digits, \"-\", \"_\" "
                             "and \".\", and keep to 256 bytes",
                             text::excerpt(*options.rule)));
        checkNarrowing(request);
    } else {
        refuseIf(options.callers || options.anonymous,
                 R"("callers" and "anonymous" narrow a rule of one's own; name it with "rule")");
        const bool timed = options.start || options.end;
        refuseIf(timed && !activatesOne, R"("start" and "end" are for activating one forwarding or barring service)");
        refuseIf(timed && service.takesIdentities(),
                 R"(a list has no "start" or "end"; give icb a "rule" with those callers instead)");
    }
    request.start = parseGivenTime(options.start, "start");
    request.end = parseGivenTime(options.end, "end");
    request.countedFrom = parseGivenTime(options.now, "present time");
    // Whether the end has passed is for the server's clock to say.
    if (const auto end = request.end.value_or(noEnd); request.start && end <= *request.start) {
        throw invalidArgs("the end, {}, is not after the start, {}", formatTime(end), formatTime(*request.start));
    }
    if (options.callers) {
        auto& addresses = request.identities.emplace();
        for (const auto& caller : *options.callers) {
            addresses.push_back(Address::parse(caller, "caller"));
        }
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
        throw invalidArgs(R"("media" contradicts "{}")", text::excerpt(name));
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
        throw invalidArgs("the options of a service do not go with {}", what);
    }
    checkOptionRanges(options);
}

PasswordChange PasswordChange::make(Secret current, Secret next) {
    checkPassword(current);
    checkPassword(next);
    refuseIf(!xml::isCharacterData(next.reveal()), "the new barring password holds a character that XML cannot carry");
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
    throw invalidArgs("there is no service \"{}\"; {}", text::excerpt(name),
                      text::suggestion(name, knownNames(), "`xcapctl services` lists them all"));
}

Request Request::make(Action action, std::string_view service, Options options) {
    Request request{.action = action, .subject = Subject::find(withoutMedia(service, options)), .options = options};
    if (request.subject.isRule()) {
        checkOptionsFitRule(action, options);
        return request;
    }
    if (action == Action::Activate && request.subject.isGroup() && !request.subject.members.front().takesTarget()) {
        throw invalidArgs("{} can be queried and deactivated, not activated; activate one of its services",
                          request.subject.name);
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
