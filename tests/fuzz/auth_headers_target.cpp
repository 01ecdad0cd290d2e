#include "auth/choice.hpp"
#include "digest/digest.hpp"
#include "targets.hpp"
#include "text/quoted_string.hpp"
#include "text/text.hpp"

namespace xcapclient::fuzz {
namespace {

/// Whatever the server sent comes back as a value, and never as a parameter or a header of its own.
void answerChallenge(const digest::Challenge& challenge, const digest::Info& info) {
    const digest::Answer answer(challenge, {"user", toSecret(std::string("password"))}, {"PUT", "/a", "body"},
                                {challenge.qop(digest::Qop::Auth), 1, "cnonce"});
    require(http::isFieldValue(answer.authorization()), "the answer fits into a header");
    const auto sent = digest::parseOffers({answer.authorization()});
    require(sent.size() == 1 && sent[0].parameters.size() <= 10, "the answer has only our parameters");
    require(sent[0].find("realm") == challenge.realm && sent[0].find("nonce") == challenge.nonce &&
                sent[0].find("opaque") == challenge.opaque,
            "realm, nonce and opaque are echoed");
    require(!answer.isProvenBy(info, "reply") || info.rspauth.value_or("").size() >= 32, "a proof is a whole digest");
}

} // namespace

/// A line is a header, and is read both as WWW-Authenticate and as Authentication-Info.
bool authHeaders(std::string_view input) {
    const auto headers = text::split(input, '\n');
    const auto challenges = digest::parseChallenges(headers);
    const auto info = digest::parseInfo(headers);
    require(http::isFieldValue(text::quotedString(info.nextNonce.value_or(""))), "the next nonce fits into a header");
    for (const auto& challenge : challenges.usable) {
        answerChallenge(challenge, info);
        if (challenge.algorithm.aka) {
            fromBase64(challenge.nonce);
        }
    }

    const http::Url server{.host = "naf.example", .port = 80, .target = "/"};
    const auth::Config config{.digestUsername = "user", .digestPassword = toSecret(std::string("password"))};
    const sim::Identity card{.imsi = "001010123456789"};
    accepts({ErrorCode::AuthFailed}, [&] {
        const auto choice = auth::choose(challenges, server, config, &card);
        require(!choice.naf ||
                    text::equalsIgnoringCase(choice.naf->substr(0, choice.naf->find_last_not_of('.') + 1), server.host),
                "a GBA key is derived for no other host");
        answerChallenge(choice.challenge, info);
    });
    return !challenges.usable.empty();
}

} // namespace xcapclient::fuzz
