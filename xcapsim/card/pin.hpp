#pragma once

#include "card/apdu.hpp"
#include "common/switches.hpp"

namespace xcapsim::card {

/// The application PIN (key reference 01), which USIM and ISIM share. The quirk `pin` enables it.
class Pin {
public:
    explicit Pin(const Switches& switches);

    bool enabled() const { return switches_.on("pin"); }
    bool satisfied() const { return !enabled() || (verified_ && attempts_ > 0); }
    std::size_t attempts() const { return attempts_; }
    /// How often a PIN was compared, rightly or wrongly.
    std::size_t verifications() const { return verifications_; }

    /// TS 102 221 11.1.9. Throws StatusWordError.
    void verify(const Command& command);
    /// The card has lost power. The count of attempts survives that.
    void forget() { verified_ = false; }

    /// TS 102 221 9.5.1: the digits as text, filled up to eight bytes with FF.
    static Bytes encode(std::string_view digits);
    static bool wellFormed(std::string_view digits) {
        return digits.size() >= 4 && digits.size() <= 8 && parseNumber(digits);
    }

private:
    static constexpr std::size_t allAttempts = 3;

    const Switches& switches_;
    std::size_t attempts_;
    std::size_t verifications_ = 0;
    bool verified_ = false;
};

} // namespace xcapsim::card
