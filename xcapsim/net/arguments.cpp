#include "net/arguments.hpp"

#include "common/error.hpp"
#include "common/file.hpp"
#include "common/json.hpp"
#include "net/network.hpp"

#include <fmt/core.h>

namespace xcapsim {

NetworkOptions NetworkArguments::resolve() const {
    if (auth != "gba" && auth != "digest" && auth != "none") {
        throw UsageError("--auth is gba, digest or none");
    }
    std::optional<TlsIdentity> identity;
    if (!tlsCertificateFile.empty()) {
        identity = {readWholeFile(tlsCertificateFile), readWholeFile(tlsKeyFile)};
    }
    const auto xcapEndpoint = Endpoint::parse(listen);
    return {
        .listen = xcapEndpoint,
        .bsfListen = bsfListen.empty() ? Endpoint{xcapEndpoint.host, 0} : Endpoint::parse(bsfListen),
        .root = root,
        .xui = xui,
        .auth = auth == "gba" ? AuthMode::Gba : (auth == "digest" ? AuthMode::Digest : AuthMode::None),
        .digestPassword = digestPassword,
        .subscriber = loadSubscriber(subscriberFile),
        .xcapTls = tls != "bsf" ? identity : std::nullopt,
        .bsfTls = tls != "xcap" ? identity : std::nullopt,
    };
}

std::string readyLine(const Network& network, const Subscriber& subscriber, bool json) {
    if (json) {
        return Json("ready")
            .add("xcap-root", network.xcapRoot())
            .add("bsf", network.bsfUrl())
            .add("xui", network.xui())
            .add("impi", subscriber.impi)
            .text();
    }
    return fmt::format("XCAP root  {}\nBSF        {}\nXUI        {}\nIMPI       {}", network.xcapRoot(),
                       network.bsfUrl(), network.xui(), subscriber.impi);
}

} // namespace xcapsim
