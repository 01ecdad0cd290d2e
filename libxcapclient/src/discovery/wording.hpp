#pragma once

#include "discovery/attempts.hpp"

/// The log of a search in words: for errors, traces and `doctor`. Pure.
namespace xcapclient::discovery {

/// No bearer is up, or none of a modem's leads to the document.
class NoBearer : public Error {
public:
    using Error::Error;
};

/// The server has answered 404 over the bearer that is up, so the document might be created there.
class NoDocument : public Error {
public:
    explicit NoDocument(const Error& error) : Error(error) {}
};

/// For a reply that is not the document. A stranger's says nothing about the subscriber.
Error errorFor(const xcap::Remote& remote, const xcap::Reply& reply, const Finding& finding);

/// What the user can do where the server has the document under none of `identities`.
Error withIdentityAdvice(const Error& error, const Configuration& configuration,
                         const std::vector<std::string>& identities, const xcap::Lookup& known);
/// The same where a server is at none of the addresses. `needsTls`: it has worked over HTTPS.
Error withAddressAdvice(const BearerLog& log, bool needsTls);

/// Why one bearer has not led to the document.
struct Cause {
    std::string bearer;
    Outcome outcome;
    Error error;
};

/// The most telling cause gives the code, and comes first.
Error failureOfBearers(std::vector<Cause> causes, bool finished, const Configuration& configuration);

/// "Over BEARER: CAUSE. Over BEARER and BEARER: CAUSE".
std::string describeBearers(std::span<const BearerLog> log);
/// "HOST: port 80 (no answer), HTTPS port 443 (found); HOST: …". Empty where only one address of each was tried.
std::string describeAddresses(const BearerLog& log);

} // namespace xcapclient::discovery
