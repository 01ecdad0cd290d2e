#include "report/pseudonyms.hpp"

#include "services/countries.hpp"
#include "text/text.hpp"

#include <fmt/format.h>
#include <openssl/hmac.h>
#include <xcapclient/error.hpp>

namespace xcapclient::report {

Pseudonyms::Pseudonyms(std::string network)
    : network_(std::move(network)), country_(countries::codeOfMcc(network_.substr(0, 3))) {}

Bytes Pseudonyms::keyed(std::string_view text) const {
    Bytes digest(32);
    if (HMAC(EVP_sha256(), key_.data(), static_cast<int>(key_.size()), asBytes(text).data(), text.size(), digest.data(),
             nullptr) == nullptr) {
        throw Error(ErrorCode::Failed, "OpenSSL cannot compute HMAC-SHA-256 for a report; check its providers");
    }
    return digest;
}

std::size_t Pseudonyms::harmlessStartOf(std::string_view digits, bool afterPlus) const {
    constexpr std::size_t leastReplaced = 7;
    if (!afterPlus && digits.size() >= 14 && digits.size() <= 15 && !network_.empty() && digits.starts_with(network_)) {
        return network_.size();
    }
    const auto exit = text::split(countries::exitPrefixesOf(country_), ',').front();
    std::size_t start = countries::trunkLength(digits, country_);
    if (afterPlus) {
        start = countries::codeIn(digits).size();
    } else if (digits.size() > 15) {
        return 0;
    } else if (digits.size() > 10 && digits.starts_with(exit)) {
        start = exit.size() + countries::codeIn(digits.substr(exit.size())).size();
    } else if (digits.size() > 10 && !country_.empty() && digits.starts_with(country_)) {
        start = country_.size();
    }
    return digits.size() > start + leastReplaced ? start + 1 : start;
}

std::string Pseudonyms::number(std::string digits, bool afterPlus) const {
    constexpr std::size_t longestContext = 24;
    const auto original = digits;
    for (auto at = harmlessStartOf(digits, afterPlus); at < digits.size(); ++at) {
        // Sattolo's shuffle, which leaves no digit in its place.
        const auto choices = keyed(original.substr(at + 1, longestContext));
        std::string table = "0123456789";
        for (auto last = table.size() - 1; last > 0; --last) {
            std::swap(table[last], table[choices[last] % last]);
        }
        digits[at] = table[static_cast<std::size_t>(digits[at] - '0')];
    }
    return digits;
}

std::string Pseudonyms::word(std::string_view word) {
    const auto lower = text::lower(word);
    auto& made = words_[lower];
    const std::string_view alphabet =
        lower.find_first_not_of("0123456789abcdef") == std::string::npos ? "abcdef" : "bcdfghjklmnpqrstvwxz";
    // Only among the shortest words can all stand-ins be taken.
    for (unsigned attempt = 0; made.empty() && attempt < 100; ++attempt) {
        std::string candidate;
        for (auto digest = keyed(fmt::format("{} {}", attempt, lower)); candidate.size() < word.size();
             digest = keyed(asText(digest))) {
            for (const auto byte : std::span(digest).first(std::min(digest.size(), word.size() - candidate.size()))) {
                candidate += alphabet[byte % alphabet.size()];
            }
        }
        made = (candidate != lower && taken_.insert(candidate).second) || attempt == 99 ? candidate : "";
    }
    auto cased = made;
    for (std::size_t at = 0; at < word.size(); ++at) {
        cased[at] = static_cast<char>(cased[at] - lower[at] + word[at]);
    }
    return cased;
}

std::string Pseudonyms::ipv4Address(std::string_view address) {
    return fmt::format("192.0.2.{}", addresses_.emplace(address, addresses_.size()).first->second % 254 + 1);
}

} // namespace xcapclient::report
