#include "daemon/inbox.hpp"

#include "daemon/marshal.hpp"

#include <algorithm>
#include <array>
#include <fmt/format.h>
#include <poll.h>

namespace xcapctl {

void Inbox::subscribe(std::string_view sender, std::string_view interface, std::string_view member,
                      std::string_view firstArgument) {
    auto rule = fmt::format("type='signal',sender='{}',interface='{}',member='{}'", sender, interface, member);
    if (!firstArgument.empty()) {
        rule += fmt::format(",arg0='{}'", firstArgument);
    }
    subscriptions_.push_back(bus::addMatch(connection_, rule, [this](sdbus::Message& message) { keep(message); }));
}

void Inbox::keep(sdbus::Message& message) {
    Signal signal{bus::textOf(message.getSender()), bus::textOf(message.getPath()),
                  bus::textOf(message.getMemberName())};
    try {
        for (auto value = readValue(message); !value.is_null(); value = readValue(message)) {
            signal.arguments.push_back(std::move(value));
        }
    } catch (const std::exception&) {
        return; // none of xcapd's signals has a type that we cannot read
    }
    signals_.push_back(std::move(signal));
}

std::optional<Inbox::Signal> Inbox::next(int milliseconds) {
    if (signals_.empty() && !bus::processOne(connection_)) {
        const auto data = connection_.getEventLoopPollData();
        const int own = data.getPollTimeout();
        std::array<pollfd, 2> descriptors{{{data.fd, data.events, 0}, {bus::wakeUpDescriptor(data), POLLIN, 0}}};
        poll(descriptors.data(), descriptors.size(),
             own < 0 || milliseconds < 0 ? std::max(own, milliseconds) : std::min(own, milliseconds));
    }
    if (signals_.empty()) {
        return std::nullopt;
    }
    auto signal = std::move(signals_.front());
    signals_.pop_front();
    return signal;
}

} // namespace xcapctl
