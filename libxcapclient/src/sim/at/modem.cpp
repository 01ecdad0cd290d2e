#include "sim/at/modem.hpp"

#include "sim/apdu.hpp"
#include "sim/transport.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <unistd.h>
#include <utility>

namespace xcapclient::sim::at {
namespace {

constexpr Context::Duration busyPause{100};
constexpr Context::Duration greetingPatience{3000}; ///< a modem that was asleep may miss the first command
constexpr Context::Duration nextReplyPatience{150}; ///< for the true reply to follow one that may be stale
constexpr Context::Duration lateReplyPatience{1000};
constexpr Context::Duration leftoverPatience{20};
constexpr std::size_t mostLines = 64;
constexpr unsigned mostBusyReleases = 3; ///< what is left then waits for the next occasion
constexpr const char* numberingErrors = "AT+CMEE=1";

bool isBusy(const Reply& reply) {
    const auto response = parseApdu(reply, "+CSIM");
    return reply.result == Result::CardBusy || (response && statusOf(*response) == Status::ToolkitBusy);
}

} // namespace

Request expecting(std::string_view name, std::string head, Secret tail) {
    return {std::move(head), std::move(tail), [name](const Reply& reply) { return reply.value(name).has_value(); }};
}

Result Modem::connect(const Context& context) {
    takePort(context);
    const auto state = greet(context);
    numberErrors(context);
    return state;
}

void Modem::resume(const Context& context) {
    finish();
    if (port_) {
        return;
    }
    takePort(context);
    if (cardWasUsable_ && state_ == State::Idle && releases_.empty() && !port_->hasInput()) {
        state_ = State::Resumed;
    } else {
        requireUnlocked(context);
    }
}

void Modem::takePort(const Context& context) {
    finish();
    try {
        port_ = std::make_unique<Port>(address_, context);
    } catch (const Error&) {
        if (::access(address_.device.c_str(), F_OK) != 0) { // it will come back with its channels closed
            releases_.clear();
            undo_ = nullptr;
            state_ = State::Idle;
        }
        cardWasUsable_ = false;
        throw;
    }
}

Result Modem::greet(const Context& context) {
    cardWasUsable_ = false;
    auto state = getInStep(context);
    if (state.resultLine == "ERROR") { // also after the modem has restarted
        numbersErrors_ = false;
        numberErrors(context);
        state = exchange(stateRequest(), context);
    }
    const auto result = settle(std::move(state), context);
    releaseAll(context);
    cardWasUsable_ = result != Result::PinNeeded;
    return result;
}

void Modem::numberErrors(const Context& context) {
    if (!numbersErrors_) {
        exchange({numberingErrors}, context);
        numbersErrors_ = true;
    }
}

void Modem::numberErrorsLater(const Context& context) noexcept {
    if (port_ && state_ != State::Awaiting && !std::exchange(numbersErrors_, true)) {
        release(numberingErrors, context);
    }
}

void Modem::requireUnlocked(const Context& context) {
    if (greet(context) == Result::PinNeeded) {
        throw PinNeeded(place());
    }
}

void Modem::leave(const std::function<void()>& giveBack, const Context& context) noexcept {
    finish();
    const bool awaiting = state_ == State::Awaiting;
    state_ = awaiting ? State::Awaiting : State::Leaving;
    giveBack();
    state_ = awaiting ? State::Awaiting : State::Idle;
    try {
        if (port_ && !awaiting && !releases_.empty() && !isLent()) { // an agent is called on the call's thread only
            send({releases_.front()}, context);
            // The trace belongs to the call's thread.
            leaver_ = std::jthread([this, untraced = Context(context.remaining())] { finishLeaving(untraced); });
            return;
        }
    } catch (const std::exception& error) {
        context.trace("at", error.what());
    }
    tidy(context);
    disconnect();
}

void Modem::finishLeaving(const Context& context) noexcept {
    try {
        const auto reply = receive(context);
        if (reply && reply->resultLine == "ERROR" && std::ranges::count(releases_, numberingErrors) != 0) {
            std::ranges::rotate(releases_, releases_.begin() + 1); // the card may have been busy
        } else if (!reply || !isBusy(*reply)) {
            releases_.erase(releases_.begin());
        }
        tidy(context);
    } catch (const Error&) {
        cardWasUsable_ = false;
    }
    disconnect();
}

void Modem::disconnect() noexcept {
    port_.reset();
    partial_ = {};
}

Result Modem::cardState(const Context& context) {
    return settle(ask(stateRequest(), context), context);
}

Result Modem::settle(Reply state, const Context& context) {
    while (parseCardState(state) == Result::CardBusy) {
        pauseWhileBusy(context);
        state = ask(stateRequest(), context);
    }
    const auto result = parseCardState(state);
    if (result == Result::CardFailure) {
        throw fault(place(), fmt::format("there is no usable card in the modem ({}); reseat or replace it",
                                         text::excerpt(state.resultLine)));
    }
    throwIfUnusable(result);
    return result;
}

/// The reply to a command that we, or whoever had the port before, gave up on may still come. A modem answers in
/// order, so whatever comes before the answer to +CPIN? is stale.
Reply Modem::getInStep(const Context& context) {
    const auto leftovers = context.within(lateReplyPatience);
    while (port_->hasInput() && !leftovers.expired()) {
        const auto stale = receive(leftovers.within(leftoverPatience));
        if (!stale) {
            break;
        }
        discard(*stale);
    }
    const auto patience = state_ == State::Awaiting ? lateReplyPatience : nextReplyPatience;
    const auto request = stateRequest();
    std::optional<Reply> reply;
    while (!reply) {
        send(request, context);
        reply = receive(context.within(greetingPatience));
    }
    while (!reply->ok() || !request.recognises(*reply)) {
        auto next = receive(context.within(patience));
        discard(*reply);
        if (!next) {
            break;
        }
        reply = std::move(next);
    }
    undo_ = nullptr;
    return *reply;
}

Reply Modem::ask(const Request& request, const Context& context) {
    // A connection's first request is harmless to repeat. What it may have opened, getInStep() sees and closes.
    if (state_ == State::Resumed) {
        state_ = State::Idle;
        cardWasUsable_ = false;
        send(request, context);
        undo_ = request.undo;
        const auto reply = receive(context.within(greetingPatience));
        if (reply && reply->ok() && request.recognises && request.recognises(*reply)) {
            cardWasUsable_ = true;
            undo_ = nullptr;
            return *reply;
        }
        requireUnlocked(context);
    }
    return exchange(request, context);
}

Reply Modem::exchange(const Request& request, const Context& context) {
    send(request, context);
    undo_ = request.undo;
    auto reply = receive(context);
    if (!reply) {
        silent(request);
    }
    while (reply->ok() && request.recognises && !request.recognises(*reply)) {
        auto next = receive(context.within(lateReplyPatience));
        if (!next) {
            break;
        }
        reply = std::move(next);
    }
    undo_ = nullptr;
    return *reply;
}

Reply Modem::askCard(const Request& request, const Context& context) {
    auto reply = ask(request, context);
    if (reply.resultLine == "ERROR" && request.needsCause && !numbersErrors_) { // so not yet an AUTHENTICATE
        numberErrors(context);
        reply = ask(request, context);
    }
    while (reply.result == Result::CardBusy) { // the command has not reached the card
        pauseWhileBusy(context);
        reply = ask(request, context);
    }
    if (reply.result == Result::PinNeeded) {
        throw PinNeeded(place());
    }
    throwIfUnusable(reply.result);
    return reply;
}

void Modem::release(std::string command, const Context& context) noexcept {
    releases_.push_back(std::move(command));
    if (state_ != State::Awaiting && state_ != State::Leaving) {
        tidy(context);
    }
}

void Modem::tidy(const Context& context) noexcept {
    if (!port_) {
        return;
    }
    try {
        if (state_ == State::Awaiting) {
            // V.250 5.6.1: a character sent now would abort the running command, or be lost.
            const auto late = undo_ || !releases_.empty() ? receive(context) : std::nullopt;
            if (!late) {
                return;
            }
            discard(*late);
        }
        releaseAll(context);
    } catch (const Error& error) {
        context.trace("at", error.what());
    }
}

void Modem::releaseAll(const Context& context) {
    for (unsigned refusals = 0; !releases_.empty() && !context.expired();) {
        const Request request{releases_.front()};
        releases_.erase(releases_.begin());
        // Any other error only says that it was closed already.
        if (isBusy(ask(request, context))) {
            releases_.insert(releases_.begin(), request.head);
            if (++refusals == mostBusyReleases) {
                return;
            }
            context.pause(busyPause);
        }
    }
}

void Modem::send(const Request& request, const Context& context) {
    context.trace("at", fmt::format("> {}{}", request.head, request.tail.empty() ? "" : Secret::mask));
    const auto line = toSecret(fmt::format("{}{}", request.head, request.tail.reveal()));
    if (!port_->writeLine(line.reveal(), context)) {
        silent(request);
    }
    state_ = State::Awaiting;
}

std::optional<Reply> Modem::receive(const Context& context) {
    while (auto line = port_->readLine(context)) {
        if (text::startsWithIgnoringCase(*line, "AT+")) { // an echo
            wipe(*line);
            continue;
        }
        context.trace("at", "< " + masked(*line));
        if (const auto result = parseResult(*line)) {
            state_ = State::Idle;
            partial_.result = *result;
            partial_.resultLine = *line;
            return std::exchange(partial_, {});
        }
        if (partial_.lines.size() == mostLines) {
            partial_.lines.erase(partial_.lines.begin());
        }
        partial_.lines.push_back(toSecret(std::move(*line)));
    }
    return std::nullopt;
}

void Modem::discard(const Reply& stale) {
    if (auto command = undo_ && stale.ok() ? undo_(stale) : std::nullopt) {
        releases_.push_back(std::move(*command));
        undo_ = nullptr;
    }
}

void Modem::pauseWhileBusy(const Context& context) const {
    context.pause(busyPause);
    if (context.expired()) {
        throw fault(place(), "the card stayed busy until the deadline; try again in a moment");
    }
}

void Modem::throwIfUnusable(Result state) const {
    if (state == Result::NoCard) {
        throw fault(place(), "there is no card in the modem; insert one");
    }
    if (state == Result::PukNeeded) {
        throw Locked(place() + ": the card is locked: its PIN is blocked; unblock it with the PUK in a phone or a "
                               "modem manager");
    }
}

void Modem::silent(const Request& request) const {
    throw fault(place(), fmt::format("no answer to {} before the deadline; check that the modem is on, that this is "
                                     "an AT port, and that no other program reads it",
                                     request.head.substr(0, request.head.find('='))));
}

} // namespace xcapclient::sim::at
