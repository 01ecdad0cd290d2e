#pragma once

#include "base/state_file.hpp"
#include "config/configuration.hpp"

namespace xcapclient::discovery {

/// The identities under which one subscriber's document may be filed.
///
/// Those of the last IMS registration come first (IR.92 2.3.2). They are kept in STATE-DIR/OWNER.identities: a line
/// with the format's version, one line for each URI, and "end".
class Identities {
public:
    /// `card` may be null. `owner` names the card, or the line where there is none.
    Identities(const Configuration& configuration, auth::Card* card, const std::string& owner);

    /// As URIs, each once. Throws InvalidArgs.
    static std::vector<std::string> checked(const std::vector<std::string>& uris);
    [[nodiscard]] const std::vector<std::string>& registered() const { return registered_; }
    /// Takes checked URIs. Throws Failed, and keeps the former ones, where they cannot be stored.
    void setRegistered(std::vector<std::string> uris);

    /// Best first.
    [[nodiscard]] std::vector<std::string> known() const;
    /// With those that take further commands to the card.
    std::vector<std::string> all(const Context& context);
    /// The SIP identities that have the number of `identity`, and so may have its document.
    std::vector<std::string> sipAliasesOf(const std::string& identity, const Context& context);
    /// Empty where neither the card nor an identity tells it.
    [[nodiscard]] std::string homeDomain() const;

private:
    const Configuration& configuration_;
    auth::Card* card_;
    StateFile file_;
    std::vector<std::string> registered_;
};

} // namespace xcapclient::discovery
