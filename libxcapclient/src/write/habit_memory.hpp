#pragma once

#include "base/card_memory.hpp"
#include "write/habits.hpp"

/// How a card's server is written, as lines of CardMemory. A word that is not
/// known is passed over, and one that is wrong only changes what is tried first.
namespace xcapclient::write {

/// Without what is known of lagging reads, which soon goes out of date.
write::Habits recallHabits(const CardMemory& memory);
void rememberHabits(CardMemory& memory, const Habits& habits);

} // namespace xcapclient::write
