#pragma once

#include "access/access.hpp"
#include "agents/agents.hpp"
#include "bus/caller_watch.hpp"
#include "bus/decode_options.hpp"
#include "config/daemon_configuration.hpp"
#include "line/queue.hpp"
#include "log.hpp"

#include <xcapclient/client.hpp>

namespace xcapd {

/// What all lines share.
struct Shared {
    sdbus::IConnection& connection;
    EventLoop& loop;
    Access& access;
    CallerWatch& callers;
    const Log& log;
};

/// A method call whose arguments have been checked.
struct Request {
    Caller caller;
    Privilege privilege = Privilege::Admin;
    std::string title;    ///< for the log, such as "activate cfu"
    bool changes = false; ///< its success is logged even without --verbose
    CallOptions options;
    /// On the worker. It must not touch the bus.
    std::function<void(xcapclient::Client&, const xcapclient::Call&)> work;
    /// On the bus thread, once.
    std::function<void(const std::optional<Failure>&)> reply;
};

/// One subscription. It takes each request past the access check and through the queue to the library's client.
class Line {
public:
    /// Told on the bus thread, before the reply of the call concerned.
    class Observer {
    public:
        virtual void infoChanged(const xcapclient::LineInfo& before) = 0;
        virtual void traced(const Caller& caller, const std::string& layer, const std::string& text) = 0;

    protected:
        ~Observer() = default;
    };

    Line(const LineConfiguration& configuration, const Shared& shared, Observer& observer);

    void submit(Request request);

    [[nodiscard]] const std::string& name() const { return name_; }
    /// As the last call left it.
    [[nodiscard]] const xcapclient::LineInfo& info() const { return info_; }

    /// Ends its calls, then releases the bearer. The loop must turn until the line is idle.
    void close();
    [[nodiscard]] bool idle() const;

private:
    struct Pending;

    void enqueue(const std::shared_ptr<Pending>& pending, const Access::Verdict& verdict);
    void finish(const Pending& pending, const std::optional<Failure>& failure) const;
    [[nodiscard]] xcapclient::TraceSink traceSink(const Request& request) const;
    [[nodiscard]] xcapclient::Settings withAgents(const LineConfiguration& configuration);
    void afterWork();

    std::string name_;
    std::chrono::seconds defaultTimeout_;
    Shared shared_;
    Observer& observer_;
    std::shared_ptr<BusBearerAgent> bearer_;
    bool closed_ = false;
    xcapclient::Client client_;
    xcapclient::LineInfo info_;
    Queue queue_; ///< last, so that its worker has ended before the client goes
};

} // namespace xcapd
