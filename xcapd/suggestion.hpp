#pragma once

#include "text/text.hpp"

#include <fmt/format.h>

namespace xcapd {

/// "unknown key 'tiemout'; did you mean 'timeout'?", or with every known word if none is near.
inline std::string unknownWord(std::string_view kind, std::string_view word, std::span<const std::string_view> known) {
    namespace text = xcapclient::text;
    auto message = fmt::format("unknown {} '{}'", kind, text::excerpt(word));
    if (const auto nearest = text::nearest(word, known)) {
        return fmt::format("{}; did you mean '{}'?", message, *nearest);
    }
    const std::vector<std::string> words(known.begin(), known.end());
    return words.empty() ? message : fmt::format("{}; use one of: {}", message, text::join(words, ", "));
}

} // namespace xcapd
