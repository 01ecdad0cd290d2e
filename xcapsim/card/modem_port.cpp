#include "card/modem_port.hpp"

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
    slot_.reset();
}

void ModemPort::describe(Json& state) const {
    state["csim-locked"] = false;
    if (modem_) {
        modem_->describe(state);
    }
}

void ModemPort::addCommands(Control& control) {
    control.on("plug", [this](std::string_view, Json&) { plug(); });
    control.on("unplug", [this](std::string_view, Json&) { unplug(); });
}

void ModemPort::serve() {
    if (!line_) {
        return;
    }
    unsent_ += modem_->receive(line_->read());
    if (modem_->vanished()) {
        unplug();
        return;
    }
    const auto piece = unsent_.substr(0, switches_.on("trickle") ? 7 : std::string::npos);
    line_->write(piece);
    unsent_.erase(0, piece.size());
}

} // namespace xcapsim::card
