#pragma once

#include "base/state_file.hpp"

#include <functional>
#include <map>
#include <string>

namespace xcapclient {

/// What searches have found for one card. Losing any of it costs only a new search, and none of it is secret.
///
/// It is kept in STATE-DIR/CARD.found: a line with the format's version, a line "KEY VALUE" for each finding, and
/// "end". Keys may be added within a version: those that nobody asks for are kept as they are.
class CardMemory {
public:
    /// `owner` names the card, or the line where there is none. A file that is missing or spoilt holds nothing.
    CardMemory(const std::string& stateDirectory, const std::string& owner, WarningSink warn = {});

    /// Empty where nothing is known. It comes from a file, so the caller checks it.
    [[nodiscard]] std::string recall(std::string_view key) const;
    [[nodiscard]] const std::map<std::string, std::string, std::less<>>& all() const { return findings_; }
    /// Each value is one line, and an empty one is forgotten. The file is written only where there is news.
    void remember(const std::map<std::string, std::string>& findings);
    /// Where the last finding could not be written, sees to it that the one before does not come back. Throws Failed.
    void removeOutdatedFile();
    /// Throws Failed, and forgets nothing, where the file cannot be removed.
    void forget();

private:
    StateFile file_;
    std::map<std::string, std::string, std::less<>> findings_;
    bool fileIsOutdated_ = false;
};

} // namespace xcapclient
