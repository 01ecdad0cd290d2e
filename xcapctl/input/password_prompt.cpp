#include "input/password_prompt.hpp"

#include "failure.hpp"

#include <csignal>
#include <cstdio>
#include <fmt/format.h>
#include <termios.h>
#include <unistd.h>

namespace xcapctl {
namespace {

/// Turns echo off on standard input, and on again even after Ctrl-C.
class HiddenInput {
public:
    HiddenInput() : active_(tcgetattr(STDIN_FILENO, &original) == 0) {
        if (active_) {
            previous_ = std::signal(SIGINT, restoreAndDie);
            auto hidden = original;
            hidden.c_lflag = (hidden.c_lflag & ~tcflag_t{ECHO}) | tcflag_t{ECHONL};
            tcsetattr(STDIN_FILENO, TCSANOW, &hidden);
        }
    }

    ~HiddenInput() {
        if (active_) {
            tcsetattr(STDIN_FILENO, TCSANOW, &original);
            std::signal(SIGINT, previous_);
        }
    }

    HiddenInput(const HiddenInput&) = delete;
    HiddenInput& operator=(const HiddenInput&) = delete;

    [[nodiscard]] bool onTerminal() const { return active_; }

private:
    static void restoreAndDie(int signal) {
        tcsetattr(STDIN_FILENO, TCSANOW, &original);
        std::signal(signal, SIG_DFL);
        std::raise(signal);
    }

    static inline termios original{};
    bool active_;
    void (*previous_)(int) = SIG_DFL;
};

} // namespace

std::string readSecret(std::string_view what) {
    constexpr std::size_t longest = 1024;
    const HiddenInput input;
    if (input.onTerminal()) {
        std::fputs(fmt::format("Enter {}: ", what).c_str(), stderr);
    }
    std::string secret;
    for (int byte = std::getchar(); byte != EOF && byte != '\n'; byte = std::getchar()) {
        if (secret.size() == longest) {
            throwUsage(fmt::format("{} on standard input is longer than {} bytes", what, longest));
        }
        secret += static_cast<char>(byte);
    }
    if (secret.ends_with('\r')) {
        secret.pop_back();
    }
    if (secret.empty()) {
        throwUsage(fmt::format("{} is missing from standard input", what));
    }
    return secret;
}

} // namespace xcapctl
