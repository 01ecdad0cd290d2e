#include "common/error.hpp"
#include "common/file.hpp"
#include "common/subscriber.hpp"

#include <fmt/format.h>
#include <unictype.h>
#include <unistr.h>

#include <algorithm>
#include <array>
#include <set>
#include <unordered_map>

namespace xcapsim {
namespace {

constexpr std::size_t maxSubscribers = 10'000;
constexpr std::size_t maxSubscriberFile = std::size_t{4} << 20;

/// What one section says.
struct SubscriberDraft {
    int line = 0; ///< of its header; 0 before the first
    std::set<std::string> keys;
    Subscriber subscriber{.imsi = "001010123456789", .k = hex("465b5ce8b199b49faa5f0a2ee238a6bc")};
    Bytes op;
};

/// Also drops what comes unseen with pasted text: no-break and zero-width spaces, and byte order marks.
std::string_view trimUnseen(std::string_view text) {
    std::size_t begin = text.size();
    std::size_t end = 0;
    for (std::size_t at = 0, length = 0; at < text.size(); at += length) {
        ucs4_t c = 0;
        length = static_cast<std::size_t>(
            u8_mbtouc(&c, reinterpret_cast<const std::uint8_t*>(text.data()) + at, text.size() - at));
        if (!uc_is_property_white_space(c) && !uc_is_property_default_ignorable_code_point(c)) {
            begin = std::min(begin, at);
            end = at + length;
        }
    }
    return begin < end ? text.substr(begin, end - begin) : "";
}

std::string_view withoutQuotes(std::string_view text) {
    constexpr std::array<std::array<std::string_view, 2>, 4> pairs{{{"\"", "\""}, {"'", "'"}, {"“", "”"}, {"‘", "’"}}};
    for (const auto& [open, close] : pairs) {
        if (text.size() >= open.size() + close.size() && text.starts_with(open) && text.ends_with(close)) {
            return text.substr(open.size(), text.size() - open.size() - close.size());
        }
    }
    return text;
}

void requireValue(bool acceptable, std::string_view key, std::string_view expected) {
    if (!acceptable) {
        throw UsageError(fmt::format("{} must be {}", key, expected));
    }
}

Bytes parseKey(std::string_view key, std::string_view value) {
    auto bytes = parseHex(value).value_or(Bytes{});
    requireValue(bytes.size() == 16, key, "32 hexadecimal digits");
    return bytes;
}

bool fitsCard(std::string_view identity) {
    return identity.size() <= 250 && identity.find_first_of(" \t") == std::string_view::npos;
}

/// Quotes may stand round the list, or round each entry.
void addImpus(std::vector<std::string>& impus, std::string_view list) {
    const auto entries = splitAt(list, ',');
    const auto first = trimUnseen(entries.front());
    for (const auto& entry : withoutQuotes(first) != first ? entries : splitAt(withoutQuotes(list), ',')) {
        std::string uri(withoutQuotes(trimUnseen(entry)));
        const auto scheme = toLower(uri.substr(0, uri.find(':') + 1));
        requireValue((scheme == "sip:" || scheme == "sips:" || scheme == "tel:") && fitsCard(uri), "impu",
                     "a sip: or tel: URI of at most 250 bytes, with no spaces");
        impus.push_back(uri.replace(0, scheme.size(), scheme));
        requireValue(impus.size() <= 32, "impu", "given at most 32 times");
    }
}

void applyKey(SubscriberDraft& draft, const std::string& key, std::string_view written) {
    auto& subscriber = draft.subscriber;
    const auto value = withoutQuotes(written);
    const auto word = toLower(value);
    if (key == "digest-password") {
        subscriber.digestPassword = value;
    } else if (written.find(" #") != std::string_view::npos || written.find(" ;") != std::string_view::npos) {
        throw UsageError("a comment needs a line of its own");
    } else if (key == "imsi") {
        requireValue(value.size() >= 7 && value.size() <= 15 && parseNumber(value), key, "7 to 15 digits");
        subscriber.imsi = value;
    } else if (key == "mnc-length") {
        requireValue(value == "2" || value == "3", key, "2 or 3");
        subscriber.mncLength = value == "2" ? 2 : 3;
    } else if (key == "algorithm") {
        requireValue(word == "milenage" || word == "xor", key, "milenage or xor");
        subscriber.algorithm = word == "xor" ? Algorithm::Xor : Algorithm::Milenage;
    } else if (key == "k") {
        subscriber.k = parseKey(key, value);
    } else if (key == "op" || key == "opc") {
        (key == "op" ? draft.op : subscriber.opc) = parseKey(key, value);
        requireValue(draft.op.empty() || subscriber.opc.empty(), "only one of op and opc", "given");
    } else if (key == "impi") {
        requireValue(value.find('@') != std::string_view::npos && fitsCard(value), key,
                     "user@domain, of at most 250 bytes, with no spaces");
        subscriber.impi = value;
    } else if (key == "impu") {
        addImpus(subscriber.impus, written);
    } else if (key != "sim" || word != "soft") {
        throw UsageError(
            "unknown key; the keys are imsi, mnc-length, algorithm, k, op, opc, impi, impu and digest-password");
    }
    if (!draft.keys.insert(key).second && key != "impu") {
        throw UsageError(key + " is given twice; each subscriber needs a [section] of its own");
    }
}

/// A section without keys is no subscriber.
void readSubscriberLine(std::vector<SubscriberDraft>& drafts, std::string_view line, int number) {
    if (line.starts_with('[')) {
        const auto rest = trimUnseen(line.substr(line.find(']') + 1));
        if (rest.find('=') < rest.find_first_of("#;")) {
            throw UsageError("a [section] needs a line of its own, with its keys on the lines below");
        }
        if (drafts.back().keys.empty()) {
            drafts.pop_back();
        }
        drafts.push_back({.line = number});
        return;
    }
    const auto equals = line.find('=');
    requireValue(equals != std::string_view::npos, "a line", "key = value, a [section], or a comment after #");
    if (drafts.size() > 1 && drafts.front().line == 0) {
        throw UsageError("keys stand both before the first [section] and in it; give each subscriber a section");
    }
    if (drafts.size() > maxSubscribers) {
        throw UsageError(fmt::format("there are more subscribers than the limit of {}", maxSubscribers));
    }
    applyKey(drafts.back(), toLower(trimUnseen(line.substr(0, equals))), trimUnseen(line.substr(equals + 1)));
}

std::vector<SubscriberDraft> readDrafts(std::string_view text, std::string_view fileName) {
    if (text.find('\0') != std::string_view::npos) {
        throw UsageError(fmt::format("{} has zero bytes, as UTF-16 has; save it as UTF-8", fileName));
    }
    std::vector<SubscriberDraft> drafts(1);
    for (int number = 1; !text.empty(); ++number) {
        const auto padded = text.substr(0, text.find_first_of("\r\n"));
        text.remove_prefix(padded.size());
        text.remove_prefix(text.starts_with("\r\n") ? 2 : std::min<std::size_t>(text.size(), 1));
        try {
            if (const auto line = trimUnseen(padded); !line.empty() && line[0] != '#' && line[0] != ';') {
                readSubscriberLine(drafts, line, number);
            }
        } catch (const UsageError& error) {
            throw UsageError(fmt::format("{}:{}: {}", fileName, number, error.what()));
        }
    }
    if (drafts.size() > 1 && drafts.back().keys.empty()) {
        drafts.pop_back();
    }
    return drafts;
}

Subscriber fillDefaults(const SubscriberDraft& draft) {
    auto subscriber = draft.subscriber;
    if (subscriber.opc.empty()) {
        subscriber.opc = deriveOpc(subscriber.k, draft.op.empty() ? hex("cdc202d5123e20f62b6d676ac72cb318") : draft.op);
    }
    if (subscriber.impi.empty()) {
        subscriber.impi = subscriber.imsiImpi();
    }
    if (subscriber.impus.empty()) {
        subscriber.impus = {"sip:" + subscriber.impi};
    }
    return subscriber;
}

Subscriber onlyOneOf(const std::vector<Subscriber>& subscribers, std::string_view fileName) {
    if (subscribers.size() > 1) {
        throw UsageError(fmt::format("{} has {} subscribers, and only `xcapsim serve` takes more than one", fileName,
                                     subscribers.size()));
    }
    return subscribers.front();
}

} // namespace

Subscriber defaultSubscriber() {
    return fillDefaults({});
}

std::vector<Subscriber> parseSubscribers(std::string_view text, std::string_view fileName) {
    const auto drafts = readDrafts(text, fileName);
    std::vector<Subscriber> subscribers;
    subscribers.reserve(drafts.size());
    std::unordered_map<std::string, int> owners;
    for (const auto& draft : drafts) {
        if (drafts.size() > 1 && !draft.keys.contains("imsi")) {
            throw UsageError(fmt::format("{}:{}: each of several subscribers needs an imsi", fileName, draft.line));
        }
        const auto& subscriber = subscribers.emplace_back(fillDefaults(draft));
        auto identities = subscriber.publicIdentities();
        identities.insert(identities.begin(), {subscriber.imsi, subscriber.impi, subscriber.imsiImpi()});
        for (const auto& identity : identities) {
            if (const int owner = owners.emplace(identity, draft.line).first->second; owner != draft.line) {
                throw UsageError(fmt::format("{}:{}: {} already belongs to the subscriber of line {}", fileName,
                                             draft.line, identity, owner));
            }
        }
    }
    return subscribers;
}

std::vector<Subscriber> loadSubscribers(const std::string& path) {
    return parseSubscribers(path.empty() ? "" : readWholeFile(path, maxSubscriberFile), path);
}

Subscriber parseSubscriber(std::string_view text, std::string_view fileName) {
    return onlyOneOf(parseSubscribers(text, fileName), fileName);
}

Subscriber loadSubscriber(const std::string& path) {
    return onlyOneOf(loadSubscribers(path), path);
}

} // namespace xcapsim
