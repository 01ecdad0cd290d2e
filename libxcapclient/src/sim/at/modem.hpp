#pragma once

#include "sim/at/reply.hpp"
#include "sim/at/serial_port.hpp"

#include <functional>

namespace xcapclient::sim::at {

struct Request {
    std::string head; ///< the command as traced
    Secret tail;      ///< the rest of its line: an APDU or a PIN

    /// Whether an OK is this command's. Left out: any is.
    std::function<bool(const Reply&)> recognises;
    /// For a reply that comes after we gave up: the command that closes what this one opened.
    std::function<std::optional<std::string>(const Reply&)> undo;
};

/// A request whose reply has a line that starts with `name`.
Request expecting(std::string_view name, std::string head, Secret tail = {});

/// The dialogue on an AT port: one command at a time, each matched with its own reply, whatever else is said.
class Modem {
public:
    explicit Modem(std::string device);

    /// Takes the port, gets in step with the modem, and waits while its card is busy. Returns Ok or PinNeeded, or
    /// Error where the modem does not say. Throws where there is no card to talk to.
    Result connect(const Context& context);
    void disconnect() noexcept;

    /// The same wait and result, on a port that is already taken.
    Result cardState(const Context& context);

    /// Sends the command once.
    Reply ask(const Request& request, const Context& context);
    /// The same for a command to the card: it waits while that is busy, and throws where it is gone or locked.
    Reply askCard(const Request& request, const Context& context);

    /// Sends a command that gives something back. If the modem cannot take it now, it is sent on the next connection.
    void release(std::string command, const Context& context) noexcept;
    /// Sends what is still to be given back.
    void tidy(const Context& context) noexcept;

    [[nodiscard]] const std::string& place() const { return place_; }

private:
    Reply getInStep(const Context& context);
    Result settle(Reply state, const Context& context);
    void send(const Request& request, const Context& context);
    std::optional<Reply> receive(const Context& context);
    void discard(const Reply& stale);
    void releaseAll(const Context& context);
    void pauseWhileBusy(const Context& context) const;
    void throwIfUnusable(Result state) const;
    [[noreturn]] void silent(const Request& request) const;

    std::string device_;
    std::string place_;
    std::optional<SerialPort> port_;
    Reply partial_;
    bool awaiting_ = false; ///< a command is out, and its reply is not in
    std::function<std::optional<std::string>(const Reply&)> undo_;
    std::vector<std::string> releases_;
    bool numbersErrors_ = false;
};

} // namespace xcapclient::sim::at
