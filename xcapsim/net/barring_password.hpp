#pragma once

#include "common/switches.hpp"
#include "net/user_name.hpp"
#include "net/xml.hpp"

namespace xcapsim {

struct PasswordState {
    std::string password;
    std::uint64_t attempts = 0; ///< every password that was judged
    std::uint64_t failures = 0; ///< those that were wrong
};

/// The password control of TS 24.623 5.3, while the quirk barring-password is on. The names of the errors and the
/// form of a change have not been checked against the standard's text or another implementation.
class BarringPassword {
public:
    explicit BarringPassword(const Switches& switches) : switches_(switches) {}

    bool inForce() const { return switches_.on("barring-password"); }
    PasswordState state() const { return {expected(), attempts_, failures_}; }

    /// Refuses a wrong password, and after three in a row every password.
    void judge(const UserName& user);
    /// Refuses a change to barring that comes without a password.
    void requireFor(const UserName& user, const xml::Document& before, const xml::Document& after) const;
    /// Takes a <password-change>, after judge().
    void change(const UserName& user, std::string_view body);

    /// Sets password-required on the barring services.
    static void announce(xml::Document& document);

private:
    std::string expected() const;

    const Switches& switches_;
    std::optional<std::string> changed_;
    std::uint64_t attempts_ = 0;
    std::uint64_t failures_ = 0;
    std::uint64_t failuresInARow_ = 0;
};

} // namespace xcapsim
