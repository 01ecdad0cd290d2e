#include "line/lines.hpp"

#include "bus/line_object.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <list>
#include <stdexcept>

namespace xcapd {

/// All that bears one name.
struct Lines::Entry {
    Entry(const LineConfiguration& configuration, const Shared& shared)
        : object(shared.connection, lines.emplace_back(configuration, shared)) {}

    [[nodiscard]] bool ended() const { return std::ranges::all_of(lines, &Line::ended); }

    /// Only the first may work, and the object stands for the last. All but the last have been removed.
    std::list<Line> lines;
    LineObject object;
    bool removed = false; ///< the last too
};

Lines::Lines(const Shared& shared) : shared_(shared) {}

Lines::~Lines() = default;

void Lines::add(const LineConfiguration& configuration) {
    auto place = entries_.find(configuration.name);
    if (place == entries_.end()) {
        place = entries_.emplace(configuration.name, std::make_unique<Entry>(configuration, shared_)).first;
    } else if (auto& former = *place->second; former.removed) {
        auto& line = former.lines.emplace_back(configuration, shared_);
        former.object.announceRemoved();
        former.object.serve(line);
        former.removed = false;
    } else {
        throw std::invalid_argument(fmt::format("there is a line '{}' already", configuration.name));
    }
    place->second->object.announceAdded();
    dropEnded();
}

void Lines::remove(const std::string& name, const Failure& reason) {
    if (const auto place = entries_.find(name); place != entries_.end()) {
        place->second->removed = true;
        close(*place->second, reason);
    }
}

void Lines::replace(const LineConfiguration& configuration, const Failure& reason) {
    auto& entry = *entries_.at(configuration.name);
    close(entry, reason);
    entry.object.serve(entry.lines.emplace_back(configuration, shared_));
    entry.object.infoChanged();
    dropEnded();
}

void Lines::setPlace(const std::string& name, const CardPlace& place) {
    entries_.at(name)->lines.back().setPlace(place);
}

std::vector<std::string> Lines::names() const {
    std::vector<std::string> names;
    for (const auto& [name, entry] : entries_) {
        if (!entry->removed) {
            names.push_back(name);
        }
    }
    return names;
}

void Lines::stop() {
    for (const auto& [name, entry] : entries_) {
        close(*entry, Failure::stopping());
    }
}

bool Lines::ended() const {
    return std::ranges::all_of(entries_, [](const auto& entry) { return entry.second->ended(); });
}

void Lines::close(Entry& entry, const Failure& reason) {
    entry.lines.back().close(reason, [this] { dropEnded(); });
}

/// Destroys the removed lines that have ended, and lets the next of each name work.
void Lines::dropEnded() {
    for (auto place = entries_.begin(); place != entries_.end();) {
        auto& entry = *place->second;
        if (entry.removed && entry.ended()) {
            entry.object.announceRemoved();
            place = entries_.erase(place);
            continue;
        }
        auto& newest = entry.lines.back();
        entry.lines.remove_if([&newest](const Line& line) { return &line != &newest && line.ended(); });
        newest.setPaused(entry.lines.size() > 1);
        ++place;
    }
}

} // namespace xcapd
