#include "sim/at/restricted_access.hpp"

#include <fmt/format.h>
#include <utility>

namespace xcapclient::sim::at {
namespace {

unsigned selectedId(ByteView apdu) {
    return static_cast<unsigned>(apdu[5] << 8U | apdu[6]);
}

/// +CRSM names a file by its whole identifier.
bool namesShortId(ByteView apdu) {
    const Instruction instruction{apdu[1]};
    return (instruction == Instruction::ReadBinary && apdu[2] >= 0x80) ||
           (instruction == Instruction::ReadRecord && apdu[3] >= 0x08);
}

bool succeeded(const std::optional<Bytes>& reply) {
    return reply && Response{.status = statusOf(*reply)}.ok();
}

} // namespace

bool RestrictedAccess::carries(ByteView apdu) {
    switch (Instruction{apdu[1]}) {
    case Instruction::Select:
        return apdu.size() >= 7 && apdu[4] == 2 && selectedId(apdu) != currentApplication;
    case Instruction::ReadBinary:
    case Instruction::ReadRecord:
    case Instruction::UpdateBinary:
        return apdu.size() >= 5;
    default:
        return false;
    }
}

bool RestrictedAccess::reaches(const File& file, const Context& context) {
    reached_ = select(file.id, context);
    return succeeded(reached_);
}

Bytes RestrictedAccess::transmit(ByteView apdu, const Context& context) {
    if (namesShortId(apdu)) {
        return {0x6A, 0x82};
    }
    const bool selects = Instruction{apdu[1]} == Instruction::Select;
    if (const auto reached = std::exchange(reached_, std::nullopt);
        reached && selects && selectedId(apdu) == selected_) {
        return *reached;
    }
    const auto reply = selects ? select(selectedId(apdu), context)
                               : access(fmt::format("{},{},{},{},{}", apdu[1], selected_, apdu[2], apdu[3], apdu[4]),
                                        toHex(apdu.subspan(5), LetterCase::Upper), context);
    return reply.value_or(Bytes{0x6A, 0x82});
}

/// GET RESPONSE stands for a selection. Modems differ in whether they want P1 to P3, and a path to the master file.
std::optional<Bytes> RestrictedAccess::select(unsigned id, const Context& context) {
    const auto inform = [this, id, &context](std::string_view spelling) {
        auto reply = access(fmt::format("192,{}{}", id, spelling), "", context);
        if (reply && (*reply)[reply->size() - 2] == 0x61) { // the file is there, whether or not its FCP came along
            (*reply)[reply->size() - 2] = 0x90;
            reply->back() = 0x00;
        }
        return reply;
    };
    selected_ = id;
    givesPath_ = false;
    auto reply = inform(information_);
    for (const std::string_view spelling : {",0,0,255", ",0,0,0"}) {
        if (!informationKnown_ && (!succeeded(reply) || reply->size() == 2)) {
            if (auto other = inform(spelling); succeeded(other)) {
                information_ = spelling;
                reply = std::move(other);
            }
        }
    }
    if (!succeeded(reply) && (id == ef::dir.id || id == ef::iccid.id)) {
        givesPath_ = true;
        reply = inform(information_.empty() ? ",0,0,0" : information_);
    }
    informationKnown_ = informationKnown_ || succeeded(reply);
    return reply;
}

std::optional<Bytes> RestrictedAccess::access(std::string_view arguments, std::string_view data,
                                              const Context& context) {
    auto command = fmt::format("AT+CRSM={}", arguments);
    if (!data.empty()) {
        command += fmt::format(",\"{}\"", data);
    } else if (givesPath_) {
        command += ",,\"3F00\"";
    }
    const auto reply = modem_.askCard(expecting("+CRSM", command), context);
    return reply.ok() ? parseRestricted(reply) : std::nullopt;
}

} // namespace xcapclient::sim::at
