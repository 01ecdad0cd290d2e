#pragma once

#include "common/switches.hpp"
#include "net/xml.hpp"
#include "net/xui.hpp"

namespace xcapsim {

struct PasswordState {
    std::string password;
    std::uint64_t attempts = 0; ///< every password that was checked
    std::uint64_t failures = 0; ///< those that were wrong
};

/// The password control of TS 24.623 5.3, while the quirk barring-password is on. The names of the errors and the
/// form of a change have not been checked against the standard's text or another implementation.
class BarringPassword {
public:
    explicit BarringPassword(const Switches& switches) : switches_(switches) {}

    bool enabled() const { return switches_.on("barring-password"); }
    PasswordState state() const { return {expected(), attempts_, failures_}; }

    /// Refuses a wrong password, and after three in a row every password.
    void verify(const Xui& user);
    /// Refuses a change to barring that comes without a password.
    void requireFor(const Xui& user, const xml::Document& before, const xml::Document& after) const;
    /// Takes a <password-change>, after verify().
    void change(const Xui& user, std::string_view body);

    /// Sets password-required on the barring services.
    static void markRequired(xml::Document& document);

private:
    std::string expected() const;

    const Switches& switches_;
    std::optional<std::string> changed_;
    std::uint64_t attempts_ = 0;
    std::uint64_t failures_ = 0;
    std::uint64_t failuresInARow_ = 0;
};

} // namespace xcapsim
