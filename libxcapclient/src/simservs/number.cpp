#include "simservs/number.hpp"

#include "services/countries.hpp"
#include "simservs/errors.hpp"
#include "text/text.hpp"
#include "xml/xml.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <iterator>
#include <xcapclient/error.hpp>

namespace xcapclient::simservs {
namespace {

constexpr std::size_t longestAddress = 1024;
constexpr auto npos = std::string_view::npos;

/// Without blanks at either end. No value if one is left inside, or a control character.
std::optional<std::string> singleWord(std::string_view typed) {
    std::string word;
    bool ended = false;
    while (!typed.empty()) {
        const auto character = text::takeCodePoint(typed).value_or(0);
        if (isBlank(character)) {
            ended = !word.empty();
        } else if (ended || character < 0x20 || (character >= 0x7F && character <= 0x9F)) {
            return std::nullopt;
        } else {
            text::appendUtf8(word, character);
        }
    }
    return word;
}

/// RFC 3261 19.1.1 and RFC 3966 3, cut as far as comparing needs.
struct UriParts {
    std::string scheme;
    std::string_view user; ///< of a tel URI: all of it
    std::string_view host;
    std::string_view parameters;

    explicit UriParts(std::string_view uri) {
        const auto colon = uri.find(':');
        scheme = text::lower(uri.substr(0, colon == npos ? 0 : colon));
        user = uri.substr(colon + 1);
        if (isSip()) {
            const auto at = user.find('@');
            const auto rest = user.substr(at + 1);
            user = user.substr(0, at == npos ? 0 : at);
            host = rest.substr(0, rest.find_first_of(";?"));
            parameters = rest.substr(host.size());
        }
    }

    [[nodiscard]] bool isSip() const { return scheme == "sip" || scheme == "sips"; }
    [[nodiscard]] bool saysPhone() const {
        return scheme == "tel" || scheme.empty() || text::lower(parameters).find(";user=phone") != npos;
    }

    /// Unescaped. Empty where the URI cannot hold a telephone number.
    [[nodiscard]] std::string subscriber() const {
        if (!isSip() && !saysPhone()) {
            return {};
        }
        auto digits = text::lower(user.substr(0, user.find(';')));
        for (const auto& [escape, character] : {std::pair{"%23", "#"}, {"%2a", "*"}, {"%2b", "+"}}) {
            for (auto at = digits.find(escape); at != npos; at = digits.find(escape, at)) {
                digits.replace(at, 3, character);
            }
        }
        return saysPhone() || digits.starts_with('+') ? digits : "";
    }

    [[nodiscard]] std::optional<std::string> number() const { return literalNumber(subscriber()); }

    [[nodiscard]] std::string_view context() const {
        constexpr std::string_view name = ";phone-context=";
        const auto at = text::lower(user).find(name);
        const auto value = at == npos ? std::string_view() : user.substr(at + name.size());
        return value.substr(0, value.find(';'));
    }

    /// What tells apart the parties behind one number.
    [[nodiscard]] std::string extension() const {
        std::string result;
        for (const auto parameter : text::split(user, ';')) {
            if (text::startsWithIgnoringCase(parameter, "ext=") || text::startsWithIgnoringCase(parameter, "isub=")) {
                result += ';' + text::lower(parameter);
            }
        }
        return result;
    }
};

bool isUri(std::string_view word) {
    const UriParts parts(word);
    const bool hasScheme = !parts.scheme.empty() && parts.scheme.front() >= 'a' &&
                           parts.scheme.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789+-.") == npos;
    if (!hasScheme || !xml::isCharacterData(word)) {
        return false;
    }
    if (parts.scheme == "tel") {
        // RFC 3966 3: only a local number may hold hexadecimal digits, and it has a context.
        const auto subscriber = text::lower(parts.user.substr(0, parts.user.find(';')));
        return parts.number() || (text::lower(parts.user).find(";phone-context=") != npos &&
                                  subscriber.find_first_not_of("0123456789abcdef*#%-.()") == npos &&
                                  subscriber.find_first_of("0123456789") != npos);
    }
    if (parts.isSip()) {
        return !parts.host.empty() && !word.substr(parts.scheme.size()).starts_with(":@");
    }
    return !parts.user.empty();
}

/// RFC 3261 25.1: a name, whose last label is no number, or an IP address.
bool isHost(std::string_view host) {
    if (host.starts_with('[')) {
        return host.ends_with(']') && host.find(':') != npos;
    }
    if (host.find_first_not_of("0123456789.-") == npos) {
        return std::ranges::count(host, '.') == 3 && host.find('-') == npos;
    }
    return !host.starts_with('.') && host.find("..") == npos &&
           host.find_first_of("!\"#$%&'()*+,/<=>@[\\]^`{|}~") == npos;
}

void requireHost(std::string_view uri, std::string_view what) {
    const UriParts parts(uri);
    const auto host = sipHost(uri);
    const auto port = parts.host.substr(host.size());
    // In "sip:alice", the host has been left out.
    const bool onlyUser = parts.user.empty() && host.find_first_of(".[") == npos;
    if (!isHost(host) || onlyUser || parts.user.starts_with("//") ||
        (!port.empty() && !text::isDigits(port.substr(1)))) {
        throw invalidArgs("{} has no valid host; write it like sip:user@example.org, or give only the number", what);
    }
}

std::string escapedNumber(std::string_view number) {
    std::string escaped;
    for (const char digit : number) {
        escaped += digit == '#' ? "%23" : std::string(1, digit);
    }
    return escaped;
}

/// A URI stays as it was typed, unless its number has a trunk prefix, or characters that RFC 3966 3 lacks.
std::string withMeantNumber(const std::string& uri, std::string_view what) {
    const UriParts parts(uri);
    const auto subscriber = parts.subscriber();
    const auto meant = meantNumber(subscriber, what);
    if (!meant || (meant == parts.number() && subscriber.find_first_not_of("+0123456789*#-.()") == npos)) {
        return uri;
    }
    const auto length = std::min(parts.user.find(';'), parts.user.size());
    return std::string(uri).replace(parts.scheme.size() + 1, length, escapedNumber(*meant));
}

std::string quotedAs(std::string_view role, std::string_view typed) {
    return fmt::format("the {} \"{}\"", role, text::excerpt(typed));
}

void requireScheme(std::string_view uri, std::initializer_list<std::string_view> known, std::string_view what) {
    if (const auto scheme = UriParts(uri).scheme; std::ranges::count(known, scheme) == 0) {
        throw invalidArgs("{} has the scheme \"{}:\", which cannot be called; give a telephone number, or a tel:, "
                          "sip: or sips: URI",
                          what, text::excerpt(scheme));
    }
}

/// Whether the number of `uri`, less its trunk or exit prefix, is the end of `global`, and of the same country.
bool isLocalFormOf(const UriParts& uri, std::string_view global, std::string_view country) {
    constexpr std::size_t shortestSubscriberNumber = 5;
    const auto number = uri.number().value_or("+");
    std::string_view local = number;
    if (local.starts_with('+') || !global.starts_with('+')) {
        return false;
    }
    // RFC 3966 5.1.5: a context of digits names the number's own country.
    if (uri.context().starts_with('+')) {
        country = countries::codeIn(uri.context().substr(1));
    }
    if (const auto known = internationalForm(local, country)) {
        return known == global;
    }
    if (country.empty() && local.starts_with("011") && local.substr(3) == global.substr(1)) {
        return true;
    }
    const bool dialledAbroad = local.starts_with("00") && local.substr(2) == global.substr(1);
    local.remove_prefix(std::min(local.find_first_not_of('0'), local.size()));
    return local.size() >= shortestSubscriberNumber && global.ends_with(local) &&
           (dialledAbroad || global.substr(1).starts_with(country));
}

} // namespace

Address Address::parse(std::string_view typed, std::string_view role) {
    if (typed.size() > longestAddress) {
        throw invalidArgs("the {} is {} bytes long; the limit is 1024 bytes", role, typed.size());
    }
    const auto what = quotedAs(role, typed);
    if (auto number = meantNumber(text::trim(typed), what)) {
        return {std::move(*number), Form::Number};
    }
    const auto word = singleWord(text::trim(typed));
    if (!word || !isUri(*word)) {
        throw Error(ErrorCode::InvalidArgs, what + " is neither a telephone number nor a URI; write it like "
                                                   "+15551234567 or sip:user@example.org");
    }
    // Some operators name their mailboxes "voicemail:". The others name parties in RFC 4745, and services in RFC 5031.
    requireScheme(*word, {"tel", "sip", "sips", "voicemail", "urn", "mailto", "im", "pres"}, what);
    if (UriParts(*word).isSip()) {
        requireHost(*word, what);
    }
    return {withMeantNumber(*word, what), Form::Uri};
}

Address Address::parseTarget(std::string_view typed) {
    if (typed.size() <= longestAddress && text::equalsIgnoringCase(withoutBlanks(text::trim(typed)), "voicemail")) {
        return {"voicemail", Form::Voicemail};
    }
    auto address = parse(typed, "target");
    if (!address.isNumber()) {
        requireScheme(address.text_, {"tel", "sip", "sips", "voicemail"}, quotedAs("target", typed));
    }
    checkCallable(address.isNumber() ? address.text_ : dialledNumber(address.text_).value_or(""),
                  quotedAs("target", typed));
    return address;
}

Address Address::parseHeld(std::string_view typed, std::string_view role) {
    auto word = typed.size() <= longestAddress ? singleWord(text::trim(typed)) : std::nullopt;
    return word && isUri(*word) ? Address(std::move(*word), Form::Uri) : parse(typed, role);
}

bool Address::isLocalNumber() const {
    return !dialledNumber(text_).value_or("+").starts_with('+');
}

std::string Address::uri(const Spelling& spelling) const {
    if (!isNumber()) {
        return text_;
    }
    const auto number = internationalForm(text_, spelling.country).value_or(text_);
    const bool local = !number.starts_with('+');
    if ((local && spelling.context.empty()) || (spelling.style == NumberStyle::Sip && spelling.host.empty())) {
        throw invalidArgs("writing this number needs the home domain, which neither a card nor a SIP "
                          "identity gives here; write it as a full URI, such as tel:+15551234567");
    }
    const auto subscriber = escapedNumber(number) + (local ? ";phone-context=" + spelling.context : "");
    return spelling.style == NumberStyle::Tel ? "tel:" + subscriber
                                              : fmt::format("sip:{}@{};user=phone", subscriber, spelling.host);
}

std::optional<std::string> dialledNumber(std::string_view uri) {
    return UriParts(uri).number();
}

std::optional<NumberStyle> numberStyle(std::string_view uri) {
    const UriParts parts(uri);
    if (!parts.saysPhone() || !parts.number()) {
        return std::nullopt;
    }
    return parts.isSip() ? NumberStyle::Sip : NumberStyle::Tel;
}

std::string_view sipHost(std::string_view uri) {
    const auto host = UriParts(uri).host;
    return host.starts_with('[') ? host.substr(0, host.find(']') + 1) : host.substr(0, host.find(':'));
}

std::string_view phoneContext(std::string_view uri) {
    const UriParts parts(uri);
    return parts.number().value_or("+").starts_with('+') ? std::string_view() : parts.context();
}

std::string partyKey(std::string_view uri) {
    const UriParts parts(uri);
    if (const auto number = parts.number(); number && parts.saysPhone()) {
        return *number + parts.extension();
    }
    return fmt::format("{}:{}@{}{}", parts.scheme, parts.user, text::lower(parts.host), parts.parameters);
}

std::set<std::string> partyKeys(const std::vector<std::string>& uris) {
    std::set<std::string> keys;
    std::ranges::transform(uris, std::inserter(keys, keys.end()), partyKey);
    return keys;
}

std::map<std::string, std::string_view> spellingsOf(const std::vector<std::string>& uris) {
    std::map<std::string, std::string_view> spellings;
    for (const auto& uri : uris) {
        spellings.emplace(partyKey(uri), uri);
    }
    return spellings;
}

bool isRespelling(std::string_view written, std::string_view stored, std::string_view country) {
    if (partyKey(written) == partyKey(stored)) {
        return true;
    }
    const UriParts before(written);
    const UriParts after(stored);
    const auto one = before.number();
    const auto other = after.number();
    if (!one || !other || before.extension() != after.extension() || (!before.saysPhone() && !after.saysPhone())) {
        return false;
    }
    // Without user=phone the host is part of who is meant.
    if (before.isSip() && after.isSip() && !text::equalsIgnoringCase(before.host, after.host) &&
        before.saysPhone() != after.saysPhone()) {
        return false;
    }
    return *one == *other || isLocalFormOf(before, *other, country) || isLocalFormOf(after, *one, country);
}

bool keepsNumber(std::string_view written, std::string_view stored, std::string_view country) {
    if (!isRespelling(written, stored, country)) {
        return false;
    }
    const auto global = UriParts(written).number().value_or("");
    const auto local = UriParts(stored).number().value_or("");
    if (!global.starts_with('+') || local.starts_with('+')) {
        return true;
    }
    const auto digits = std::string_view(global).substr(1);
    return local.ends_with(digits.substr(countries::codeIn(digits).size()));
}

std::string parseOwnIdentity(std::string_view typed) {
    typed = text::trim(typed);
    if (typed.starts_with('<') && typed.ends_with('>')) {
        typed = typed.substr(1, typed.size() - 2);
    }
    if (!sipHost(typed).empty() || text::startsWithIgnoringCase(typed, "tel:")) {
        return Address::parse(typed, "identity").uri(NumberStyle::Tel, "");
    }
    constexpr std::size_t longest = std::string_view("tel:+").size() + 15; // E.164 6.1
    auto compact = withoutBlanks(typed);
    if (compact.starts_with("00")) {
        compact.replace(0, 2, "+");
    }
    const auto address = Address::parse(compact, "identity");
    auto uri = address.uri(NumberStyle::Tel, "invalid");
    if (!address.isNumber() || !uri.starts_with("tel:+") || uri.starts_with("tel:+0") || uri.size() > longest) {
        throw invalidArgs("the identity \"{}\" is neither a sip: or tel: URI nor an international number; write "
                          "+, the country code and the rest, in at most 15 digits",
                          text::excerpt(typed));
    }
    return uri;
}

} // namespace xcapclient::simservs
