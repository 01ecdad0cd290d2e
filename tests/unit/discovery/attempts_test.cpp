#include "discovery/attempts.hpp"
#include "text/text.hpp"

#include <gmock/gmock.h>

namespace xcapclient::discovery {
namespace {

Attempt readAt(const Location& location, int status, bool isPage = false) {
    const auto credentials = isPage ? http::Credentials::None : http::Credentials::Accepted;
    const auto reply =
        xcap::Reply::from({.status = status, .body = isPage ? "<html>" : "", .credentials = credentials});
    return {findingOf(Server::Xcap, reply), Attempt::Kind::Read, Server::Xcap, location};
}

/// What is read, in turn, where the server gives these statuses, and then the last one for ever.
std::string readsAfter(const std::vector<int>& statuses, const std::vector<std::string>& identities,
                       const xcap::Lookup& known = {}, bool pages = false) {
    constexpr std::array<std::string_view, 1> otherPaths{"/r"};
    constexpr std::array ways{"", "~root", "~each"};
    const auto candidates = locationsAt({.host = "x"}, otherPaths, identities, known);
    std::vector<Attempt> attempts;
    std::vector<std::string> words;
    while (const auto next = firstUntried(candidates, attempts)) {
        const auto& [root, lookup] = *next;
        words.push_back(lookup.identity + (lookup.escapePlus ? "%" : "") + root.target +
                        ways.at(static_cast<std::size_t>(lookup.way)));
        attempts.push_back(readAt(*next, statuses.at(std::min(attempts.size(), statuses.size() - 1)), pages));
    }
    return text::join(words, " ");
}

} // namespace

TEST(Locations, AreTriedUntilAnAnswerRulesThemOut) {
    EXPECT_EQ(readsAfter({404}, {"a", "b"}),
              "a b a~root b~root a/r b/r a/r~root b/r~root a~each b~each a/r~each b/r~each");
    EXPECT_EQ(readsAfter({403}, {"a", "+1"}), "a +1 +1% a~each +1~each +1%~each");
    EXPECT_EQ(readsAfter({403, 404}, {"a", "b"}), "a b b~root a~each b~each");
    EXPECT_EQ(readsAfter({405}, {"a", "b"}), "a a~root a/r a/r~root a~each a/r~each");
    EXPECT_EQ(readsAfter({404}, {"a", "b"}, {}, true), "a b a/r b/r");
    EXPECT_EQ(readsAfter({302}, {"a", "b"}, {}, true), "a a/r");
}

TEST(Locations, KeepAnIdentityThatHasWorked) {
    EXPECT_EQ(readsAfter({404}, {"a", "b"}, {"b"}), "b b b~root b/r b/r~root");
    EXPECT_EQ(readsAfter({403}, {"a", "+1"}, {"+1", true}), "+1% +1");
    EXPECT_EQ(readsAfter({403}, {"a", "b"}, {"stranger"}), "a b a~each b~each");
}

TEST(Attempts, TheMostTellingIsTheServersOwnAnswer) {
    const Location first{{.host = "x", .port = 80}};
    const Location other{{.host = "x", .port = 8080}};
    const Attempt closed{{Outcome::NoAnswer}, Attempt::Kind::Read, Server::Xcap, first};
    const Attempt certificate{{Outcome::BadCertificate}, Attempt::Kind::Probe, Server::Xcap, other};
    const Attempt bsf{{Outcome::NoDns}, Attempt::Kind::Read, Server::Bsf};
    for (const auto& [attempts, index] : std::vector<std::pair<std::vector<Attempt>, std::size_t>>{
             {{closed, readAt(other, 404, true)}, 0},
             {{closed, certificate}, 1},
             {{readAt(first, 200, true), readAt(other, 404)}, 1},
             {{readAt(first, 404), readAt(first, 403), readAt(first, 404)}, 1},
             {{readAt(first, 405), readAt(first, 404)}, 1},
             {{readAt(first, 404), readAt(first, 503)}, 1},
             {{readAt(first, 200, true), bsf}, 1}}) {
        const BearerLog log{{}, attempts};
        EXPECT_EQ(&log.mostTelling(), &log.attempts.at(index)) << attempts.front().status << attempts.back().status;
    }
}

} // namespace xcapclient::discovery
