#pragma once

#include "os/descriptor.hpp"

/// What the daemon asks of the operating system and tells its service manager.
namespace xcapd::process {

/// Memory holds keys and PINs: no core dump is written, and the same user's other programs cannot read it.
void keepMemoryPrivate();

/// Has all threads share one heap. The C library would reserve 64 MiB of address space for each worker's own.
void useOneHeap();

/// Gives free heap back to the system. The C library would keep what the largest document so far has needed.
void returnFreeMemory();

/// Turns the signals that would end the process into input, so that none cuts a write short. Threads inherit that,
/// so there must be none yet.
xcapclient::Descriptor signalsAsInput();

/// The number of the next signal that has come, or zero.
int takeSignal(const xcapclient::Descriptor& signals);

/// As sd_notify(3), in a build with systemd.
void tellServiceManager(const char* state);

} // namespace xcapd::process
