#pragma once

#include "common/descriptor.hpp"

#include <cstdint>
#include <optional>
#include <string>

namespace xcapsim {

/// TS 33.102 6.3.7: SQN has 48 bits.
constexpr std::uint64_t sqnLimit = std::uint64_t{1} << 48;

/// What the network knows of a subscriber beyond the subscriber file.
struct KeptState {
    std::optional<std::uint64_t> sqn;    ///< of the last challenge
    bool changed = false;                ///< the document is no longer the starting one
    std::optional<std::string> document; ///< if changed; nothing once it has been deleted
};

/// `--state-dir`: a file IMSI.json for each subscriber, which is only ever replaced whole.
class StateDir {
public:
    /// Makes the directory, and holds it against another xcapsim. Throws std::runtime_error.
    explicit StateDir(std::string path);

    /// Throws UsageError for a file that it cannot read or does not understand.
    KeptState read(const std::string& imsi) const;
    /// Returns when the state is on the disk. Throws std::system_error.
    void write(const std::string& imsi, const KeptState& state) const;

private:
    std::string fileOf(const std::string& imsi) const { return path_ + '/' + imsi + ".json"; }

    std::string path_;
    Descriptor directory_;
};

} // namespace xcapsim
