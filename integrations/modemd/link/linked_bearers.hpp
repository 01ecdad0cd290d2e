#pragma once

#include "link/link.hpp"
#include "slot.hpp"

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace modemd::net {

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

/// What is the same under every modem manager: which connection to use, and its link. The destructor of a derived class
/// calls disconnect().
class LinkedBearers : public Bearers {
public:
    State describe() final;
    std::optional<Connection> dataConnection() final;
    Connection connect(const Apn& apn, const PauseLeave& pause) final;
    void disconnect() final;
    bool dropIfLost() final;

protected:
    /// A connection that is up.
    struct Session {
        std::string apn;
        LinkConfig config;
        bool ours = false;
        /// Its type is not one such as IMS or MMS.
        bool forInternet = false;
        bool multiplexed = false;
    };
    struct Dialled {
        LinkConfig config;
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
    std::unique_ptr<Link> link_;
    /// By interface. Each lasts as long as its connection, since describe() has promised that it can be used.
    std::map<std::string, std::unique_ptr<Link>> borrowed_;
};

} // namespace modemd::net
