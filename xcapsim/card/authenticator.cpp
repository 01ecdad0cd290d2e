#include "card/authenticator.hpp"

#include <algorithm>

namespace xcapsim::card {
namespace {

constexpr std::uint8_t akaContext = 0x81;
constexpr std::uint8_t successTag = 0xDB;
constexpr std::uint8_t resynchroniseTag = 0xDC;

/// TS 33.102 6.8.1.2, function c3.
Bytes gsmCipherKey(const AuthVector& vector) {
    const auto both = exclusiveOr(vector.ck, vector.ik);
    return exclusiveOr(slice(both, 0, 8), slice(both, 8, 8));
}

} // namespace

bool Authenticator::acceptSqn(std::uint64_t sqn) {
    auto& highest = accepted_[sqn % accepted_.size()];
    if (sqn / accepted_.size() <= highest / accepted_.size()) {
        return false;
    }
    highest = sqn;
    return true;
}

Bytes Authenticator::authenticate(const Command& command, const File& adf) {
    require(command.p1 == 0 && (command.p2 & 0xF8U) == 0x80, Status::WrongParameters);
    require(command.p2 == akaContext, Status::ContextNotSupported);
    const auto& data = command.data;
    require(data.size() == 34 && data[0] == 16 && data[17] == 16, Status::WrongLength);
    const auto rand = slice(data, 1, 16);

    ++runs_;
    const auto challenge = aka_.openChallenge(rand, slice(data, 18, 16));
    require(challenge.has_value(), Status::WrongMac);
    if (!acceptSqn(challenge->sqn)) {
        return tlv(resynchroniseTag, aka_.makeAuts(rand, *std::max_element(accepted_.begin(), accepted_.end())));
    }
    const auto& vector = challenge->vector;
    // Kc follows on the USIM, which has service 27.
    const auto kc = adf.application == Application::Usim ? lengthValue(gsmCipherKey(vector)) : Bytes{};
    return concat({tlv(successTag, vector.res), lengthValue(vector.ck), lengthValue(vector.ik), kc});
}

} // namespace xcapsim::card
