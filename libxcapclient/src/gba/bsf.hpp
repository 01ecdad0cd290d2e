#pragma once

#include "digest/digest.hpp"
#include "http/transport.hpp"
#include "sim/sim.hpp"

#include <variant>

namespace xcapclient::gba {

constexpr http::Peer bsfPeer{
    .role = "the BSF", .setting = "bsf", .token = "3gpp-gba-tmpi", .cookies = true, .takesAnswersOnce = true};

/// The BSF's 401.
struct AkaChallenge {
    digest::Challenge digest;
    sim::Challenge aka;
};

/// The BSF's 200.
struct Grant {
    std::string btid;
    std::string lifetime; ///< as written, for the card
    std::chrono::sys_seconds expiry;
    std::chrono::seconds validity{}; ///< by the BSF's clock; not above zero where the dates make no sense
    bool offersTmpi = false;
};

/// What the body tells of it (TS 24.109 annex C). Throws BadResponse, with the cause alone.
Grant parseBootstrapInfo(std::string_view body);

/// It is the BSF that has not answered, or not as one.
class BsfFailed : public http::RequestFailed {
public:
    explicit BsfFailed(const RequestFailed& failure) : RequestFailed(failure) {}
};

/// The BSF answered, and would not go on with this user name.
class BsfRefusal : public BsfFailed {
public:
    BsfRefusal(ErrorCode code, std::string_view message, const http::Response& response)
        : BsfFailed({Error(code, message), response}) {}
};

/// The messages of Ub (TS 24.109 4). Nothing here throws http::NoReply, which speaks of the XCAP server alone.
class Bsf {
public:
    struct Config {
        http::Url url;
        std::string realm; ///< for the first request
        bool verify = true;
    };

    Bsf(Config config, http::Transport& transport) : config_(std::move(config)), transport_(transport) {}

    AkaChallenge requestChallenge(std::string_view username, const Context& context);
    AkaChallenge resynchronise(const AkaChallenge& challenge, std::string_view username, ByteView auts,
                               const Context& context);
    /// The password is RES. A BSF that does not accept it may challenge again.
    std::variant<Grant, AkaChallenge> respond(const AkaChallenge& challenge, const digest::Credentials& credentials,
                                              const Context& context);

    [[nodiscard]] http::Transport& transport() const { return transport_; }
    /// "the BSF at host".
    [[nodiscard]] std::string name() const;

private:
    http::Response get(const std::string& authorization, const Context& context);
    [[nodiscard]] digest::Answer answer(const AkaChallenge& challenge, const digest::Credentials& credentials) const;
    [[nodiscard]] AkaChallenge challengeIn(const http::Response& response, std::string_view subject) const;

    Config config_;
    http::Transport& transport_;
};

} // namespace xcapclient::gba
