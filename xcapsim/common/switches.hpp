#pragma once

#include <cstdint>
#include <map>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>

namespace xcapsim {

/// A quirk is a habit that a client must live with. A fault is something going wrong.
enum class SwitchKind { Quirk, Fault };

/// What may follow NAME=.
enum class SwitchValue { None, Number, Text };

/// One row of `xcapsim list quirks` or `xcapsim list faults`.
struct Switch {
    SwitchKind kind;
    std::string_view name;
    std::string_view description;
    SwitchValue value = SwitchValue::None;
    /// The only texts that it takes, with | between them; empty for any.
    std::string_view choices{};

    /// NAME, NAME[=N] or NAME[=TEXT].
    std::string usage() const;
};

/// Which quirks and faults are on. Thread-safe. Asking for a name that is not in the catalogue throws std::logic_error.
class Switches {
public:
    /// The catalogue must outlive this object.
    explicit Switches(std::span<const Switch> catalogue);

    /// Takes NAME or NAME=VALUE. Throws UsageError.
    void enable(SwitchKind kind, std::string_view setting);
    /// The values of --quirk and --fault. Throws UsageError.
    void enableAll(std::span<const std::string> quirks, std::span<const std::string> faults);
    void disable(std::string_view name);
    void clear();

    bool on(std::string_view name) const { return value(name).has_value(); }
    /// Nothing while off; empty where no value was given.
    std::optional<std::string> value(std::string_view name) const;
    /// Nothing while off; `fallback` where no value was given.
    std::optional<std::uint64_t> number(std::string_view name, std::uint64_t fallback) const;
    /// Counts down a switch whose value is a count: true the first N times, or always where no value was given.
    bool consume(std::string_view name);

private:
    const Switch* find(std::string_view name) const;
    void requireKnown(std::string_view name) const;

    std::unordered_map<std::string_view, const Switch*> catalogue_;
    mutable std::mutex mutex_;
    std::map<std::string, std::string, std::less<>> enabled_;
};

} // namespace xcapsim
