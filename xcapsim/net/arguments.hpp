#pragma once

#include <string>

/// What `xcapsim serve` and `xcapsim run` have in common.
namespace xcapsim {

struct NetworkOptions;

/// How many the subscriber file may hold.
enum class SubscriberCount { One, Several };

/// The arguments that set up the network, as they were typed.
struct NetworkArguments {
    std::string listen = "127.0.0.1:0";
    std::string bsfListen; ///< if empty, a free port at the address of `listen`
    std::string root;
    std::string xui;
    std::string auth = "gba";
    std::string digestPassword;
    std::string subscriberFile;
    std::string tlsCertificateFile;
    std::string tlsKeyFile;
    std::string tls = "both"; ///< which servers use the certificate

    /// Throws UsageError.
    NetworkOptions resolve(SubscriberCount count = SubscriberCount::One) const;
};

} // namespace xcapsim
