#include "net/arguments.hpp"

#include "common/error.hpp"
#include "common/file.hpp"
#include "net/network.hpp"

namespace xcapsim {

NetworkOptions NetworkArguments::resolve(SubscriberCount count) const {
    if (auth != "gba" && auth != "digest" && auth != "none") {
        throw UsageError("--auth is gba, digest or none");
    }
    std::optional<TlsIdentity> identity;
    if (!tlsCertificateFile.empty()) {
        identity = {readWholeFile(tlsCertificateFile), readWholeFile(tlsKeyFile)};
    }
    const auto xcapEndpoint = Endpoint::parse(listen);
    const auto subscribers =
        count == SubscriberCount::One ? std::vector{loadSubscriber(subscriberFile)} : loadSubscribers(subscriberFile);
    return {
        .listen = xcapEndpoint,
        .bsfListen = bsfListen.empty() ? Endpoint{xcapEndpoint.host, 0} : Endpoint::parse(bsfListen),
        .root = root,
        .xui = xui,
        .auth = auth == "gba" ? AuthMode::Gba : (auth == "digest" ? AuthMode::Digest : AuthMode::None),
        .digestPassword = digestPassword,
        .subscriber = subscribers.front(),
        .xcapTls = tls != "bsf" ? identity : std::nullopt,
        .bsfTls = tls != "xcap" ? identity : std::nullopt,
        .moreSubscribers = {subscribers.begin() + 1, subscribers.end()},
    };
}

} // namespace xcapsim
