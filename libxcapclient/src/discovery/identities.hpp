#pragma once

#include "config/configuration.hpp"

/// The identities under which the document may be filed. Pure.
namespace xcapclient::discovery {

/// Best first. `card` may be null. `registered` are those that SetIdentities has given.
std::vector<std::string> identitiesFor(const Configuration& configuration, const sim::Identity* card,
                                       const std::vector<std::string>& registered);

/// Empty where neither the card nor an identity tells it.
std::string homeDomainFor(const Configuration& configuration, const sim::Identity* card,
                          const std::vector<std::string>& identities);

/// The SIP identities that have the number of `identity`, and so may have its document.
std::vector<std::string> sipAliasesOf(const std::string& identity, std::vector<std::string> identities,
                                      std::string_view homeDomain);

} // namespace xcapclient::discovery
