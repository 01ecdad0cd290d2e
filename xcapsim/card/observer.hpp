#pragma once

#include "card/apdu.hpp"
#include "common/output.hpp"

namespace xcapsim::card {

/// Hears of each command before it is answered. It is never given a command's data, which may be a key or the PIN.
class Observer {
public:
    virtual ~Observer() = default;
    virtual void ready() {}
    virtual void apdu(std::string_view /*name*/, std::size_t /*channel*/, Status /*status*/) {}
    virtual void atCommand(std::string_view /*name*/) {}
    /// What a modem does with channels, clients and connections.
    virtual void event(const Json& /*event*/) {}
};

} // namespace xcapsim::card
