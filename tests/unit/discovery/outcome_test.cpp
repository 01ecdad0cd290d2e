#include "discovery/outcome.hpp"

#include <gmock/gmock.h>

namespace xcapclient::discovery {

TEST(Outcomes, TellTheServersFromStrangers) {
    using enum Outcome;
    using Expected = std::pair<Outcome, Speaker>;
    const auto asks = [](const std::string& challenge) {
        return http::Response{401, {{"WWW-Authenticate", challenge}}, "<html>"};
    };
    const auto afterChallenge = [](int status) {
        return http::Response{.status = status, .body = "<html>", .credentials = http::Credentials::Accepted};
    };
    const auto password = asks(R"(Digest realm="admin", nonce="n")");
    const Expected stranger{NotXcap, Speaker::Stranger};
    const Expected gateway{NoAnswer, Speaker::Stranger};
    const Expected challenge{Failed, Speaker::Server};
    const Expected found{Found, Speaker::Server};
    const std::vector<std::tuple<http::Response, Expected, Expected>> table{
        {asks(R"(Digest realm="3GPP-bootstrapping@naf", nonce="n")"), challenge, stranger},
        {asks(R"(Digest realm="bsf", nonce="n", algorithm=AKAv1-MD5)"), stranger, challenge},
        {asks(R"(Basic realm="admin")"), stranger, stranger},
        {password, {NotXcap, Speaker::Unknown}, stranger},
        {{200, {}, "<simservs/>"}, found, stranger},
        {{200, {}, std::string("\xff\xfe<\0s\0i\0m\0s\0e\0r\0v\0s\0", 20)}, found, stranger},
        {{200, {}, "<BootstrappingInfo/>"}, stranger, found},
        {{200, {}, "Top up to see /simservs.xml"}, stranger, stranger},
        {{302}, stranger, stranger},
        {{403}, {Refused, Speaker::Unknown}, {Refused, Speaker::Unknown}},
        {{403, {}, "<!DOCTYPE html>"}, stranger, stranger},
        {afterChallenge(403), {Refused, Speaker::Server}, {Refused, Speaker::Server}},
        {{404}, {NoDocument, Speaker::Unknown}, {NotXcap, Speaker::Unknown}},
        {{404, {{"Content-Type", "text/html"}}, "<h1>Not Found</h1>"}, stranger, stranger},
        {afterChallenge(404), {NoDocument, Speaker::Server}, {Failed, Speaker::Server}},
        {afterChallenge(200), {NotXcap, Speaker::Server}, {NotXcap, Speaker::Server}},
        {{511}, stranger, stranger},
        {{502}, gateway, gateway},
        {{504, {}, "<html>"}, gateway, gateway},
        {{503, {{"Retry-After", "5"}}}, {NoAnswer, Speaker::Unknown}, {NoAnswer, Speaker::Unknown}}};
    const auto judged = [](Server server, const http::Response& response, bool hasPassword = false) {
        const auto finding = findingOf(server, xcap::Reply::from(response), {hasPassword});
        return Expected(finding.outcome, finding.speaker);
    };
    for (const auto& [response, asXcap, asBsf] : table) {
        EXPECT_EQ(judged(Server::Xcap, response), asXcap) << response.status << response.body;
        EXPECT_EQ(judged(Server::Bsf, response), asBsf) << response.status << response.body;
    }
    EXPECT_EQ(judged(Server::Xcap, password, true), challenge);
}

TEST(Outcomes, DependOnWhatIsKnownOfTheServer) {
    const xcap::Reply reused{.status = 500, .body = "<html>", .credentials = http::Credentials::Reused};
    EXPECT_EQ(findingOf(Server::Xcap, reused).speaker, Speaker::Stranger);
    EXPECT_EQ(findingOf(Server::Xcap, reused, {.proven = true}).speaker, Speaker::Server);
    const xcap::Reply bare{404};
    EXPECT_EQ(findingOf(Server::Xcap, bare, {.asksForGba = true}).outcome, Outcome::NotXcap);
    EXPECT_EQ(findingOf(Server::Xcap, bare, {.proven = true, .asksForGba = true}).outcome, Outcome::NoDocument);
}

TEST(Outcomes, SayHowFarARequestCame) {
    using enum http::Stage;
    for (const auto& [code, stage, outcome] : {std::tuple(ErrorCode::Unreachable, Starting, Outcome::BearerDown),
                                               {ErrorCode::Unreachable, Resolving, Outcome::NoDns},
                                               {ErrorCode::Timeout, Resolving, Outcome::NoDns},
                                               {ErrorCode::Unreachable, Connecting, Outcome::NoAnswer},
                                               {ErrorCode::Timeout, Sent, Outcome::NoAnswer},
                                               {ErrorCode::BadResponse, Sent, Outcome::NotXcap},
                                               {ErrorCode::AuthFailed, Sent, Outcome::Failed}}) {
        EXPECT_EQ(findingOf(Server::Xcap, http::RequestFailed({code, ""}, stage)).outcome, outcome);
    }
    http::RequestFailed untrusted({ErrorCode::Unreachable, ""}, Handshaking);
    untrusted.badCertificate = true;
    EXPECT_EQ(findingOf(Server::Bsf, untrusted).outcome, Outcome::BadCertificate);
}

} // namespace xcapclient::discovery
