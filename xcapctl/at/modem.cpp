#include "at/modem.hpp"

#include "output/terminal.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <fmt/format.h>
#include <poll.h>
#include <sys/stat.h>
#include <termios.h>
#include <thread>
#include <utility>

namespace xcapctl::at {
namespace {

using std::chrono::milliseconds;

constexpr milliseconds greetingPatience{2000};
constexpr milliseconds nextResultPatience{300}; ///< for the true result to follow one that may be stale
constexpr milliseconds restOfLinePatience{200};
constexpr milliseconds holderPause{20};
constexpr milliseconds awayPause{250};
constexpr std::string_view escape = "\x1b"; ///< leaves the prompt without sending (TS 27.005 3.5.1)

struct Unlock {
    os::SerialPort& port;
    ~Unlock() { port.unlock(); }
};

/// Late parts of a command that we or xcapd gave up. An echo may hold a PIN, and the card's answer keys.
bool isLeftover(const ModemLine& line) {
    constexpr std::array<std::string_view, 7> starts{"AT+", "+CMEE:", "+CSIM:", "+CGLA:", "+CRSM:", "+CRLA:", "+CCHO:"};
    return line.isFinal() || line.kind == ModemLine::Kind::Prompt ||
           std::ranges::any_of(starts, [&line](std::string_view start) { return line.startsWith(start); });
}

bool isSameDevice(int one, int other) {
    struct stat first {};
    struct stat second {};
    return fstat(one, &first) == 0 && fstat(other, &second) == 0 && S_ISCHR(second.st_mode) &&
           first.st_rdev == second.st_rdev;
}

} // namespace

Modem::Modem(std::string path, std::chrono::seconds patience, Port& port)
    : path_(std::move(path)), patience_(patience), port_(port) {
    try {
        reopen();
    } catch (const Failure& failure) {
        throwUsage(failure.what());
    }
    if (isSameDevice(serial_.descriptor(), port_.commandTerminal())) {
        throwUsage(fmt::format("{} is where the commands come from; --pass takes the modem's port", path_));
    }
}

ModemLine Modem::run(const ModemCommand& command, const Dialogue& dialogue) {
    std::ranges::for_each(std::exchange(pending_, {}), dialogue.hear);
    lock();
    const Unlock unlock{serial_};
    greet(dialogue);
    inStep_ = false;
    sent_ = "AT" + command.text;
    write(sent_ + '\r');
    auto result = awaitResult(command, dialogue);
    inStep_ = true;
    pending_ = takeUnsolicited(); // what has been read with the result would else wait for the modem's next word
    return result;
}

void Modem::lock() {
    reopen();
    const auto deadline = Clock::now() + patience_;
    while (!serial_.tryLock()) {
        if (Clock::now() >= deadline) {
            throw Failure("NoModem", fmt::format("the modem's port {} is in use by another program", path_));
        }
        std::this_thread::sleep_for(holderPause);
    }
}

/// Before each command, since the modem may have restarted, or been used by xcapd. A modem answers in order, so any
/// result before the answer to +CMEE? is stale. The second try is for one that was asleep, or left at a prompt.
void Modem::greet(const Dialogue& dialogue) {
    const auto greeting = fmt::format("ATE0Q0V1+CMEE={};+CMEE?", dialogue.errorsInWords ? 2 : 1);
    for (const auto before : {std::string_view(), escape}) {
        const bool wasInStep = std::exchange(inStep_, false);
        write(fmt::format("{}{}\r", before, greeting));
        const auto limit = Clock::now() + greetingPatience;
        auto deadline = limit;
        bool recognised = false;
        while (const auto line = next(deadline)) {
            recognised = recognised || line->startsWith("+CMEE:");
            if (!isLeftover(*line) && !line->startsWith(greeting)) {
                dialogue.hear(*line);
            } else if (line->isFinal() && (recognised || line->text != "OK")) { // an error: it may lack +CMEE
                inStep_ = true;
                if (recognised && wasInStep) {
                    return;
                }
                deadline = std::min(Clock::now(), limit) + nextResultPatience;
            }
        }
        if (inStep_) {
            return;
        }
    }
    throw Failure("NoModem", fmt::format("the modem on {} does not answer; check that it is on, that this is an AT "
                                         "port, and that no other program reads it",
                                         path_));
}

ModemLine Modem::awaitResult(const ModemCommand& command, const Dialogue& dialogue) {
    enum class Text { NotAsked, Typing, Sent };
    auto state = Text::NotAsked;
    auto deadline = Clock::now() + patience_;
    const auto type = [&](std::string_view more) {
        const auto text = dialogue.takeText(more);
        write(text);
        state = text.find_first_of(endsOfText) == std::string::npos ? Text::Typing : Text::Sent;
        deadline = Clock::now() + patience_;
    };
    while (Clock::now() < deadline) {
        const auto line = next(deadline, state == Text::Typing ? port_.input() : -1);
        if (line && (line->isFinal() || (command.dials && line->endsDialling()))) {
            return *line;
        }
        if (line) {
            dialogue.hear(*line);
            if (line->kind == ModemLine::Kind::Prompt && state == Text::NotAsked) {
                type({});
            }
        } else if (Clock::now() < deadline) {
            const auto more = port_.read();
            if (more.empty()) {
                break;
            }
            type(more);
        }
    }
    if (state == Text::Typing) {
        write(escape);
        throw Failure("Failed", "the text after the modem's prompt was not ended with Ctrl-Z, so it is cancelled");
    }
    throw Failure("Unconfirmed",
                  fmt::format("the modem on {} gave no result in {} s; it may still carry the command out", path_,
                              patience_.count()));
}

/// Without the command's echo, which some modems give even under E0.
std::optional<ModemLine> Modem::next(Clock::time_point deadline, int other) {
    while (auto line = read(deadline, other)) {
        line->blanks += std::exchange(afterEcho_, false) ? 1U : 0U;
        if (line->kind != ModemLine::Kind::Text || !text::equalsIgnoringCase(line->text, sent_)) {
            return line;
        }
        afterEcho_ = true;
    }
    return std::nullopt;
}

/// The port is given back before the lines are handed on, since the test system may be slow to take them.
std::vector<ModemLine> Modem::takeUnsolicited() {
    const Unlock unlock{serial_};
    std::vector<ModemLine> lines;
    const auto deadline = Clock::now() + restOfLinePatience;
    try {
        while (auto line = lines_.midway() || serial_.hasInput() ? next(deadline) : std::nullopt) {
            if (!isLeftover(*line)) {
                lines.push_back(std::move(*line));
            }
        }
    } catch (const Failure& failure) {
        printError(failure.what());
    }
    return lines;
}

void Modem::relayUntil(int other, const Listener& listener) {
    bool heldByAnother = false;
    while (true) {
        std::ranges::for_each(std::exchange(pending_, {}), listener);
        const bool away = serial_.descriptor() < 0;
        const auto pause = away ? awayPause : (heldByAnother ? holderPause : milliseconds(-1));
        std::array<pollfd, 2> sources{{{heldByAnother ? -1 : serial_.descriptor(), POLLIN, 0}, {other, POLLIN, 0}}};
        poll(sources.data(), sources.size(), static_cast<int>(pause.count()));
        heldByAnother = sources[0].revents != 0 && !serial_.tryLock();
        if (sources[0].revents != 0 && !heldByAnother) {
            std::ranges::for_each(takeUnsolicited(), listener);
        }
        if (sources[1].revents != 0) {
            return;
        }
        try {
            if (away) {
                reopen();
            }
        } catch (const Failure&) { // the next command says so
        }
    }
}

/// Does nothing if it is open.
void Modem::reopen() {
    if (serial_) {
        return;
    }
    serial_ = os::SerialPort(path_);
    if (!serial_ && errno == ENOTTY) {
        throw Failure("NoModem", fmt::format("{} is not a serial device; --pass takes a modem's AT port", path_));
    }
    if (!serial_) {
        throw Failure("NoModem", fmt::format("cannot open the modem's port {}: {}", path_, std::strerror(errno)));
    }
    if (serial_.tryLock()) { // at once, since a terminal that is not raw echoes the modem's reports back to it
        serial_.unlock();
    }
}

void Modem::write(std::string_view bytes) {
    constexpr int patienceMilliseconds = 2000;
    while (!bytes.empty()) {
        if (!serial_.write(bytes)) {
            lose();
        }
        pollfd writable{serial_.descriptor(), POLLOUT, 0};
        if (!bytes.empty() && poll(&writable, 1, patienceMilliseconds) == 0) {
            tcflush(serial_.descriptor(), TCOFLUSH);
            throw Failure("NoModem", fmt::format("the modem on {} takes no input; check its flow control", path_));
        }
    }
}

/// None at the deadline, or as soon as `other` can be read.
std::optional<ModemLine> Modem::read(Clock::time_point deadline, int other) {
    while (true) {
        if (auto line = lines_.take()) {
            return line;
        }
        const auto left = std::chrono::ceil<std::chrono::milliseconds>(deadline - Clock::now()).count();
        std::array<pollfd, 2> sources{{{serial_.descriptor(), POLLIN, 0}, {other, POLLIN, 0}}};
        if (left <= 0 || poll(sources.data(), sources.size(), static_cast<int>(left)) == 0 ||
            (sources[0].revents == 0 && sources[1].revents != 0)) {
            return std::nullopt;
        }
        std::array<char, 4096> buffer{};
        const auto piece = serial_.read(buffer);
        if (!piece) {
            lose();
        }
        lines_.add(*piece);
    }
}

/// While it is held open, a modem that restarts cannot have its old name back.
void Modem::lose() {
    serial_ = {};
    lines_ = {};
    throw Failure("NoModem", fmt::format("the modem's port {} has gone; it is opened again when it is back", path_));
}

} // namespace xcapctl::at
