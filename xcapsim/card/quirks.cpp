#include "card/run.hpp"

#include <array>

namespace xcapsim {

std::span<const Switch> cardSwitches() {
    static constexpr std::array catalogue{
        Switch{SwitchKind::Quirk, "pin", "the card asks for this PIN (default 1234)", SwitchValue::Number},
    };
    return catalogue;
}

} // namespace xcapsim
