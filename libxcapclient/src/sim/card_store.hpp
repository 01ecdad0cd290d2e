#pragma once

#include "base/state_file.hpp"
#include "sim/subscriber.hpp"

namespace xcapclient::sim {

/// What was read from a card. It has identities, and neither a key nor the PIN.
struct StoredCard {
    CardFiles files;
    std::optional<Application> simApp; ///< the setting at that time, which decides what is read
    bool impiFollowsImsi = false;      ///< the private identity is made from the IMSI
    std::optional<bool> needsLe;
};

/// Keeps what was read from a line's last card, so that a restart need not read it all again.
///
/// STATE-DIR/LINE.card has a line with the format's version, lines "KEY VALUE" with the card's files in hex, and "end"
/// with a fingerprint of all that. Unknown keys are passed over.
class CardStore {
public:
    /// An empty `directory` stores nothing.
    CardStore(const std::string& directory, const std::string& line, WarningSink warn = {});

    /// No value where the file is missing or damaged. Another card may be in by now.
    [[nodiscard]] std::optional<StoredCard> load() const;
    /// Writes only what is news. This and the next only warn of a failure.
    void save(const StoredCard& card) const;
    void discard() const;
    /// Throws Failed where the file cannot be removed.
    void clear() const { file_.remove(); }

private:
    StateFile file_;
};

} // namespace xcapclient::sim
