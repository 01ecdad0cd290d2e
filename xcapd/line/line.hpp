#pragma once

#include "access/access.hpp"
#include "agents/bearers.hpp"
#include "agents/cards.hpp"
#include "alarm.hpp"
#include "bus/caller_watch.hpp"
#include "bus/decode_options.hpp"
#include "config/daemon_configuration.hpp"
#include "line/queue.hpp"

#include <xcapclient/client.hpp>

namespace xcapd {

/// A method call whose arguments have been checked.
struct Request {
    std::string title; ///< for the log, such as "activate cfu"
    Privilege privilege = Privilege::Admin;
    CallOptions options;
    bool changes = false;  ///< its success is logged even without --verbose
    bool showsAll = false; ///< its reply has every status
    bool resets = false;   ///< a bearer that was found is given back after it
    Caller caller;
    /// On the worker. It must not touch the bus.
    std::function<void(xcapclient::Client&, const xcapclient::Call&)> work;
    /// One of these sends the reply, on the bus thread.
    std::function<void()> succeed;
    std::function<void(const Failure&)> fail;
};

/// One subscription. It takes each request past the access check and through the queue to the library's client.
class Line {
public:
    /// Told on the bus thread, before the reply of the call concerned.
    class Observer {
    public:
        virtual void infoChanged() = 0;
        virtual void servicesChanged(std::vector<std::string> names) = 0;
        virtual void traced(const Caller& caller, const std::string& layer, const std::string& text) = 0;

    protected:
        ~Observer() = default;
    };

    Line(const LineConfiguration& configuration, const Shared& shared);

    /// Null for none.
    void setObserver(Observer* observer) { observer_ = observer; }

    void submit(Request request);

    [[nodiscard]] const std::string& name() const { return name_; }
    /// As the last call left it, or the last start or end of a period.
    [[nodiscard]] const xcapclient::LineInfo& info() const { return info_; }

    [[nodiscard]] const CardPlace& place() const { return place_; }
    /// For news that needs no new line.
    void setPlace(const CardPlace& place);

    /// While it is paused, it takes calls and starts none. The first time that it is not, it looks for stored states.
    void setPaused(bool paused);

    /// Fails the calls that have not started, and all later ones, with `reason`. Cancels the running call, which goes
    /// on if it has begun to write, unless the card has gone. Then releases the bearer, and has the loop run
    /// `whenEnded`. It does not wait, and does nothing the second time.
    void close(const Failure& reason, EventLoop::Task whenEnded);
    /// From then on no worker, task, timer or reply refers to the line, and it may be destroyed.
    [[nodiscard]] bool ended() const { return ended_; }

private:
    struct Pending;

    void enqueue(const std::shared_ptr<Pending>& pending, const Access::Verdict& verdict);
    void finish(const Pending& pending, const std::optional<Failure>& failure,
                const xcapclient::Effects& effects = {}) const;
    [[nodiscard]] xcapclient::TraceSink traceSink(const Request& request) const;
    [[nodiscard]] xcapclient::Settings settingsFor(const LineConfiguration& configuration);
    void work(Pending& pending, std::chrono::milliseconds left, bool sameCard);
    void finishWork(const Pending& pending, std::optional<Failure> failure);
    void recall();
    void afterWork();
    void followTime();
    void showInfo();
    void end();

    std::string name_;
    std::chrono::seconds defaultTimeout_;
    const Shared& shared_;
    Observer* observer_ = nullptr;
    CardPlace place_;
    CardDescription description_;
    bool found_;
    std::function<void()> awaitCardClose_;
    std::shared_ptr<BearerLease> bearer_;
    std::optional<Failure> closed_;
    std::stop_source cardGone_; ///< and with it the modem's connections
    EventLoop::Task whenEnded_;
    bool ended_ = false;
    bool recalled_ = false;
    xcapclient::Client client_;
    xcapclient::LineInfo info_;
    Alarm alarm_; ///< set only while a start or an end lies ahead
    Queue queue_; ///< last, so that its worker has ended before the client goes
};

} // namespace xcapd
