#pragma once

#include <optional>
#include <string>

namespace modemd {

/// What we hold in a modem. It is also kept in a file, so that the next instance can give it back after a crash.
class Holding {
public:
    /// Zero stands for none, or not known.
    struct Numbers {
        unsigned channel = 0;
        unsigned client = 0;
        unsigned slot = 0;
        std::string session; ///< of AT+CCHO
        std::string aid;     ///< of MBIM: what was selected, in hexadecimal
        bool operator==(const Numbers&) const = default;
    };

    explicit Holding(const std::string& key, const std::string& folder = "/run/xcap-modemd");

    /// `life` changes when the modem restarts. What was held in another life is forgotten, as its numbers may be
    /// someone else's by now. False if the life is not the one of the last call.
    bool enter(const std::string& life);
    [[nodiscard]] const std::optional<Numbers>& get() const { return numbers_; }
    void set(const Numbers& numbers);
    void clear();

private:
    std::string folder_;
    std::string path_;
    std::string life_;
    std::optional<Numbers> numbers_;
};

/// The life of a device node, which the kernel makes anew for each plug. Throws where there is none.
std::string lifeOfPort(const std::string& device);

} // namespace modemd
