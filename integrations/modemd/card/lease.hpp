#pragma once

#include <optional>
#include <string>

namespace modemd {

/// What we hold in a modem. It is also kept in a file, so that the next instance can give it back after a crash.
class ChannelLease {
public:
    /// Zero stands for none, or not known.
    struct Numbers {
        unsigned channel = 0;
        unsigned client = 0; ///< of QMI; with AT, 1 for Telit's lock
        unsigned slot = 0;
        std::string session; ///< of AT+CCHO
        std::string aid;     ///< of MBIM: what was selected, in hexadecimal
        bool operator==(const Numbers&) const = default;
    };

    explicit ChannelLease(const std::string& key, const std::string& folder = "/run/xcap-modemd");

    /// `modemRun` changes when the modem restarts or is replugged. What was held before that is forgotten, as its
    /// numbers may be someone else's by now. False at the first call, and if it has changed since the last.
    bool bindTo(const std::string& modemRun);
    [[nodiscard]] const std::optional<Numbers>& get() const { return numbers_; }
    [[nodiscard]] Numbers numbers() const { return numbers_.value_or(Numbers{}); }
    void set(const Numbers& numbers);
    void clear();

private:
    std::string folder_;
    std::string path_;
    std::string modemRun_;
    std::optional<Numbers> numbers_;
};

/// Changes with each plug, for which the kernel makes the device node anew. Throws where there is none.
std::string plugIdOf(const std::string& device);

} // namespace modemd
