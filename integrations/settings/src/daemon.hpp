#pragma once

#include "line.hpp"

namespace settings {

/// Follows xcapd and its lines as they come and go, and has a line read again when xcapd reports a change.
class Daemon {
public:
    Daemon(GBusType type, std::function<void()> changed) : type_(type), changed_(std::move(changed)) {}

    /// Has the bus start xcapd, if it can.
    void connect();

    std::vector<std::shared_ptr<Line>> lines; ///< in order of their paths
    std::optional<Failure> failure;           ///< why there is none, once that is known

private:
    void listLines();
    void explainNoLines();
    void heardFrom(GDBusObject* object);

    GBusType type_;
    std::function<void()> changed_;
    std::shared_ptr<GDBusObjectManager> manager_;
};

} // namespace settings
