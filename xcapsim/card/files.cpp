#include "card/files.hpp"

#include "card/apdu.hpp"

namespace xcapsim::card {
namespace {

/// TS 102 221 9.2.6: one rule in the expanded format.
Bytes accessRule(std::uint8_t modes, Access access) {
    const std::uint8_t key = access == Access::Pin ? 0x01 : 0x0A;
    const auto condition =
        access == Access::Always ? tlv(0x90, {}) : tlv(0xA4, concat({tlv(0x83, {key}), tlv(0x95, {0x08})}));
    return concat({tlv(0x80, {modes}), condition});
}

/// TS 102 221 9.5.2: the first bit is for PIN 01. The administrator's key 0A is always enabled.
Bytes pinStatus(bool pinEnabled) {
    return tlv(0xC6, concat({tlv(0x90, pinEnabled ? Bytes{0xC0} : Bytes{0x40}), tlv(0x83, {0x01}), tlv(0x83, {0x0A})}));
}

} // namespace

File* File::child(std::uint16_t childId) {
    for (auto& file : children) {
        if (file.id == childId) {
            return &file;
        }
    }
    return nullptr;
}

Bytes File::fcp(bool pinEnabled) const {
    const auto identifier = tlv(0x83, bigEndian(id, 2));
    const auto activated = tlv(0x8A, {0x05});
    if (structure == Structure::Directory) {
        // The MF must have the UICC characteristics, and an ADF its name.
        const auto identity = aid.empty() ? concat({identifier, tlv(0xA5, tlv(0x80, {0x71}))}) : tlv(0x84, aid);
        return tlv(0x62, concat({tlv(0x82, {0x78, 0x21}), identity, activated,
                                 tlv(0xAB, accessRule(0x7F, Access::Administrator)), pinStatus(pinEnabled)}));
    }
    const auto descriptor = structure == Structure::Transparent
                                ? Bytes{0x41, 0x21}
                                : concat({{0x42, 0x21}, bigEndian(recordLength, 2), bigEndian(recordCount(), 1)});
    return tlv(0x62, concat({tlv(0x82, descriptor), identifier, activated,
                             tlv(0xAB, concat({accessRule(0x01, read), accessRule(0x02, update)})),
                             tlv(0x80, bigEndian(content.size(), 2)),
                             tlv(0x88, sfi == 0 ? Bytes{} : bigEndian(sfi * std::uint64_t{8}, 1))}));
}

} // namespace xcapsim::card
