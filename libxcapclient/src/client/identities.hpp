#pragma once

#include "base/state_file.hpp"

#include <string>
#include <vector>

namespace xcapclient::client {

/// The public identities of a card's last IMS registration, default first (IR.92 2.3.2).
///
/// They are kept in STATE-DIR/CARD.identities: a line with the format's version, one line for each URI, and "end".
class RegisteredIdentities {
public:
    /// `owner` names the card, or the line where there is none. A file that is missing or spoilt holds none.
    RegisteredIdentities(const std::string& stateDirectory, const std::string& owner);

    /// Strips angle brackets and padding, and makes an international number a tel URI. Throws InvalidArgs for anything
    /// else that is no SIP or tel URI.
    static std::vector<std::string> checked(const std::vector<std::string>& uris);

    [[nodiscard]] const std::vector<std::string>& uris() const { return uris_; }
    /// Takes checked URIs. Throws Failed, and keeps the former ones, where they cannot be stored.
    void replace(std::vector<std::string> uris);

private:
    StateFile file_;
    std::vector<std::string> uris_;
};

} // namespace xcapclient::client
