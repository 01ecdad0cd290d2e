#pragma once

#include "link/bearers.hpp"

#include <functional>
#include <gio/gio.h>

/// Our types as the D-Bus XML has them. Each GVariant that is returned is floating.
namespace modemd::values {

GVariant* of(const std::string& text);
GVariant* of(const Bytes& bytes);
GVariant* of(const AkaCard::Identity& identity);
GVariant* of(const AkaCard::Answer& answer);
GVariant* of(const Connection& connection);
GVariant* of(const Bearers::State& state);
GVariant* of(const Slot& slot, const std::string& path);

/// The call's argument at `index`. The first throws Failure unless it has `least` to `most` bytes.
Bytes bytesAt(GDBusMethodInvocation* call, unsigned index, std::size_t least, std::size_t most);
std::string textAt(GDBusMethodInvocation* call, unsigned index);
unsigned numberAt(GDBusMethodInvocation* call, unsigned index);

/// Ends the call with the one value that `work` returns, with none for null, or with the error that it throws.
void answer(GDBusMethodInvocation* call, const std::function<GVariant*()>& work);
void refuse(GDBusMethodInvocation* call, const Failure& failure);

} // namespace modemd::values
