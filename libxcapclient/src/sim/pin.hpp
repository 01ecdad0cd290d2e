#pragma once

#include "base/state_file.hpp"
#include "sim/transport.hpp"

namespace xcapclient::sim {

/// The cards that have refused a line's PIN, kept in memory and in the file LINE.refused-pin.
class PinMarks {
public:
    /// Stands for a card whose ICCID cannot be read, and matches every card.
    static constexpr std::string_view anyCard = "*";
    static constexpr unsigned usualAttempts = 3;

    struct Key {
        std::string card;
        unsigned reference = 1;
    };

    /// An empty `directory` stores nothing.
    PinMarks(const std::string& directory, const std::string& line, WarningSink warn = {});

    /// For a marked card: how many attempts it must have before the PIN is sent again.
    std::optional<unsigned> find(const Key& key);
    /// False where the mark will not outlive the process.
    bool set(const Key& key, unsigned attemptsNeeded);
    void erase(const Key& key);
    /// Throws Failed, and keeps the marks, where their file cannot be removed.
    void clear();

private:
    struct Mark {
        Key key;
        unsigned attemptsNeeded = usualAttempts;

        [[nodiscard]] bool concerns(const Key& other) const;
    };

    void load();
    [[nodiscard]] bool store() const;

    StateFile file_;
    bool loaded_ = false;
    std::vector<Mark> marks_;
};

/// Asks the card, with a VERIFY PIN that has no data and costs no attempt (TS 102 221 11.1.9).
std::optional<unsigned> pinAttempts(ApduSession& session, std::uint8_t reference);

/// Decides whether the configured PIN may be sent, so that a wrong one costs a card one attempt in all. It has 4 to 8
/// digits, or none. Throws Locked unless it was sent and accepted.
void presentPin(const Secret& pin, PinEntry& entry, PinMarks& marks, std::string_view place, const Context& context);

} // namespace xcapclient::sim
