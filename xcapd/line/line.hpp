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

    Line(const LineConfiguration& configuration, const Shared& shared);

    /// Null for none.
    void setObserver(Observer* observer) { observer_ = observer; }

    void submit(Request request);

    [[nodiscard]] const std::string& name() const { return name_; }
    /// As the last call left it.
    [[nodiscard]] const xcapclient::LineInfo& info() const { return info_; }

    /// While it is paused, it takes calls and starts none.
    void setPaused(bool paused) { queue_.setPaused(paused); }

    /// Fails the calls that have not started, and all later ones, with `reason`. Cancels the running call, which goes
    /// on if it has begun to write. Then releases the bearer, and has the loop run `whenEnded`. It does not wait, and
    /// does nothing the second time.
    void close(const Failure& reason, EventLoop::Task whenEnded);
    /// From then on no worker, task, timer or reply refers to the line, and it may be destroyed.
    [[nodiscard]] bool ended() const { return ended_; }

private:
    struct Pending;

    void enqueue(const std::shared_ptr<Pending>& pending, const Access::Verdict& verdict);
    void finish(const Pending& pending, const std::optional<Failure>& failure) const;
    [[nodiscard]] xcapclient::TraceSink traceSink(const Request& request) const;
    [[nodiscard]] xcapclient::Settings settingsFor(const LineConfiguration& configuration);
    void afterWork();
    void end();

    std::string name_;
    std::chrono::seconds defaultTimeout_;
    Shared shared_;
    Observer* observer_ = nullptr;
    std::shared_ptr<BusBearerAgent> bearer_;
    std::optional<Failure> closed_;
    EventLoop::Task whenEnded_;
    bool ended_ = false;
    xcapclient::Client client_;
    xcapclient::LineInfo info_;
    Queue queue_; ///< last, so that its worker has ended before the client goes
};

} // namespace xcapd
