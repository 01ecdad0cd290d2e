// The log of a search in words, for errors, traces and `doctor`.
#include "discovery/attempts.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <fmt/format.h>

namespace xcapclient::discovery {
namespace {

std::string wordsFor(const Attempt& attempt) {
    if (attempt.speaker == Speaker::Server) {
        return attempt.status == 404 ? "404" : "found";
    }
    if (attempt.outcome == Outcome::BadCertificate) {
        return "its certificate does not verify, see `ca-file`";
    }
    if (attempt.status == 0) {
        return attempt.outcome == Outcome::NoDns ? "no address" : "no answer";
    }
    return fmt::format("{}{}", attempt.status,
                       attempt.outcome == Outcome::NotXcap ? " from another kind of server" : "");
}

} // namespace

std::string describeBearers(std::span<const BearerLog> log) {
    const auto causeOf = [](const BearerLog& each) { return std::string_view(each.mostTelling().error.what()); };
    std::vector<std::string> sentences;
    for (auto each = log.begin(); each != log.end(); ++each) {
        auto bearers = each->bearer.title();
        for (; each + 1 != log.end() && causeOf(each[1]) == causeOf(*each); ++each) {
            bearers += " and " + each[1].bearer.title();
        }
        sentences.push_back(fmt::format("Over {}: {}", bearers, causeOf(*each)));
    }
    return text::join(sentences, ". ");
}

std::string describeAddresses(const BearerLog& log) {
    std::vector<Attempt> last;
    for (const auto& each : log.attempts) {
        std::erase_if(last, [&each](const Attempt& other) { return other.location.address == each.location.address; });
        last.push_back(each);
    }
    if (last.size() < 2) {
        return {};
    }
    std::ranges::stable_sort(last, {}, [](const Attempt& each) { return each.location.address.host; });
    std::string account;
    std::string host;
    for (const auto& each : last) {
        const auto& address = each.location.address;
        account += address.host == host ? ", " : fmt::format("{}{}: ", host.empty() ? "" : "; ", address.host);
        account += fmt::format("{}port {}{}{} ({})", address.tls ? "HTTPS " : "", address.port,
                               address.target.empty() ? "" : " under ", address.target, wordsFor(each));
        host = address.host;
    }
    return account;
}

} // namespace xcapclient::discovery
