#include "line/roster.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <utility>

namespace xcapd {
namespace {

const LineConfiguration* lineNamed(const Configuration& configuration, const std::string& name) {
    const auto line = std::ranges::find(configuration.lines, name, &LineConfiguration::name);
    return line == configuration.lines.end() ? nullptr : &*line;
}

} // namespace

void Roster::configure(Configuration configuration) {
    for (const auto& line : configuration_.lines) {
        if (lineNamed(configuration, line.name) == nullptr) {
            lines_.remove(line.name);
        }
    }
    const auto before = std::exchange(configuration_, std::move(configuration));
    if (!configuration_.findsModems) {
        watch_.reset();
    } else if (!watch_) {
        watch_.emplace(shared_, [this] { followSlots(); });
    }
    dropFound();
    std::erase_if(names_, [this](const auto& entry) { return lineNamed(configuration_, entry.second) != nullptr; });
    const bool sharedKeysChanged = before.fingerprintFor({}) != configuration_.fingerprintFor({});
    for (const auto& line : configuration_.lines) {
        if (const auto* former = lineNamed(before, line.name); former == nullptr) {
            lines_.add(line);
        } else if (sharedKeysChanged || former->fingerprint != line.fingerprint) {
            lines_.replace(line, Failure::reconfigured());
        }
    }
    // Another card makes a new line anyway, so only the keys for this one count.
    for (const auto& [id, slot] : found_) {
        if (before.fingerprintFor(slot.place.homeOperator) != configuration_.fingerprintFor(slot.place.homeOperator)) {
            lines_.replace(lineFor(slot), Failure::reconfigured());
        }
    }
    followSlots();
}

void Roster::followSlots() {
    dropFound();
    if (watch_) {
        for (const auto& slot : watch_->slots()) {
            follow(slot);
        }
    }
    if (const auto searched = watch_ ? watch_->searched() : ""; searched != searched_) {
        searched_ = searched;
        searchChanged_();
    }
}

/// The lines whose slot has gone, or whose name a configured line now has.
void Roster::dropFound() {
    std::erase_if(found_, [this](const auto& entry) {
        const auto& name = names_.at(entry.first);
        const bool there = watch_ && std::ranges::count(watch_->slots(), entry.first, &FoundSlot::id) != 0;
        if (there && lineNamed(configuration_, name) == nullptr) {
            return false;
        }
        shared_.log.write(Priority::Info, name, "the line has gone");
        lines_.remove(name, watch_ && !there ? Failure::modemGone() : Failure::lineRemoved());
        return true;
    });
}

void Roster::follow(const FoundSlot& slot) {
    if (!names_.contains(slot.id)) {
        names_.emplace(slot.id, freeName());
    }
    const auto& name = names_.at(slot.id);
    if (const auto known = found_.find(slot.id); known == found_.end()) {
        lines_.add(lineFor(slot));
        shared_.log.write(Priority::Info, name, "found: " + slot.place.description);
    } else if (const auto& former = known->second; former.card != slot.card) {
        lines_.replace(lineFor(slot), Failure::cardChanged());
        shared_.log.write(Priority::Info, name, slot.card.empty() ? "the card is out" : "a new card is in");
    } else if (former.owner != slot.owner || former.path != slot.path || former.access != slot.access) {
        lines_.replace(lineFor(slot), Failure::modemGone());
    } else {
        lines_.setPlace(name, slot.place);
    }
    found_[slot.id] = slot;
}

LineConfiguration Roster::lineFor(const FoundSlot& slot) const {
    LineConfiguration line{.name = names_.at(slot.id),
                           .settings = configuration_.cardSettings,
                           .cardAgent = slot.owner,
                           .access = slot.access,
                           .slotPath = slot.path,
                           .place = slot.place};
    configuration_.keepStateOf(line);
    return line;
}

std::string Roster::freeName() const {
    for (unsigned number = 1;; ++number) {
        auto name = fmt::format("{}{}", bus::foundLinePrefix, number);
        if (lineNamed(configuration_, name) == nullptr &&
            std::ranges::none_of(names_, [&name](const auto& entry) { return entry.second == name; })) {
            return name;
        }
    }
}

} // namespace xcapd
