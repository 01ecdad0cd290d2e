#include "at/modem.hpp"

#include "output/terminal.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <array>
#include <fmt/format.h>
#include <poll.h>
#include <sys/stat.h>
#include <thread>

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
    ModemPort& port;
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
    : modem_(std::move(path)), patience_(patience), port_(port) {
    if (isSameDevice(modem_.descriptor(), port_.commandTerminal())) {
        throwUsage(fmt::format("{} is where the commands come from; --pass takes the modem's port", modem_.path()));
    }
}

ModemLine Modem::run(const ModemCommand& command, const Dialogue& dialogue) {
    std::ranges::for_each(std::exchange(pending_, {}), dialogue.hear);
    lock();
    const Unlock unlock{modem_};
    greet(dialogue);
    inStep_ = false;
    sent_ = "AT" + command.text;
    modem_.write(sent_ + '\r');
    auto result = awaitResult(command, dialogue);
    inStep_ = true;
    pending_ = takeUnsolicited(); // what has been read with the result would else wait for the modem's next word
    return result;
}

void Modem::lock() {
    modem_.reopen();
    const auto deadline = Clock::now() + patience_;
    while (!modem_.tryLock()) {
        if (Clock::now() >= deadline) {
            throw Failure("NoModem", fmt::format("the modem's port {} is in use by another program", modem_.path()));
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
        modem_.write(fmt::format("{}{}\r", before, greeting));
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
                                         modem_.path()));
}

ModemLine Modem::awaitResult(const ModemCommand& command, const Dialogue& dialogue) {
    enum class Text { NotAsked, Typing, Sent };
    auto state = Text::NotAsked;
    auto deadline = Clock::now() + patience_;
    const auto type = [&](std::string_view more) {
        const auto text = dialogue.takeText(more);
        modem_.write(text);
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
        modem_.write(escape);
        throw Failure("Failed", "the text after the modem's prompt was not ended with Ctrl-Z, so it is cancelled");
    }
    throw Failure("Unconfirmed",
                  fmt::format("the modem on {} gave no result in {} s; it may still carry the command out",
                              modem_.path(), patience_.count()));
}

/// Without the command's echo, which some modems give even under E0.
std::optional<ModemLine> Modem::next(Clock::time_point deadline, int other) {
    while (auto line = modem_.read(deadline, other)) {
        line->blanks += std::exchange(afterEcho_, false) ? 1U : 0U;
        if (line->kind != ModemLine::Kind::Text || !xcapclient::text::equalsIgnoringCase(line->text, sent_)) {
            return line;
        }
        afterEcho_ = true;
    }
    return std::nullopt;
}

/// The port is given back before the lines are handed on, since the test system may be slow to take them.
std::vector<ModemLine> Modem::takeUnsolicited() {
    const Unlock unlock{modem_};
    std::vector<ModemLine> lines;
    const auto deadline = Clock::now() + restOfLinePatience;
    try {
        while (auto line = modem_.hasMore() ? next(deadline) : std::nullopt) {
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
        const bool away = modem_.descriptor() < 0;
        const auto pause = away ? awayPause : (heldByAnother ? holderPause : milliseconds(-1));
        std::array<pollfd, 2> sources{{{heldByAnother ? -1 : modem_.descriptor(), POLLIN, 0}, {other, POLLIN, 0}}};
        poll(sources.data(), sources.size(), static_cast<int>(pause.count()));
        heldByAnother = sources[0].revents != 0 && !modem_.tryLock();
        if (sources[0].revents != 0 && !heldByAnother) {
            std::ranges::for_each(takeUnsolicited(), listener);
        }
        if (sources[1].revents != 0) {
            return;
        }
        try {
            if (away) {
                modem_.reopen();
            }
        } catch (const Failure&) { // the next command says so
        }
    }
}

} // namespace xcapctl::at
