#pragma once

#include "base/state_file.hpp"
#include "config/configuration.hpp"
#include "feed/timeline.hpp"

namespace xcapclient::feed {

/// What the last read of a document has shown, with a clock to follow it by.
struct Feed {
    using Duration = std::chrono::milliseconds;

    Timeline timeline{};
    Time checked{};        ///< by this machine's clock; zero for never
    Duration serverLead{}; ///< the server's clock less BootClock, which neither a step nor a suspend upsets

    static Feed of(const simservs::View& view);

    /// By the server's clock. That tells whole seconds, so this is up to one behind, and never ahead.
    [[nodiscard]] std::chrono::sys_time<Duration> now() const;
    /// See Timeline::advanceTo().
    Timeline::Names advance() { return timeline.advanceTo(std::chrono::floor<std::chrono::seconds>(now())); }
};

/// Keeps one subscriber's Feed across restarts, in STATE-DIR/NAME.services:
///
///     xcapd services 1
///     checked 1800000000       in Unix seconds
///     clock 1799990000000 -400 BOOT-ID
///                              the milliseconds by which the server led that boot's clock, and this machine's
///     rules many               only where they are too many to be named
///     active cfu               a line for each state
///     at 1800003600            a moment, followed by what it changes
///     inactive cfu             or "unknown cfu", or "changed cfu" for something else than its state
///     end
class FeedFile {
public:
    /// It holds nothing, and takes nothing.
    FeedFile() = default;
    FeedFile(const std::string& stateDirectory, const std::string& name, WarningSink warn = {});

    /// Differs between subscribers, and tells nothing about them. `card` is null for a line without one.
    static std::string nameFor(const Configuration& line, const sim::Identity* card);
    /// Whether there is a file for any card that must be read to be known.
    static bool existsForSomeCard(const std::string& stateDirectory);

    /// As of now. A file that is missing or spoilt holds nothing.
    Feed read();
    /// Only where that is news, since flash wears: `checked` alone is so once a day. A failure is a warning.
    void write(const Feed& feed);

private:
    struct Stored {
        std::size_t timeline = 0; ///< a hash of its lines
        Time checked{};
        Feed::Duration overBoot{};
        Feed::Duration overDevice{};
    };

    StateFile file_{{}, {}, {}};
    Stored stored_;
};

} // namespace xcapclient::feed
