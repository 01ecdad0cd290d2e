#pragma once

#include "card/channels.hpp"
#include "card/qmi_message.hpp"

namespace xcapsim::card::qmi {

enum class UimMessage : std::uint16_t {
    ReadTransparent = 0x20,
    ReadRecord = 0x21,
    CardStatus = 0x2F,
    SendApdu = 0x3B,
    LogicalChannel = 0x3F,
    OpenChannel = 0x42,
    SlotStatus = 0x47,
};

/// The UIM service.
class Uim {
public:
    Uim(const Slot& slot, Channels& channels, Switches& switches)
        : slot_(slot), channels_(channels), switches_(switches) {}

    /// Throws Answer and CardMissing.
    Answer execute(const Request& request);

private:
    std::uint8_t logicalSlot() const { return switches_.on("slot-2") ? 2 : 1; }
    void requireCard(std::uint8_t slot);
    Bytes sessionApplication(const Request& request);
    Answer readFile(const Request& request);
    Answer open(const Request& request, std::uint8_t controlInformationTlv);
    Answer close(const Request& request);
    Answer sendApdu(const Request& request);
    Bytes cardStatus() const;
    Bytes slotStatus() const;

    const Slot& slot_;
    Channels& channels_;
    Switches& switches_;
};

} // namespace xcapsim::card::qmi
