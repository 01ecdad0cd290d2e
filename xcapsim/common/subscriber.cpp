#include "common/subscriber.hpp"

#include <fmt/format.h>

namespace xcapsim {
namespace {

/// TS 23.003 13.9.1.2 and 16.2: the public counterpart of a domain under 3gppnetwork.org. Any other is its own.
std::string publicDomain(std::string_view domain) {
    constexpr std::string_view root = ".3gppnetwork.org";
    auto name = toLower(domain);
    return name.ends_with(root) ? name.insert(name.size() - root.size(), ".pub") : name;
}

std::vector<std::string> serverNames(const std::string& label, std::string_view impi, std::string_view usimDomain) {
    const auto fromIsim = label + '.' + publicDomain(impi.substr(impi.rfind('@') + 1));
    const auto fromUsim = label + '.' + publicDomain(usimDomain);
    return fromIsim == fromUsim ? std::vector{fromIsim} : std::vector{fromIsim, fromUsim};
}

} // namespace

std::string Subscriber::homeDomain() const {
    return fmt::format("ims.mnc{:0>3}.mcc{}.3gppnetwork.org", imsi.substr(3, mncLength), imsi.substr(0, 3));
}

std::vector<std::string> Subscriber::publicIdentities() const {
    auto identities = impus;
    identities.push_back(temporaryImpu());
    return identities;
}

std::vector<std::string> Subscriber::bsfNames() const {
    return serverNames("bsf", impi, homeDomain().substr(std::string_view("ims.").size()));
}

std::vector<std::string> Subscriber::xcapNames() const {
    return serverNames("xcap", impi, homeDomain());
}

} // namespace xcapsim
