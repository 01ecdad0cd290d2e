#pragma once

#include "line/lines.hpp"
#include "modems/modem_watch.hpp"

namespace xcapd {

/// Decides which lines there are: those of the configuration, and one for each slot that xcap-modemd finds. It belongs
/// to the bus thread.
class Roster {
public:
    /// `searchChanged` runs when searched() has a new value.
    Roster(const Shared& shared, Lines& lines, EventLoop::Task searchChanged)
        : shared_(shared), lines_(lines), searchChanged_(std::move(searchChanged)) {}

    /// At the start, and at each reload. A line whose keys are as before is not touched.
    void configure(Configuration configuration);

    /// No line comes or goes after this.
    void freeze() { watch_.reset(); }

    /// Whether the first search for modems is over, if there is one.
    [[nodiscard]] bool settled() const { return !watch_ || watch_->settled(); }
    /// As the property of that name.
    [[nodiscard]] const std::string& searched() const { return searched_; }

private:
    void followSlots();
    void dropFound();
    void follow(const FoundSlot& slot);
    [[nodiscard]] LineConfiguration lineFor(const FoundSlot& slot) const;
    [[nodiscard]] std::string freeName() const;

    const Shared& shared_;
    Lines& lines_;
    EventLoop::Task searchChanged_;
    Configuration configuration_;
    std::optional<ModemWatch> watch_;
    std::string searched_;
    std::map<std::string, FoundSlot> found_;   ///< the slots that have a line, by id
    std::map<std::string, std::string> names_; ///< by id, also of slots that have gone
};

} // namespace xcapd
