#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace xcapctl::at {

struct ModemLine {
    enum class Kind {
        Text,    ///< information text or a result code
        Message, ///< what follows the header of a short message: somebody's text, even if it reads OK
        Prompt,  ///< TS 27.005 3.5.1; it has no line end
    };

    Kind kind = Kind::Text;
    std::string text;
    std::size_t blanks = 0; ///< the empty lines before it

    [[nodiscard]] bool startsWith(std::string_view start) const;
    /// OK or an error.
    [[nodiscard]] bool isFinal() const;
    /// CONNECT, NO CARRIER and their like.
    [[nodiscard]] bool endsDialling() const;
    /// What stands for a basic result code under V0 (V.250 5.7.1). Empty for any other line.
    [[nodiscard]] std::string_view digits() const;
};

/// Cuts what a modem says under V1 into lines. Pure.
class ModemLines {
public:
    void add(std::string_view bytes);
    std::optional<ModemLine> take();
    /// Whether a line or a short message has begun and not ended.
    [[nodiscard]] bool midway() const { return !unread_.empty() || blanks_ > 0 || afterHeader_; }

private:
    std::string unread_;
    std::size_t blanks_ = 0;
    bool afterHeader_ = false;
};

} // namespace xcapctl::at
