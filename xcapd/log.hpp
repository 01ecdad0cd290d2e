#pragma once

#include <atomic>
#include <string_view>

namespace xcapd {

/// The values are syslog's.
enum class Priority { Error = 3, Warning = 4, Info = 6, Debug = 7 };

/// Writes lines to standard error or, if that is discarded, to syslog. Any thread may use it.
class Log {
public:
    explicit Log(bool verbose);

    [[nodiscard]] bool verbose() const { return verbose_; }
    void showIdentities(bool show) { showIdentities_ = show; }

    /// About the daemon itself.
    void write(Priority priority, std::string_view message) const;

    /// About a call. `detail` may quote the card or the network, so identities are masked in it.
    void write(Priority priority, std::string_view subject, std::string_view detail) const;

private:
    bool verbose_;
    std::atomic<bool> showIdentities_ = false;
    bool journal_;
    bool syslog_;
};

} // namespace xcapd
