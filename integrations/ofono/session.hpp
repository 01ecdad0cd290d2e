#pragma once

#include "messages.hpp"

#include <functional>
#include <ofono/types.h>

namespace plugin {

using Result = struct ofono_error;

/// oFono's callback for a change, which has one type in all three drivers.
struct Done {
    void (*callback)(const Result*, void*);
    void* data;
};

/// The talk with xcapd for one atom, which is one interface of one modem. Nothing here waits, since
/// xcapd reaches the card through oFono's loop meanwhile.
///
/// It watches oFono's incoming calls, because a driver is told neither which modem it serves nor what was asked.
class Session {
public:
    /// On success the statuses hold the service that was asked for.
    using Shown = std::function<void(const Result&, const Statuses&)>;

    /// `announce` registers the atom, which oFono allows only once the driver's probe has returned.
    /// `queries` are the dialled codes that make oFono read anew what it has cached of the interface.
    Session(const char* interface, std::vector<const char*> queries, std::function<void()> announce);
    Session(const Session&) = delete;
    Session& operator=(const Session&) = delete;
    ~Session();

    /// oFono asks for one service after another, each from the callback of the last. One reading answers all of them,
    /// and so does one failure: oFono would cache the lot if only the last succeeded.
    /// `classes` are those that were asked for, which xcapd may refuse.
    void read(const std::string& service, int classes, const Shown& shown);

    void change(Call call, Done done);

    /// Of the call that oFono is dispatching: the method, and the property or the dialled code.
    [[nodiscard]] bool isSettingProperty() const;
    [[nodiscard]] std::string subject() const { return firstArgument(request_.get()); }

private:
    struct Reading {
        std::optional<Failure> failure;
        Statuses statuses;
    };
    /// The reply is null after a failure.
    using Answered = std::function<void(const std::optional<Failure>&, DBusMessage* reply)>;

    static DBusHandlerResult watch(DBusConnection*, DBusMessage* message, void* self);
    static void receive(DBusPendingCall* pending, void* self);

    void refresh(const std::shared_ptr<DBusMessage>& reader, std::size_t next);
    void ask(const Call& call, const Answered& answered);
    void send(const Message& message, Answered answered);
    void show(const std::string& service, const Shown& shown);
    Result report(const Failure& failure);
    void succeed(Reading reading, Done done);
    void doubt(const Failure& failure, Done done);

    const char* interface_;
    std::vector<const char*> queries_;
    std::function<void()> announce_;
    unsigned announcement_ = 0;
    std::string modem_;
    bool hasRead_ = false;  ///< oFono may have a cache
    bool outdated_ = false; ///< xcapd has told of a change since

    Message request_;
    std::vector<Message> readers_; ///< the calls of GetProperties that wait for the reading

    std::map<DBusPendingCall*, Answered> pending_; ///< Sailfish's fork may start a change during a read
    std::optional<Reading> reading_;               ///< only while oFono's callback runs
};

} // namespace plugin
