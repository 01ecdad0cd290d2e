#pragma once

#include <optional>
#include <string>

namespace xcapsim {

/// An XUI, and the barring password that a SIP URI may carry as sip:user:password@domain.
struct Xui {
    std::string identity;
    std::optional<std::string> password;

    static Xui parse(const std::string& xui);
    bool isSip() const;
};

/// The request target with *** in place of a password.
std::string maskedTarget(const std::string& target);

} // namespace xcapsim
