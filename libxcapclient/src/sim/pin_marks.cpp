#include "sim/pin_marks.hpp"

#include "text/text.hpp"

#include <fmt/format.h>
#include <utility>

namespace xcapclient::sim {
namespace {

constexpr std::string_view marksFormat = "xcapd refused-pin 1";
constexpr std::size_t mostMarks = 32;

} // namespace

bool PinMarks::Mark::concerns(const Key& other) const {
    return key.card == anyCard || other.card == anyCard || (key.card == other.card && key.reference == other.reference);
}

PinMarks::PinMarks(const std::string& directory, const std::string& line, WarningSink warn)
    : file_(directory, line + ".refused-pin", "the record of refused PINs", std::move(warn)) {}

std::optional<unsigned> PinMarks::find(const Key& key) {
    load();
    std::optional<unsigned> needed;
    for (const auto& mark : marks_) {
        if (mark.concerns(key)) {
            needed = std::max(needed.value_or(0), mark.attemptsNeeded);
        }
    }
    return needed;
}

bool PinMarks::set(const Key& key, unsigned attemptsNeeded) {
    load();
    std::erase_if(marks_, [&key](const Mark& mark) { return mark.concerns(key); });
    if (marks_.size() >= mostMarks) {
        marks_.erase(marks_.begin());
    }
    marks_.push_back({key, attemptsNeeded});
    return store();
}

void PinMarks::erase(const Key& key) {
    load();
    std::erase_if(marks_, [&key](const Mark& mark) { return mark.concerns(key); });
    static_cast<void>(store()); // a mark that stays only makes us more careful
}

void PinMarks::clear() {
    file_.remove();
    loaded_ = true;
    marks_.clear();
}

void PinMarks::load() {
    if (std::exchange(loaded_, true)) {
        return;
    }
    const auto content = file_.read(4096);
    if (!content) {
        return;
    }
    const auto lines = text::split(text::trim(*content), '\n');
    for (const auto line : std::span(lines).subspan(1)) {
        const auto fields = text::split(line, ' ');
        if (fields.size() == 3 && text::parseUnsigned(fields[1]) && text::parseUnsigned(fields[2])) {
            marks_.push_back(
                {{std::string(fields[0]), *text::parseUnsigned(fields[1])}, *text::parseUnsigned(fields[2])});
        }
    }
    if (lines.front() != marksFormat || marks_.empty() || marks_.size() != lines.size() - 1) {
        marks_ = {{{std::string(anyCard)}}}; // a spoilt file may have held a mark for any card
    }
}

bool PinMarks::store() const {
    if (marks_.empty()) {
        return file_.writeOrWarn({});
    }
    auto content = fmt::format("{}\n", marksFormat);
    for (const auto& [key, attemptsNeeded] : marks_) {
        content += fmt::format("{} {} {}\n", key.card, key.reference, attemptsNeeded);
    }
    return file_.writeOrWarn(content);
}

} // namespace xcapclient::sim
