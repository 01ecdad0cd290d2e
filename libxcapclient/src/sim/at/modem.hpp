#pragma once

#include "sim/at/port.hpp"
#include "sim/at/reply.hpp"

#include <functional>
#include <memory>
#include <thread>

namespace xcapclient::sim::at {

struct Request {
    std::string head; ///< the command as traced
    Secret tail;      ///< the rest of its line: an APDU or a PIN

    /// Whether an OK is this command's. Left out: any is.
    std::function<bool(const Reply&)> recognises;
    /// For a reply that comes after we gave up: the command that closes what this one opened.
    std::function<std::optional<std::string>(const Reply&)> undo;
    bool needsCause = true; ///< whether a plain ERROR is worth asking again for, after numberErrors()
};

/// A request whose reply has a line that starts with `name`.
Request expecting(std::string_view name, std::string head, Secret tail = {});

inline Request stateRequest() {
    return expecting("+CPIN", "AT+CPIN?");
}

/// The dialogue on an AT port: one command at a time, each matched with its own reply, whatever else is said.
class Modem {
public:
    explicit Modem(PortAddress address) : address_(std::move(address)) {}

    /// Takes the port, gets in step with the modem, and waits while its card is busy. Returns Ok or PinNeeded, or
    /// Error where the modem does not say. Throws where there is no card to talk to.
    Result connect(const Context& context);
    /// Takes the port, unless it has it. Where all was well when we left, the first request goes out at once, and the
    /// rest of connect() follows only if that gets no good answer. This, or that request, throws PinNeeded.
    void resume(const Context& context);
    /// Sends what `giveBack` releases, and what was still to be given back, and leaves the port. On a serial port, it
    /// returns as soon as the first command is out.
    void leave(const std::function<void()>& giveBack, const Context& context) noexcept;
    /// Waits until the port has been left.
    void finish() noexcept { leaver_ = {}; }

    /// The wait and result of connect(), on a port that is already taken.
    Result cardState(const Context& context);

    /// TS 27.007 9.1: without +CMEE, a busy card and a missing one are both a plain ERROR. It is sent once, when a
    /// cause is needed or while nothing waits for the modem.
    void numberErrors(const Context& context);
    /// The same, as a release().
    void numberErrorsLater(const Context& context) noexcept;

    /// Sends the command once.
    Reply ask(const Request& request, const Context& context);
    /// The same for a command to the card: it waits while that is busy, and throws where it is gone or locked.
    Reply askCard(const Request& request, const Context& context);

    /// Sends a command that gives something back. If the modem cannot take it now, it is sent on the next connection.
    void release(std::string command, const Context& context) noexcept;

    [[nodiscard]] const std::string& place() const { return address_.place; }
    [[nodiscard]] bool isLent() const { return static_cast<bool>(address_.lent); }

private:
    enum class State {
        Idle,     ///< a command can go out
        Resumed,  ///< the same, but there has been no greeting, so the first reply must show that all is well
        Awaiting, ///< a command is out, and its reply is not in. That outlasts the connection
        Leaving,  ///< releases are only collected, for leave() to send
    };

    void takePort(const Context& context);
    Result greet(const Context& context);
    void requireUnlocked(const Context& context);
    Reply exchange(const Request& request, const Context& context);
    void finishLeaving(const Context& context) noexcept;
    void tidy(const Context& context) noexcept;
    void disconnect() noexcept;
    Reply getInStep(const Context& context);
    Result settle(Reply state, const Context& context);
    void send(const Request& request, const Context& context);
    std::optional<Reply> receive(const Context& context);
    void discard(const Reply& stale);
    void releaseAll(const Context& context);
    void pauseWhileBusy(const Context& context) const;
    void throwIfUnusable(Result state) const;
    [[noreturn]] void silent(const Request& request) const;

    PortAddress address_;
    std::unique_ptr<Port> port_;
    State state_ = State::Idle;
    Reply partial_;
    decltype(Request::undo) undo_;
    std::vector<std::string> releases_;
    bool numbersErrors_ = false; ///< +CMEE has been sent
    bool cardWasUsable_ = false; ///< when the modem was last asked
    std::jthread leaver_;        ///< while it runs, it alone uses the other members
};

} // namespace xcapclient::sim::at
