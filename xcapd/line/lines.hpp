#pragma once

#include "line/line.hpp"

#include <map>
#include <memory>

namespace xcapd {

/// Owns the lines and their objects on the bus. It belongs to the bus thread, and nothing in it waits. Call it from
/// a task, a timer or a handler of the bus, but not from a line's own callbacks.
class Lines {
public:
    explicit Lines(const Shared& shared);
    /// Waits for running calls. The loop must not turn afterwards, unless all lines had ended.
    ~Lines();

    /// The line is on the bus, and takes calls, at once. They start when every removed line of the same name has
    /// ended, since that may still be using the card, the bearer and the state files. Throws std::invalid_argument if
    /// the name is in use.
    void add(const LineConfiguration& configuration);

    /// Its calls that have not started, and later ones, fail with `reason`. A call that has begun to write runs to its
    /// end. Then the bearer is released and the object leaves the bus. An unknown name is ignored.
    void remove(const std::string& name, const Failure& reason = Failure::lineRemoved());

    /// Puts a new line, which has learnt nothing yet, in place of the one of the same name. That one ends as if it were
    /// removed, but the object stays on the bus and signals what has changed.
    void replace(const LineConfiguration& configuration, const Failure& reason);

    /// See Line::setPlace(). The line must be there.
    void setPlace(const std::string& name, const CardPlace& place);

    /// Of the lines that have not been removed, sorted.
    [[nodiscard]] std::vector<std::string> names() const;

    /// Ends the calls of every line as remove() does. The objects stay, to tell callers that xcapd is stopping.
    /// No line may be added or replaced afterwards.
    void stop();
    /// Whether every line has ended, the removed ones included.
    [[nodiscard]] bool ended() const;

private:
    struct Entry;

    void close(Entry& entry, const Failure& reason);
    void dropEnded();

    Shared shared_;
    std::map<std::string, std::unique_ptr<Entry>> entries_;
};

} // namespace xcapd
