#pragma once

#include <chrono>
#include <string_view>

namespace xcapctl {

/// What standard error shows while one call is out: its trace, and on a terminal that we are still waiting.
class Progress {
public:
    Progress() = default;
    Progress(const Progress&) = delete;
    Progress& operator=(const Progress&) = delete;
    ~Progress() { clearHint(); }

    /// Whether anyone would see the hint.
    static bool isVisible();

    /// Shows the hint once it is due. Returns the milliseconds until it changes, or -1.
    int update();
    void trace(std::string_view layer, std::string_view text);

private:
    [[nodiscard]] long long elapsedMilliseconds() const;
    void clearHint();

    std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
    long long secondsShown_ = 0;
    std::size_t hintWidth_ = 0;
};

} // namespace xcapctl
