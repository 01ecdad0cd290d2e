#pragma once

#include "agents/agent_link.hpp"

#include <mutex>

/// The library's agents for a card, as services on the bus: dbus/org.xcapd.Xcap1.SimAgent.xml and AkaAgent.xml.
namespace xcapd {

/// Where a card is, in words. The bus thread writes it, and the worker reads it.
class CardDescription {
public:
    void set(const std::string& text) {
        const std::lock_guard lock(mutex_);
        text_ = text;
    }
    [[nodiscard]] std::string get() const {
        const std::lock_guard lock(mutex_);
        return text_;
    }

private:
    mutable std::mutex mutex_;
    std::string text_;
};

/// Gives `settings` the agent for the line's card, if it has one. An agent does not wait for a channel to close: the
/// worker does so with the function that is returned, before a call ends.
std::function<void()> lendCard(const Shared& shared, const LineConfiguration& line, const CardDescription& description,
                               xcapclient::Settings& settings);

} // namespace xcapd
