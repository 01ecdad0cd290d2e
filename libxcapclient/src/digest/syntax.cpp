#include "digest/syntax.hpp"

#include "text/text.hpp"

#include <algorithm>

namespace xcapclient::digest {
namespace {

void skipAny(std::string_view& rest, std::string_view characters) {
    rest.remove_prefix(std::min(rest.find_first_not_of(characters), rest.size()));
}

std::string_view takeUntil(std::string_view& rest, std::string_view delimiters) {
    const auto taken = rest.substr(0, rest.find_first_of(delimiters));
    rest.remove_prefix(taken.size());
    return taken;
}

/// No value where the closing quote is missing.
std::optional<std::string> takeValue(std::string_view& rest) {
    if (!rest.starts_with('"')) {
        return std::string(takeUntil(rest, ", \t"));
    }
    std::string value;
    for (std::size_t at = 1; at < rest.size(); ++at) {
        if (rest[at] == '"') {
            rest.remove_prefix(at + 1);
            return value;
        }
        if (rest[at] == '\\' && at + 1 < rest.size()) {
            ++at;
        }
        value += rest[at];
    }
    return std::nullopt;
}

/// Whether `word` goes on with a list that lacks its quotes: qop=auth,auth-int.
bool continuesQop(const std::vector<Offer>& offers, std::string_view word) {
    return text::startsWithIgnoringCase(word, "auth") && !offers.empty() && !offers.back().parameters.empty() &&
           offers.back().parameters.back().name == "qop";
}

void readHeader(std::string_view rest, std::vector<Offer>& offers) {
    const auto control =
        std::ranges::find_if(rest, [](unsigned char c) { return (c < ' ' && c != '\t') || c == 0x7f; });
    rest = {rest.begin(), control};
    for (skipAny(rest, ", \t"); !rest.empty(); skipAny(rest, ", \t")) {
        const auto word = takeUntil(rest, "=, \t");
        skipAny(rest, " \t");
        if (rest.starts_with('=')) {
            rest.remove_prefix(1);
            skipAny(rest, " \t");
            auto value = takeValue(rest);
            if (!value) {
                return;
            }
            if (offers.empty()) {
                offers.emplace_back();
            }
            offers.back().parameters.push_back({text::lower(word), std::move(*value)});
        } else if (continuesQop(offers, word)) {
            offers.back().parameters.back().value.append(",").append(word);
        } else {
            offers.push_back({std::string(word), {}});
        }
    }
}

} // namespace

std::optional<std::string_view> Offer::find(std::string_view name) const {
    const auto found = std::ranges::find(parameters, name, &Parameter::name);
    return found == parameters.end() ? std::nullopt : std::optional<std::string_view>(found->value);
}

std::vector<Offer> parseOffers(const std::vector<std::string_view>& headers) {
    std::vector<Offer> offers;
    for (const auto header : headers) {
        readHeader(header, offers);
    }
    return offers;
}

} // namespace xcapclient::digest
