#include "sim/pin.hpp"

#include "sim/subscriber.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <utility>

namespace xcapclient::sim {
namespace {

constexpr std::string_view marksFormat = "xcapd refused-pin 1";
constexpr std::size_t mostMarks = 32;

Locked lockedCard(std::string_view place, std::string_view text) {
    return Locked(fmt::format("{}: the card is locked: {}", place, text));
}

std::string attemptsNote(std::optional<unsigned> attempts) {
    return attempts ? fmt::format(" (attempts left: {})", *attempts) : "";
}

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

std::optional<unsigned> pinAttempts(ApduSession& session, std::uint8_t reference) {
    const auto response = session.send({.instruction = Instruction::VerifyPin, .p2 = reference});
    if (response.sw1() == 0x63 && (response.sw2() & 0xF0U) == 0xC0) {
        return response.sw2() & 0x0FU;
    }
    return response.status == Status::PinBlocked ? std::optional(0U) : std::nullopt;
}

void presentPin(const Secret& pin, PinEntry& entry, PinMarks& marks, std::string_view place, const Context& context) {
    const auto attempts = entry.attemptsLeft();
    if (attempts == 0U) {
        throw lockedCard(place, "its PIN is blocked; unblock it with the PUK in a phone or a modem manager");
    }
    if (pin.empty()) {
        throw lockedCard(place, "it asks for a PIN, and none is configured; set pin or pin-file");
    }
    if (attempts == 1U) {
        throw lockedCard(place, "only one attempt is left, so the PIN is not sent; enter it by hand once");
    }
    const PinMarks::Key key{entry.iccid.empty() ? std::string(PinMarks::anyCard) : fingerprint(entry.iccid),
                            entry.reference};
    if (const auto needed = marks.find(key); needed && (!attempts || *attempts < *needed)) {
        throw lockedCard(place, fmt::format("it refused the PIN before, so that is not sent again{}; correct pin, "
                                            "then run xcapctl reset",
                                            attemptsNote(attempts)));
    }

    // Marked before it is sent: after a crash or a lost answer, nobody knows whether it was refused.
    context.throwIfCancelled();
    const auto allAttempts = std::max(attempts.value_or(0), PinMarks::usualAttempts);
    if (!marks.set(key, allAttempts) && attempts != allAttempts) {
        marks.erase(key);
        throw lockedCard(place, fmt::format("a refusal could not be stored, so the PIN is sent only with all attempts "
                                            "left{}; make state-dir writable, or enter the PIN by hand once",
                                            attemptsNote(attempts)));
    }
    if (entry.verify(pin)) {
        marks.erase(key);
        return;
    }
    const auto remaining = entry.attemptsLeft();
    if (remaining && *remaining >= allAttempts) {
        // A count that a refusal does not lower cannot show that the attempts are back.
        marks.set(key, *remaining + 1);
    }
    throw lockedCard(place,
                     fmt::format("it refused the PIN{}; correct pin, then run xcapctl reset", attemptsNote(remaining)));
}

} // namespace xcapclient::sim
