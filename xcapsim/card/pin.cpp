#include "card/pin.hpp"

namespace xcapsim::card {

Pin::Pin(const Switches& switches)
    : switches_(switches),
      attempts_(std::min<std::size_t>(switches.number("pin-attempts", 1).value_or(allAttempts), allAttempts)) {}

Bytes Pin::encode(std::string_view digits) {
    auto bytes = toBytes(digits);
    bytes.resize(8, 0xFF);
    return bytes;
}

void Pin::verify(const Command& command) {
    require(command.p1 == 0, Status::WrongParameters);
    require(command.p2 == 0x01, Status::ReferenceNotFound);
    // Without data the command asks for the count, which says nothing on whether the PIN is needed.
    require(!command.data.empty(), withCount(Status::AttemptsLeft, attempts_));
    require(command.data.size() == 8, Status::WrongLength);
    require(attempts_ > 0, Status::PinBlocked);
    const auto code = switches_.value("pin");
    require(code.has_value(), Status::PinDisabled);

    ++verifications_;
    verified_ = command.data == encode(code->empty() ? "1234" : *code);
    attempts_ = verified_ ? allAttempts : attempts_ - 1;
    require(verified_, withCount(Status::AttemptsLeft, attempts_));
}

} // namespace xcapsim::card
