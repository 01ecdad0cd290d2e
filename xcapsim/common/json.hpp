#pragma once

#include <concepts>
#include <string>
#include <string_view>
#include <vector>

namespace xcapsim {

/// Builds one JSON object, on one line: `Json("apdu").add("channel", 1)` is {"event":"apdu","channel":1}.
class Json {
public:
    Json() = default;
    explicit Json(std::string_view event) { add("event", event); }

    /// Bytes that are not UTF-8 become U+FFFD.
    Json& add(std::string_view key, std::string_view value);
    Json& add(std::string_view key, const Json& object) { return addEncoded(key, object.text()); }
    Json& add(std::string_view key, const std::vector<std::string>& values);
    Json& add(std::string_view key, const std::vector<Json>& objects);
    template <std::integral Number>
    Json& add(std::string_view key, Number value) {
        if constexpr (std::same_as<Number, bool>) {
            return addEncoded(key, value ? "true" : "false");
        } else {
            return addEncoded(key, std::to_string(value));
        }
    }

    std::string text() const { return "{" + members_ + "}"; }

private:
    Json& addEncoded(std::string_view key, std::string_view value);

    std::string members_;
};

/// Writes a line to standard output and flushes it. Lines from several threads do not mix.
void printLine(std::string_view line);

/// The text with control characters and broken UTF-8 replaced, so that a peer cannot write to the user's terminal.
std::string printable(std::string_view text);

} // namespace xcapsim
