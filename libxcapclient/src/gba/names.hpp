#pragma once

#include "sim/sim.hpp"

#include <string>
#include <vector>

/// The names that TS 23.003 derives from a card. Pure. Throws SimError where the card's content cannot give one.
namespace xcapclient::gba {

/// The private identity of the application that authenticates.
std::string privateIdentity(const sim::Identity& card);
/// The IMS home domain, as in `phone-context`.
std::string homeDomain(const sim::Identity& card);
std::string bsfHost(const sim::Identity& card);
std::string xcapHost(const sim::Identity& card);

/// Where the user's document may be, best first, each once: EF_IMPU in order, or the temporary IMPU; then the
/// MSISDN as a SIP and as a tel URI.
std::vector<std::string> publicIdentities(const sim::Identity& card);

} // namespace xcapclient::gba
