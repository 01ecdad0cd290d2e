#include "base/card_memory.hpp"

#include <fmt/format.h>
#include <utility>

namespace xcapclient {

namespace {

constexpr std::string_view foundOpening = "xcapd found 1";

} // namespace

CardMemory::CardMemory(const std::string& stateDirectory, const std::string& owner, WarningSink warn)
    : file_(stateDirectory, owner + ".found", "what was found for the card", std::move(warn)) {
    for (const auto& line : file_.readLines(foundOpening, 16 * std::size_t{1024})) {
        if (const auto space = line.find(' '); space != std::string_view::npos) {
            findings_.emplace(line.substr(0, space), line.substr(space + 1));
        }
    }
}

std::string CardMemory::recall(std::string_view key) const {
    const auto found = findings_.find(key);
    return found == findings_.end() ? "" : found->second;
}

void CardMemory::remember(const std::map<std::string, std::string>& findings) {
    const auto before = findings_;
    for (const auto& [key, value] : findings) {
        findings_[key] = value;
    }
    std::erase_if(findings_, [](const auto& finding) { return finding.second.empty(); });
    if (findings_ == before) {
        return;
    }
    std::string content(foundOpening);
    for (const auto& [name, finding] : findings_) {
        content += fmt::format("\n{} {}", name, finding);
    }
    fileIsOutdated_ = !file_.writeOrWarn(content + "\nend\n");
}

void CardMemory::removeOutdatedFile() {
    if (fileIsOutdated_) {
        file_.remove();
        fileIsOutdated_ = false;
    }
}

void CardMemory::forget() {
    file_.remove();
    findings_.clear();
}

} // namespace xcapclient
