#include "card/modem_port.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

namespace xcapsim::card {

ModemPort::ModemPort(LineMaker makeLine, DeviceMaker makeModem, Slot& slot, Switches& switches, Observer& observer)
    : makeLine_(std::move(makeLine)), makeModem_(std::move(makeModem)), slot_(slot), switches_(switches) {
    plug();
    observer.ready();
}

void ModemPort::plug() {
    if (!line_) {
        line_ = makeLine_();
        modem_ = makeModem_();
    }
}

/// The card loses its power with the modem.
void ModemPort::unplug() {
    line_.reset();
    modem_.reset();
    unsent_.clear();
    busyUntil_.reset();
    slot_.reset();
}

void ModemPort::describe(Json& state) const {
    state["csim-locked"] = false;
    state["commands"] = modem_ ? modem_->commands() : 0;
    if (modem_) {
        modem_->describe(state);
        line_->describe(state);
    }
}

void ModemPort::addCommands(Control& control) {
    control.on("plug", [this](std::string_view, Json&) { plug(); });
    control.on("unplug", [this](std::string_view, Json&) { unplug(); });
}

std::vector<pollfd> ModemPort::watched() const {
    auto watched = line_ ? line_->watchedInBackground() : std::vector<pollfd>{};
    if (line_ && !busyUntil_) {
        std::ranges::copy(line_->watched(), std::back_inserter(watched));
    }
    return watched;
}

int ModemPort::timeoutMs() const {
    if (busyUntil_) {
        const auto left = std::chrono::ceil<std::chrono::milliseconds>(*busyUntil_ - Clock::now());
        return std::max(0, static_cast<int>(left.count()));
    }
    if (line_ && line_->hasInput()) {
        return 0;
    }
    return unsent_.empty() ? -1 : 1;
}

/// The commands run at once, and it is their replies that wait.
void ModemPort::work() {
    constexpr std::uint64_t longestMs = 3'600'000;
    const auto delay = [&](std::string_view quirk, std::uint64_t usual) {
        return std::min(switches_.number(quirk, usual).value_or(0), longestMs);
    };
    const auto start = Clock::now();
    const auto commands = modem_->commands();
    const auto runs = slot_.card().authenticator().runs();
    unsent_ += modem_->receive(line_->read());
    const auto taken = (modem_->commands() - commands) * delay("delay", 40) +
                       (slot_.card().authenticator().runs() - runs) * delay("aka-delay", 250);
    if (taken > 0) {
        busyUntil_ = start + std::chrono::milliseconds(std::min(taken, longestMs));
    }
}

void ModemPort::serve() {
    if (!line_) {
        return;
    }
    line_->serveBackground();
    if (!busyUntil_) {
        work();
    }
    if (modem_->vanished()) {
        unplug();
        return;
    }
    if (busyUntil_ && Clock::now() < *busyUntil_) {
        return;
    }
    busyUntil_.reset();
    const auto piece = unsent_.substr(0, switches_.on("trickle") && line_->serial() ? 7 : std::string::npos);
    line_->write(piece);
    unsent_.erase(0, piece.size());
}

} // namespace xcapsim::card
