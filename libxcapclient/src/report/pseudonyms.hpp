#pragma once

#include "base/bytes.hpp"

#include <map>
#include <set>

namespace xcapclient::report {

/// Stand-ins for what a report must not show. Equal things get equal ones, and different things different ones. They
/// come from a random key that is never shown, so two reports share none.
class Pseudonyms {
public:
    /// `network` is the card's MCC and MNC, or empty.
    explicit Pseudonyms(std::string network);

    /// As many digits. A country code, a trunk prefix, the first digit after those and an IMSI's network stay. Each
    /// other digit depends on those after it, so a number is the same with its country code and without.
    [[nodiscard]] std::string number(std::string digits, bool afterPlus) const;
    /// As many characters, in the same letter case; hexadecimal where `word` is.
    std::string word(std::string_view word);
    /// From RFC 5737's block for documentation.
    std::string ipv4Address(std::string_view address);

private:
    [[nodiscard]] std::size_t harmlessStartOf(std::string_view digits, bool afterPlus) const;
    [[nodiscard]] Bytes keyed(std::string_view text) const;

    Bytes key_ = randomBytes(32);
    std::string network_;
    std::string_view country_;
    std::map<std::string, std::string> words_;
    std::set<std::string> taken_;
    std::map<std::string, std::size_t> addresses_;
};

} // namespace xcapclient::report
