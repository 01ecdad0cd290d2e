#include "output/progress.hpp"

#include "text/text.hpp"

#include <cstdio>
#include <fmt/format.h>
#include <unistd.h>

namespace xcapctl {

bool Progress::isVisible() {
    return isatty(STDERR_FILENO) == 1;
}

long long Progress::elapsedMilliseconds() const {
    return std::chrono::duration_cast<std::chrono::milliseconds>(std::chrono::steady_clock::now() - start_).count();
}

int Progress::update() {
    if (!isVisible()) {
        return -1;
    }
    const auto elapsed = elapsedMilliseconds();
    if (elapsed / 1000 > secondsShown_) {
        secondsShown_ = elapsed / 1000;
        const auto hint = fmt::format("\rWaiting for the card or the network ({} s)", secondsShown_);
        hintWidth_ = hint.size();
        std::fputs(hint.c_str(), stderr);
    }
    return static_cast<int>(1000 - elapsed % 1000);
}

void Progress::clearHint() {
    if (hintWidth_ > 0) {
        std::fprintf(stderr, "\r%*s\r", static_cast<int>(hintWidth_), "");
        hintWidth_ = 0;
    }
}

void Progress::trace(std::string_view layer, std::string_view text) {
    using xcapclient::text::printable;
    clearHint();
    const auto elapsed = elapsedMilliseconds();
    for (const auto line : xcapclient::text::split(text, '\n')) {
        const auto row =
            fmt::format("{:3}.{:03} {:6} {}\n", elapsed / 1000, elapsed % 1000, printable(layer), printable(line));
        std::fputs(row.c_str(), stderr);
    }
}

} // namespace xcapctl
