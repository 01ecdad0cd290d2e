#include "simservs/mmi.hpp"

#include "simservs/errors.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <array>
#include <fmt/format.h>
#include <xcapclient/error.hpp>

namespace xcapclient::simservs {
namespace {

struct Procedure {
    std::string_view opening;
    Action action;

    [[nodiscard]] bool registers() const { return opening == "**"; }
    [[nodiscard]] bool erases() const { return opening == "##"; }
};

constexpr std::array<Procedure, 5> procedures{{{"**", Action::Activate},
                                               {"##", Action::Deactivate},
                                               {"*#", Action::Query},
                                               {"*", Action::Activate},
                                               {"#", Action::Deactivate}}};

/// procedure, SC, then *SIA*SIB*SIC, then #.
struct Code {
    Procedure procedure;
    std::string serviceCode;
    std::vector<std::string> fields;

    [[nodiscard]] std::string_view field(std::size_t index) const {
        return index < fields.size() ? std::string_view(fields[index]) : std::string_view();
    }
};

[[noreturn]] void badCode(std::string_view cause) {
    throw invalidArgs("the MMI code {}", cause);
}

[[noreturn]] void notForUt(std::string_view what) {
    throw Error(ErrorCode::NotSupported, fmt::format("Ut cannot carry {}; pass the code to the modem", what));
}

Code splitCode(std::string_view typed) {
    constexpr std::size_t longestCode = 2048;
    if (typed.size() > longestCode) {
        badCode("is longer than the limit of 2048 bytes");
    }
    const auto compact = withoutBlanks(text::trim(typed));
    std::string_view rest = compact;
    const auto* procedure =
        std::ranges::find_if(procedures, [rest](const Procedure& each) { return rest.starts_with(each.opening); });
    const bool dialable = !rest.empty() && rest.find_first_not_of("0123456789*#+") == std::string_view::npos;
    // TS 22.030 6.5.3.2: any other string that ends in #, and one of one or two characters, is USSD.
    if (procedure == procedures.end() && dialable && (rest.ends_with('#') || rest.size() <= 2)) {
        notForUt("USSD");
    }
    const auto end = procedure == procedures.end() ? std::string_view::npos : rest.find('#', procedure->opening.size());
    if (end == std::string_view::npos) {
        badCode("must start with * or # and end with #, like *21*+15551234567#");
    }
    if (end + 1 != rest.size()) {
        notForUt("a code that goes on after its #, such as one that hides or shows the number for one call");
    }
    const auto parts = text::split(rest.substr(procedure->opening.size(), end - procedure->opening.size()), '*');
    if (!text::isDigits(parts.front()) && !dialable) {
        badCode("must have a service code of digits, like the 21 of *#21#");
    }
    Code code{*procedure, std::string(parts.front()), {parts.begin() + 1, parts.end()}};
    while (!code.fields.empty() && code.fields.back().empty()) {
        code.fields.pop_back();
    }
    return code;
}

std::optional<Subject> subjectFor(std::string_view serviceCode) {
    if (const auto* service = std::ranges::find(services, serviceCode, &Service::mmiCode);
        service != services.end() && !serviceCode.empty()) {
        return Subject::of(*service);
    }
    const auto* group = std::ranges::find(groups, serviceCode, &Group::mmiCode);
    return group == groups.end() ? std::nullopt : std::optional(Subject{group->name, group->members()});
}

/// TS 22.030 annex C. Voice is a teleservice, and video a synchronous bearer service.
std::optional<Media> mediaFor(std::string_view group) {
    if (group.empty() || group == "26") {
        return std::nullopt;
    }
    if (group == "10" || group == "11" || group == "19") {
        return Media::Audio;
    }
    if (group == "20" || group == "22" || group == "24") {
        return Media::Video;
    }
    if (!text::isDigits(group) || group.size() > 2) {
        badCode("has a basic service group that is not a number of two digits");
    }
    notForUt("settings for fax, SMS or data");
}

void limitFields(const Code& code, std::size_t most) {
    if (code.fields.size() > most) {
        badCode(fmt::format("has too many fields: service {} takes {}", code.serviceCode, most));
    }
}

void readForwardingFields(const Code& code, Options& options) {
    constexpr unsigned shortest = 5;
    constexpr unsigned longest = 30;
    limitFields(code, 3);
    options.media = mediaFor(code.field(1));
    options.erase = code.procedure.erases();
    if (!code.field(0).empty()) {
        options.target = code.field(0);
    }
    if (!code.field(2).empty()) {
        options.timer = text::parseUnsigned(code.field(2));
        if (!options.timer || *options.timer < shortest || *options.timer > longest) {
            badCode("must have a no-reply timer of 5 to 30 seconds");
        }
    }
    if (code.procedure.registers() && !options.target && !options.timer) {
        badCode(fmt::format("registers a target, so it needs a number; *{}# uses the one that the server holds",
                            code.serviceCode));
    }
}

/// As on Android, 156 has numbers with $ between them where other barring has the password. They join the list or
/// leave it, and the rest of the list stays.
Action readListFields(const Code& code, Action action, Options& options) {
    limitFields(code, 2);
    options.media = mediaFor(code.field(1));
    if (code.field(0).empty()) {
        if (code.procedure.registers()) {
            badCode("registers callers, so it needs a number; *156# uses those that the server holds");
        }
        options.erase = code.procedure.erases();
        return action;
    }
    if (action == Action::Query) {
        badCode("that asks for the barred callers is *#156#, without a number");
    }
    const auto numbers = text::split(code.field(0), '$');
    options.identities.emplace(numbers.begin(), numbers.end());
    options.add = action == Action::Activate;
    options.remove = !options.add;
    return Action::Activate;
}

/// TS 22.030 6.5.4: **03*ZZ*OLD*NEW*NEW#, where ZZ is a barring code or empty. One password serves all barring.
PasswordChange readPasswordChange(const Code& code, const Options& options) {
    const auto subject = subjectFor(code.field(0));
    if (!code.field(0).empty() && (!subject || subject->members.front().kind() != Kind::Barring)) {
        notForUt("a password other than that of barring");
    }
    if (code.fields.size() != 4 || code.procedure.action != Action::Activate) {
        badCode("for a new barring password is **03*330*OLD*NEW*NEW#");
    }
    if (code.field(2) != code.field(3)) {
        badCode("gives two different new passwords");
    }
    if (options.dryRun || options.password) {
        badCode("changes the barring password, so it takes neither \"dry-run\" nor \"password\"");
    }
    return PasswordChange::make(Secret(code.field(1)), Secret(code.field(2)));
}

} // namespace

std::variant<Request, PasswordChange> parseMmi(std::string_view typed, const Options& given) {
    checkGeneralOptions(given, "an MMI code");
    const auto code = splitCode(typed);
    if (code.serviceCode == "03") {
        return readPasswordChange(code, given);
    }
    const auto subject = subjectFor(code.serviceCode);
    if (!subject) {
        notForUt("this code, which is USSD, or for the phone or the card");
    }
    auto options = given;
    auto action = code.procedure.action;
    const auto& first = subject->members.front();
    if (first.kind() == Kind::Forwarding) {
        readForwardingFields(code, options);
        options.withCfnl = subject->name == "cfnrc" && action != Action::Query; // IR.92 2.3.8: cfnl has no code
    } else if (first.takesIdentities()) {
        action = readListFields(code, action, options);
    } else if (first.kind() == Kind::Barring) {
        limitFields(code, 2);
        options.media = mediaFor(code.field(1));
        if (!code.field(0).empty()) {
            options.password = Secret(code.field(0));
        }
    } else {
        limitFields(code, first.element == Element::Waiting ? 1 : 0);
        if (mediaFor(code.field(0)) == Media::Video) {
            notForUt("call waiting for video calls alone");
        }
    }
    return Request::make(action, subject->name, options);
}

} // namespace xcapclient::simservs

xcapclient::Action xcapclient::validateMmi(std::string_view code, const Options& options) {
    const auto parsed = simservs::parseMmi(code, options);
    const auto* request = std::get_if<simservs::Request>(&parsed);
    return request != nullptr ? request->action : Action::Activate;
}
