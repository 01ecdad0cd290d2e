#pragma once

#include "link/link.hpp"
#include "slot.hpp"

#include <algorithm>
#include <chrono>
#include <map>
#include <memory>
#include <optional>
#include <stop_token>
#include <string>
#include <vector>

namespace modemd {

struct Apn {
    std::string name;
    std::string user;
    std::string password;
    bool forXcap = false; ///< of a profile: its type says so
};

struct Connection {
    std::string apn;
    std::string interface;
    std::vector<std::string> dns;
    bool exclusive = false;
};

/// The owner's leave to pause Internet data for one connection.
struct PauseLeave {
    std::chrono::steady_clock::time_point until; ///< in the past where there is none
    std::stop_token withdrawn;

    [[nodiscard]] std::chrono::seconds left() const {
        const auto time = std::chrono::ceil<std::chrono::seconds>(until - std::chrono::steady_clock::now());
        return withdrawn.stop_requested() ? std::chrono::seconds(0) : std::max(time, std::chrono::seconds(0));
    }
};

/// Whatever the letter case, and with or without the operator's identifier (TS 23.003 9.1.2).
bool isSameApn(const std::string& left, const std::string& right);

/// A connection has not come up.
class DialFailure : public Failure {
public:
    enum class Cause {
        Refused,       ///< by the network, whatever the IP family
        RefusedFamily, ///< by the network, which may take another family
        NoRoom,        ///< for one more connection
        NotNow,        ///< nothing that we could ask in another way would help
        Unknown,
    };

    DialFailure(Cause why, const std::string& message)
        : Failure(why <= Cause::RefusedFamily ? Kind::Refused : Kind::Unavailable, message), cause(why) {}

    Cause cause;
};

/// A modem's data connections. This is what is the same under every modem manager: which one to use, and its link. The
/// destructor of a derived class calls disconnect().
class Bearers {
public:
    struct State {
        bool roaming = false;
        std::optional<Connection> data;
        std::vector<Apn> profiles;
        std::optional<Apn> internet;
    };

    virtual ~Bearers() = default;
    State describe();
    /// State::data alone, which spares the modem the listing of its profiles.
    std::optional<Connection> dataConnection();
    Connection connect(const Apn& apn, const PauseLeave& pause);
    void disconnect();
    /// True where the connection in use has ended by other means than disconnect(). Our addresses and routes for it
    /// are then gone.
    bool dropIfLost();

    /// Called on any thread where that may be so, and the modem manager will not signal it.
    std::function<void()> mayBeLost = [] {};

protected:
    /// A connection that is up.
    struct Session {
        std::string apn;
        net::LinkConfig config;
        bool ours = false;
        /// Its type is not one such as IMS or MMS.
        bool forInternet = false;
        bool multiplexed = false;
    };
    struct Dialled {
        net::LinkConfig config;
        bool exclusive = false;
    };

    virtual bool isRoaming() = 0;
    virtual std::vector<Apn> profiles() = 0;
    /// The APNs that are for the Internet as far as the manager can tell, the likeliest first.
    virtual std::vector<Apn> internetApns() = 0;
    virtual std::vector<Session> sessions() = 0;
    /// Makes a connection of our own beside `others`. If it throws, hangUp() follows.
    virtual Dialled dial(const Apn& apn, const std::vector<Session>& others, const PauseLeave& pause) = 0;
    /// Removes what dial() has made, if anything. It does not throw.
    virtual void hangUp() = 0;
    /// Follows hangUp(), once the interface is as it was. It does not throw.
    virtual void resumeData() {}

private:
    bool isOthers(const std::string& interface);
    std::vector<Session> othersSessions();
    Connection borrow(const Session& session);

    std::optional<Connection> ours_;
    std::unique_ptr<net::Link> link_;
    /// By interface. Each lasts as long as its connection, since describe() has promised that it can be used.
    std::map<std::string, std::unique_ptr<net::Link>> borrowed_;
};

} // namespace modemd
