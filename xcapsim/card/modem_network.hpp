#pragma once

#include "card/at_command.hpp"
#include "card/packet_network.hpp"
#include "card/slot.hpp"

namespace xcapsim::card {

/// The AT commands that a modem manager needs besides the card's: identity, radio, registration and contexts
/// (TS 27.007). The modem registers as soon as its radio is on and its card ready.
class ModemNetwork {
public:
    ModemNetwork(const Slot& slot, PacketNetwork& network, Switches& switches);
    ModemNetwork(const ModemNetwork&) = delete;
    ModemNetwork& operator=(const ModemNetwork&) = delete;
    ~ModemNetwork() { network_.drop(); }

    /// The information text; nothing for a command that is not one of these. Throws AtFailure.
    std::optional<std::string> execute(const AtCommand& command);
    /// The unsolicited lines for what has changed since the last call.
    std::vector<std::string> takeReports();

private:
    bool registered() const { return functionality_ == 1 && slot_.present() && slot_.card().pin().satisfied(); }
    std::string registration(std::uint64_t detail) const;
    std::string registrationIn(const std::string& command) const;
    std::string selectedOperator() const;
    std::optional<std::string> read(const std::string& name);
    bool set(const AtCommand& command);
    void activate(const AtCommand& command);

    const Slot& slot_;
    PacketNetwork& network_;
    Switches& switches_;
    std::uint64_t functionality_ = 1;
    bool numericOperator_ = false;
    /// The <n> of +CREG and +CGREG.
    std::map<std::string, std::uint64_t> reporting_{{"+CGREG", 0}, {"+CREG", 0}};
    struct Context {
        std::string type;
        Activation activation;
        bool active = false;
    };
    std::map<std::uint32_t, Context> contexts_;
    /// What the host has been told. It hears of the card only once it has asked with +SIMSTATE?.
    bool reportsCard_ = false;
    bool detached_ = false;
    bool present_;
    std::size_t insertions_;
    std::string registration_;
};

} // namespace xcapsim::card
