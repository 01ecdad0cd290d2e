#pragma once

#include "base/state_file.hpp"

#include <optional>
#include <string>
#include <vector>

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

} // namespace xcapclient::sim
