#include "report/journal.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <numeric>

namespace xcapclient::report {
namespace {

constexpr std::size_t mostJournalBytes = 2 * Operation::mostBytes;
constexpr std::ptrdiff_t mostForACard = 6;

bool belongsTo(const Operation& operation, const std::string& card, const std::string& line) {
    return operation.card.empty() ? operation.line == line : operation.card == card;
}

} // namespace

bool Journal::isWorthKeeping(const Operation& operation) const {
    const auto last = std::find_if(operations_.rbegin(), operations_.rend(), [&operation](const auto& other) {
        return belongsTo(*other, operation.card, operation.line) &&
               other->failure.has_value() == operation.failure.has_value() &&
               other->call.changes >= operation.call.changes;
    });
    return (operation.failure || operation.call.changes) && last->get() == &operation;
}

void Journal::add(std::shared_ptr<const Operation> operation) {
    const std::lock_guard lock(mutex_);
    const auto& added = *operations_.emplace_back(std::move(operation));
    const auto isSibling = [&added](const auto& each) { return belongsTo(*each, added.card, added.line); };
    const auto dropOldest = [this](const auto& concerns) {
        const auto older = std::ranges::subrange(operations_.begin(), operations_.end() - 1);
        const auto spare =
            std::ranges::find_if(older, [&](const auto& each) { return concerns(each) && !isWorthKeeping(*each); });
        operations_.erase(spare != older.end() ? spare : std::ranges::find_if(older, concerns));
    };
    if (std::ranges::count_if(operations_, isSibling) > mostForACard) {
        dropOldest(isSibling);
    }
    const auto addBytes = [](std::size_t sum, const auto& each) { return sum + each->bytes; };
    while (std::accumulate(operations_.begin(), operations_.end(), std::size_t{0}, addBytes) > mostJournalBytes) {
        dropOldest([](const auto&) { return true; });
    }
}

Journal::Operations Journal::of(const std::string& card, const std::string& line) const {
    const std::lock_guard lock(mutex_);
    Operations found;
    for (const auto& each : operations_) {
        if (belongsTo(*each, card, line)) {
            found.push_back(each);
        } else if (each->line == line) {
            std::erase_if(found, [](const auto& earlier) { return earlier->card.empty(); }); // they may be that card's
        }
    }
    return found;
}

std::string lastFailedChange(const Journal::Operations& operations) {
    std::string text;
    for (const auto& each : operations) {
        if (operations.back()->card.empty() && !each->card.empty()) {
            continue; // another card may be in by now
        }
        if (each->call.changes && each->failure) {
            text = fmt::format("{} at {}: {}: {}", each->call.method, formatTime(each->time),
                               name(each->failure->code()), each->failure->what());
        } else if (const std::string since = ". A change has succeeded since";
                   each->call.changes && !text.empty() && !text.ends_with(since)) {
            text += since;
        }
    }
    return text;
}

} // namespace xcapclient::report
