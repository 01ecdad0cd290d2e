#pragma once

#include "report/operation.hpp"

#include <deque>

namespace xcapclient::report {

/// The last operations of every card, in a bounded memory. Any thread may use it.
class Journal {
public:
    using Operations = std::vector<std::shared_ptr<const Operation>>;

    /// Older ones make room. A card's last failure, failed change and successful change go last.
    void add(std::shared_ptr<const Operation> operation);
    /// Oldest first: those of that card in any line, and those of that line that have seen no card.
    [[nodiscard]] Operations of(const std::string& card, const std::string& line) const;

private:
    [[nodiscard]] bool isWorthKeeping(const Operation& operation) const;

    mutable std::mutex mutex_;
    std::deque<std::shared_ptr<const Operation>> operations_;
};

/// When the last failed change was, and why. Empty where none has failed.
std::string lastFailedChange(const Journal::Operations& operations);

} // namespace xcapclient::report
