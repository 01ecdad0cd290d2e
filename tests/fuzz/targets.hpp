#pragma once

#include <algorithm>
#include <span>
#include <stdexcept>
#include <string_view>
#include <xcapclient/error.hpp>

namespace xcapclient::fuzz {

struct Target {
    std::string_view name; ///< also of its folder in corpus/
    /// Returns whether the parser made sense of any of `input`, so that a corpus cannot go stale unnoticed.
    bool (*run)(std::string_view input);
};

std::span<const Target> targets();

bool atCommands(std::string_view input);
bool atReplies(std::string_view input);
bool authHeaders(std::string_view input);
bool cardFiles(std::string_view input);
bool configuration(std::string_view input);
bool mmiCodes(std::string_view input);
bool numbers(std::string_view input);
bool reports(std::string_view input);
bool ruleConditions(std::string_view input);
bool selectors(std::string_view input);
bool storedFiles(std::string_view input);
bool times(std::string_view input);
bool xmlDocuments(std::string_view input);

/// A promise of the parser's, beyond not crashing.
inline void require(bool holds, const char* promise) {
    if (!holds) {
        throw std::logic_error(promise);
    }
}

/// False where `function` refuses its input, which it may do only with one of `expected`.
template <typename Function>
bool accepts(std::initializer_list<ErrorCode> expected, const Function& function) {
    try {
        function();
        return true;
    } catch (const Error& error) {
        if (std::ranges::count(expected, error.code()) == 0) {
            throw std::logic_error(error.what());
        }
        return false;
    }
}

} // namespace xcapclient::fuzz
