#pragma once

#include "card/apdu.hpp"
#include "card/files.hpp"
#include "common/aka.hpp"

#include <array>

namespace xcapsim::card {

/// AUTHENTICATE (TS 31.102 7.1, TS 31.103 7.1). USIM and ISIM share the key, and so the sequence numbers.
class Authenticator {
public:
    explicit Authenticator(Aka aka) : aka_(std::move(aka)) {}

    /// Throws Refusal.
    Bytes authenticate(const Command& command, const File& adf);
    /// How many challenges the card has worked on, whatever the outcome.
    std::size_t runs() const { return runs_; }

private:
    bool acceptSqn(std::uint64_t sqn);

    Aka aka_;
    /// TS 33.102 C.2.2: the highest SQN accepted with each value of IND, its low five bits.
    std::array<std::uint64_t, 32> accepted_{};
    std::size_t runs_ = 0;
};

} // namespace xcapsim::card
