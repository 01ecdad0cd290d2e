#pragma once

#include "card/packet_network.hpp"
#include "card/run.hpp"
#include "card/slot.hpp"

#include <gtest/gtest.h>

namespace xcapsim::card {

/// The default subscriber's card. APDUs and answers are written in hexadecimal.
class SimCard : public testing::Test {
protected:
    std::string send(const std::string& apdu) { return toUpper(toHex(slot.transmit(hex(apdu)).value().encode())); }

    Uicc& uicc() const { return slot.card(); }

    /// Puts in a new card, with these quirks on.
    void remake(std::initializer_list<const char*> quirks) {
        switches.clear();
        for (const auto* quirk : quirks) {
            switches.enable(SwitchKind::Quirk, quirk);
        }
        slot.insert(defaultSubscriber());
    }

    /// Sends a command that answers 61xx, and fetches the data.
    std::string fetch(const std::string& apdu) {
        const auto status = send(apdu);
        return status.starts_with("61") ? send(apdu.substr(0, 2) + "C00000" + status.substr(2)) : status;
    }

    const std::string selectUsim = "00A4040C07A0000000871002";
    const std::string selectIsim = "00A4040C07A0000000871004";
    // TS 35.207 set 1.
    const std::string challenge = "1023553CBE9637A89D218AE64DAE47BF351055F328B43577B9B94A9FFAC354DFAFB3";
    const std::string authenticate = "0088008122" + challenge;
    const std::string keys = "DB08A54211D5E3BA50BF10B40BA9A3C58B2A05BBF0D987B21BF8CB10F769BCD751044604127672711C6D3441";

    Switches switches{cardSwitches()};
    Observer observer;
    Slot slot{{defaultSubscriber()}, switches, observer};
    PacketNetwork network{{"xcap,user=u,password=p"}, {}, switches, observer};
};

} // namespace xcapsim::card
