#pragma once

namespace modemd {

/// Removes the addresses, routes and rules that a killed instance has left. It does not throw.
void removeLeftovers();

} // namespace modemd
