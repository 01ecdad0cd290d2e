#include "mask_identities.hpp"

#include "text/text.hpp"

#include <algorithm>
#include <vector>

namespace xcapd {
namespace {

constexpr std::string_view decimalDigits = "0123456789";
constexpr std::string_view hexDigits = "0123456789abcdef";
constexpr std::string_view userCharacters = "abcdefghijklmnopqrstuvwxyz0123456789+-_.%!~*#$=";

/// Finds the bytes to hide, in a text that is in lower case.
class IdentityFinder {
public:
    explicit IdentityFinder(std::string_view text) : text_(text), hidden_(text.size()) {
        hideUsersOfUris();
        hideUsersOfAddresses();
        hideNumbers();
        hideRuns(hexDigits, 16);
    }

    [[nodiscard]] bool hidden(std::size_t position) const { return hidden_[position]; }

private:
    void hide(std::size_t begin, std::size_t end) {
        for (; begin < end; ++begin) {
            hidden_[begin] = true;
        }
    }

    [[nodiscard]] std::size_t endOfRun(std::string_view characters, std::size_t begin) const {
        return std::min(text_.find_first_not_of(characters, begin), text_.size());
    }

    [[nodiscard]] std::size_t lengthOfAt(std::size_t position) const {
        const auto rest = text_.substr(position);
        return rest.starts_with('@') ? 1 : rest.starts_with("%40") ? 3 : 0;
    }

    /// From the scheme to the host, or to the end where there is none. A request line has them percent-encoded.
    void hideUsersOfUris() {
        constexpr std::string_view delimiters = " \"<>/?";
        for (const std::string_view scheme : {"sip:", "sips:", "tel:", "sip%3a", "sips%3a", "tel%3a"}) {
            for (auto start = text_.find(scheme); start != std::string_view::npos;) {
                const auto begin = start + scheme.size();
                auto end = begin;
                while (end < text_.size() && lengthOfAt(end) == 0 &&
                       delimiters.find(text_[end]) == std::string_view::npos) {
                    ++end;
                }
                hide(begin, end);
                start = text_.find(scheme, end);
            }
        }
    }

    /// An IMPI, a B-TID, or a user name with a domain.
    void hideUsersOfAddresses() {
        std::size_t begin = 0;
        for (std::size_t position = 0; position < text_.size(); ++position) {
            if (const auto length = lengthOfAt(position); length > 0) {
                hide(begin, position);
                position += length - 1;
                begin = position + 1;
            } else if (userCharacters.find(text_[position]) == std::string_view::npos) {
                begin = position + 1;
            }
        }
    }

    /// Six digits are more than a port has. After a plus sign, they may be grouped as people write them.
    void hideNumbers() {
        hideRuns(decimalDigits, 6);
        for (auto plus = text_.find('+'); plus != std::string_view::npos; plus = text_.find('+', plus + 1)) {
            const auto grouped = text_.substr(plus + 1, endOfRun("0123456789 -.()", plus + 1) - plus - 1);
            if (std::ranges::count_if(grouped, [](char c) { return c >= '0' && c <= '9'; }) >= 6) {
                hide(plus, plus + 2 + grouped.find_last_of(decimalDigits));
            }
        }
    }

    /// The five bytes that start an APDU, such as 00B0000009, can look like a number after the letter in INS.
    [[nodiscard]] bool inCommandHeader(std::size_t position) const {
        if (position < 3) {
            return false;
        }
        const auto before = text_.substr(position - 3, 3);
        return xcapclient::text::isDigits(before.substr(0, 2)) && before[2] >= 'a' && before[2] <= 'f' &&
               endOfRun(decimalDigits, position) - position <= 7;
    }

    void hideRuns(std::string_view characters, std::size_t shortest) {
        for (auto begin = text_.find_first_of(characters); begin != std::string_view::npos;) {
            const auto end = endOfRun(characters, begin);
            if (end - begin >= shortest && !inCommandHeader(begin)) {
                hide(begin, end);
            }
            begin = text_.find_first_of(characters, end);
        }
    }

    std::string_view text_;
    std::vector<bool> hidden_;
};

} // namespace

std::string maskIdentities(std::string_view text) {
    const auto lower = xcapclient::text::lower(text);
    const IdentityFinder finder(lower);
    std::string masked;
    for (std::size_t position = 0; position < text.size(); ++position) {
        if (!finder.hidden(position)) {
            masked += text[position];
        } else if (position == 0 || !finder.hidden(position - 1)) {
            masked += "***";
        }
    }
    return masked;
}

} // namespace xcapd
