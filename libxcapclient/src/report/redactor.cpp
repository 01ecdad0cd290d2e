#include "report/redactor.hpp"

#include "services/table.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <arpa/inet.h>
#include <fmt/format.h>
#include <utility>

namespace xcapclient::report {
namespace {

constexpr std::string_view ownWords =
#include "own_words.inc"
    ;

/// Of the standards, in lower case, each between two spaces. The services' names count too.
constexpr std::string_view protocolWords =
    " 256 3gpp 3gppnetwork 512256 88591 a0000000871002 a0000000871004 akav1 akav2 algorithm amp anonymous apos audio"
    " auth auts basic bearer bootstrapping bsf charset cnonce conf context digest domain error etsi false gba gt gzip "
    "hos"
    " http https ims int internet iso localhost lt md5 mtasxdms myservice nc negotiate nextnonce ngn nonce ok opaque "
    "org"
    " phone presentation pub qop quot ready realm response restricted not rspauth rule service sess sha simservs sip "
    "sips"
    " stale tel tmpi true uicc until uri user userhash username users utf video voicemail w xcap xcapd xml ";

bool isAmong(std::string_view words, std::string_view word) {
    return words.find(fmt::format(" {} ", word)) != std::string_view::npos;
}

bool isProtocolWord(const std::string& word) {
    const auto isPart = [&word](const auto& service) {
        return std::ranges::count(text::split(service.name, '-'), word) != 0;
    };
    const bool isNetwork =
        (word.starts_with("mnc") || word.starts_with("mcc")) && word.size() == 6 && text::isDigits(word.substr(3));
    return isNetwork || isAmong(protocolWords, word) || std::ranges::any_of(simservs::services, isPart) ||
           std::ranges::any_of(simservs::groups, isPart);
}

bool isLetterOrDigit(char c) {
    return (c >= '0' && c <= '9') || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

bool isTime(std::string_view text) {
    constexpr std::size_t longest = 40;
    return text.size() <= longest && text.find(':') != std::string_view::npos &&
           text.find('(') == std::string_view::npos && DateTime::parse(text);
}

/// A word, a number, or one sign. All that is beyond ASCII counts as one sign, since it may be a dash or a space.
struct Token {
    enum class Kind { Word, Digits, Sign, BeyondAscii };

    Kind kind;
    std::string plain;    ///< without percent-encoding
    std::string spelling; ///< what is written
};

std::vector<Token> tokensOf(std::string_view text) {
    using enum Token::Kind;
    std::vector<Token> tokens;
    while (!text.empty()) {
        const auto escaped = text.starts_with('%') && text.size() >= 3 ? fromHex(text.substr(1, 2)) : std::nullopt;
        const auto spelling = text.substr(0, escaped ? 3 : 1);
        const char c = escaped ? static_cast<char>(escaped->front()) : text.front();
        text.remove_prefix(spelling.size());
        const auto kind = isLetterOrDigit(c) ? Word : static_cast<unsigned char>(c) > 0x7F ? BeyondAscii : Sign;
        if (kind == Sign || tokens.empty() || tokens.back().kind != kind) {
            tokens.push_back({kind, "", kind == Sign ? std::string(spelling) : ""});
        }
        tokens.back().plain += c;
    }
    for (auto& token : tokens) {
        token.kind = text::isDigits(token.plain) ? Digits : token.kind;
    }
    return tokens;
}

/// The groups of digits that make one number with the first, as in "(555) 555-0100". None of `ends` stands between
/// them.
std::span<Token> numberAt(std::span<Token> tokens, std::string_view ends) {
    std::size_t length = 1;
    for (std::size_t at = 1; at < tokens.size() && at <= length + 3; ++at) {
        const auto& [kind, plain, spelling] = tokens[at];
        if (kind == Token::Kind::Digits) {
            length = at + 1;
        } else if (kind == Token::Kind::Word || (kind == Token::Kind::Sign && plain.find_first_of(ends) == 0)) {
            break;
        }
    }
    return tokens.first(length);
}

std::string plainOf(std::span<const Token> tokens, bool onlyDigits) {
    std::string plain;
    for (const auto& token : tokens) {
        plain += !onlyDigits || token.kind == Token::Kind::Digits ? token.plain : "";
    }
    return plain;
}

bool isIpv4Address(const std::string& text) {
    in_addr address{};
    return inet_pton(AF_INET, text.c_str(), &address) == 1;
}

/// As in "example.net:8080/".
bool isPort(std::span<const Token> before, std::span<const Token> from) {
    const auto size = before.size();
    const bool afterHost =
        size >= 3 && before.back().plain == ":" &&
        (before[size - 2].plain == "]" || before[size - 2].plain == "localhost" || before[size - 3].plain == ".");
    return afterHost && from.front().plain.size() <= 5 &&
           (from.size() == 1 || from[1].plain.find_first_of("/\",;) ") == 0);
}

/// The closing quote. Where the quoted text seems to have quotes of its own, that is the last one.
std::size_t endOfQuotation(std::string_view text) {
    const auto next = text.find('"', 1);
    const bool closes = next != std::string_view::npos && text[next - 1] != ' ' &&
                        (next + 1 == text.size() || !isLetterOrDigit(text[next + 1]));
    return closes && std::ranges::count(text, '"') % 2 == 0 ? next
           : text.rfind('"') == 0                           ? std::string_view::npos
                                                            : text.rfind('"');
}

/// A name with a dot in it, or an IPv6 address.
bool isHost(std::string_view word) {
    const bool hasInnerDot = word.substr(0, word.find_last_not_of(".:") + 1).find('.') != std::string_view::npos;
    const bool hasLetter = word.find_first_not_of("0123456789.:(") != std::string_view::npos;
    return !isTime(word) && ((hasInnerDot && hasLetter) || std::ranges::count(word, ':') > 1);
}

bool isNonceCount(std::span<const Token> before, std::string_view word) {
    return word.size() == 8 && word.starts_with("0000") && before.size() >= 2 &&
           plainOf(before.last(2), false) == "nc=";
}

} // namespace

std::string Redactor::scan(std::string_view text, Kept kept) {
    // The documents of a report repeat themselves and each other.
    const auto [entry, isNew] = scanned_.try_emplace({kept, std::string(text)});
    return isNew ? entry->second = scanAnew(text, kept) : entry->second;
}

std::string Redactor::scanAnew(std::string_view text, Kept kept) {
    auto tokens = tokensOf(text);
    // Three digits are a status, a timer or a position. Those of the AT commands are file identifiers too.
    constexpr std::array<std::size_t, 5> longest{3, 3, 5, 5, 8};
    const auto longestKept = longest.at(static_cast<std::size_t>(kept));
    const std::string_view ends = kept == Kept::ProtocolWords ? "\"'<>[]=+@:" : "\"'<>[]=+@:,;";
    std::string shown;
    for (std::span rest(tokens); !rest.empty();) {
        const auto before = std::span(tokens).first(tokens.size() - rest.size());
        auto part = rest.first(1);
        const auto& [kind, plain, spelling] = rest.front();
        if (kind == Token::Kind::Word) {
            const auto word = text::lower(plain);
            const bool hasLongNumber =
                !std::ranges::search_n(word, static_cast<std::ptrdiff_t>(longestKept) + 1, true, {}, [](char c) {
                     return c <= '9';
                 }).empty();
            const bool stays = isProtocolWord(word) || isNonceCount(before, word) ||
                               (kept >= Kept::OwnWords && isAmong(ownWords, word)) ||
                               (kept >= Kept::AllWords && !hasLongNumber);
            shown += stays ? plain : pseudonyms_.word(plain);
        } else if (kind != Token::Kind::Digits) {
            shown += kind == Token::Kind::Sign ? spelling : "?";
        } else if (isPort(before, rest) || isNonceCount(before, plain) ||
                   (kept == Kept::ProductNames && plainOf(numberAt(rest, ends), true).size() < 14 &&
                    plain.size() <= 8)) {
            shown += plain;
        } else if (const auto address = plainOf(rest.first(std::min<std::size_t>(7, rest.size())), false);
                   isIpv4Address(address) && numberAt(rest, ends).size() == 7) {
            part = rest.first(7);
            shown += address.starts_with("127.") ? address : pseudonyms_.ipv4Address(address);
        } else {
            part = numberAt(rest, ends);
            auto digits = plainOf(part, true);
            const bool isCited = kept != Kept::ProtocolWords && digits.size() <= 5 && before.size() >= 2 &&
                                 isAmong(" port RFC TS ", before[before.size() - 2].plain);
            if (digits.size() > longestKept && !isCited && !isAmong(protocolWords, digits)) {
                digits = pseudonyms_.number(digits, !before.empty() && before.back().plain == "+");
            }
            for (const auto& token : part) {
                const bool isDigits = token.kind == Token::Kind::Digits;
                shown += isDigits                          ? digits.substr(0, token.plain.size())
                         : token.kind == Token::Kind::Sign ? token.spelling
                                                           : " ";
                digits.erase(0, isDigits ? token.plain.size() : 0);
            }
        }
        rest = rest.subspan(part.size());
    }
    return shown;
}

std::string Redactor::foreign(std::string_view text) {
    return isTime(text::trim(text)) ? std::string(text) : scan(text, Kept::ProtocolWords);
}

std::string Redactor::name(std::string_view text) {
    return scan(text, Kept::AllWords);
}

std::string Redactor::message(std::string_view text) {
    std::string shown;
    std::string ours;
    const auto flush = [&] { shown += scan(std::exchange(ours, {}), Kept::OwnWords); };
    while (!text.empty()) {
        const auto end = text.starts_with('"') ? endOfQuotation(text) : text.find_first_of(" \"", 1);
        const auto part = text.substr(0, end == std::string_view::npos ? end : end + (text.starts_with('"') ? 1 : 0));
        text.remove_prefix(part.size());
        const auto has = [part](std::string_view mark) { return part.find(mark) != std::string_view::npos; };
        const auto word = text::trim(part).substr(0, text::trim(part).find_first_of(",;)"));
        if (part.starts_with('"') ||
            std::ranges::any_of(std::array{"@", "://", "sip:", "sips:", "tel:", "rule/"}, has) || isHost(word)) {
            flush();
            shown += scan(part, Kept::ProtocolWords);
        } else if (isTime(word) && word.size() + 2 >= part.size()) {
            flush();
            shown += part;
        } else {
            ours += part;
        }
    }
    flush();
    return shown;
}

/// Only the values in quotes are not the names of elements, attributes and namespaces (RFC 4825 6.3).
std::string Redactor::selector(std::string_view text) {
    std::string shown;
    while (!text.empty()) {
        std::string_view quote = "\"";
        for (const std::string_view other : {"'", "%22", "%27"}) {
            quote = text.find(other) < text.find(quote) ? other : quote;
        }
        const auto start = std::min(text.find(quote), text.size());
        const auto end = std::min(text.find(quote, start + 1), text.size());
        shown += name(text.substr(0, start)) + foreign(text.substr(start, end - start + quote.size()));
        text.remove_prefix(std::min(end + quote.size(), text.size()));
    }
    return shown;
}

/// TS 22.030 6.5.2: a service code, a class of service and a timer have three digits at most.
std::string Redactor::mmiCode(std::string_view code) {
    std::vector<std::string> fields;
    const auto isShort = [](std::string_view field) {
        return field.size() - static_cast<std::size_t>(std::ranges::count(field, '#')) <= 3;
    };
    for (const auto field : text::split(code, '*')) {
        fields.push_back(isShort(field) || field.starts_with("0000") ? name(field.substr(0, 5)) : foreign(field));
    }
    return text::join(fields, "*");
}

/// A command's header, a file's identifier and a status word stay. Of any other data, only the length does.
std::string Redactor::cardLine(std::string_view line) {
    std::vector<std::string> words;
    bool headerIsNext = line.starts_with('>');
    for (const auto word : text::split(line, ' ')) {
        if (const auto bytes = word.empty() ? std::nullopt : fromHex(word)) {
            const bool stays =
                bytes->size() <= (std::exchange(headerIsNext, false) ? 5 : 2) || isProtocolWord(text::lower(word));
            words.push_back(stays ? std::string(word) : fmt::format("({} bytes)", bytes->size()));
        } else {
            words.push_back(scan(word, Kept::OwnWords));
        }
    }
    return text::join(words, " ");
}

std::string Redactor::event(std::string_view layer, std::string_view line) {
    const bool isMessage = line.starts_with("> ") || line.starts_with("< ");
    if (isMessage && layer == "card") {
        return cardLine(line);
    }
    if (isMessage && layer == "http") {
        const auto address = line.find(' ', 2);
        const auto url = line.substr(address);
        const auto node = std::min(url.find("/~~/"), url.size());
        return std::string(line.substr(0, address)) + foreign(url.substr(0, node)) + selector(url.substr(node));
    }
    if (layer == "at" && line.starts_with("> ")) {
        const auto data = std::min(line.find('"'), line.size());
        return scan(line.substr(0, data), Kept::OwnWordsAndNumbers) + foreign(line.substr(data));
    }
    if (layer == "at" && line.starts_with("< ")) { // it may be an unsolicited line, with a caller or a text message
        const auto result = line.starts_with("< +") ? line.find(':') + 1 : 0;
        const bool isOurs = isAmong(" +CCHO: +CME +CPIN: +CPINR: +CRSM: ", line.substr(2, line.find(' ', 2) - 2));
        return isOurs ? message(line) : message(line.substr(0, result)) + foreign(line.substr(result));
    }
    return message(line);
}

std::string Redactor::header(std::string_view name, std::string_view value) {
    constexpr std::string_view standard = " accept allow cache-control connection content-encoding content-length "
                                          "content-type retry-after transfer-encoding ";
    if (const auto uri = value.find("uri=\"");
        uri != std::string_view::npos && text::equalsIgnoringCase(name, "authorization")) {
        const auto end = std::min(value.find('"', uri + 5), value.size());
        return foreign(value.substr(0, uri + 5)) + "..." + foreign(value.substr(end));
    }
    const bool isOurAgent = text::equalsIgnoringCase(name, "user-agent") && value.starts_with("xcapd/");
    return (isOurAgent || isAmong(standard, text::lower(name))) && !isTime(value)
               ? scan(value, Kept::OwnWordsAndNumbers)
               : foreign(value);
}

std::string Redactor::field(const Field& field) {
    switch (field.trust) {
    case Field::Trust::Harmless:
        return field.value;
    case Field::Trust::Message:
        return message(field.value);
    case Field::Trust::Names:
        return scan(field.value, Kept::ProductNames);
    case Field::Trust::MmiCode:
        return mmiCode(field.value);
    case Field::Trust::Selector:
        return selector(field.value);
    case Field::Trust::Foreign:
        break;
    }
    return foreign(field.value);
}

} // namespace xcapclient::report
