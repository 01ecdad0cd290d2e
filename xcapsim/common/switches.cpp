#include "common/switches.hpp"

#include "common/bytes.hpp"
#include "common/error.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace xcapsim {

std::string Switch::usage() const {
    return std::string(name) + (value == SwitchValue::None ? "" : value == SwitchValue::Number ? "[=N]" : "[=TEXT]");
}

Switches::Switches(std::span<const Switch> catalogue) {
    for (const auto& entry : catalogue) {
        catalogue_.emplace(entry.name, &entry);
    }
}

const Switch* Switches::find(std::string_view name) const {
    const auto found = catalogue_.find(name);
    return found == catalogue_.end() ? nullptr : found->second;
}

void Switches::requireKnown(std::string_view name) const {
    if (find(name) == nullptr) {
        throw std::logic_error(fmt::format("{} is not in the catalogue of quirks and faults", name));
    }
}

void Switches::enable(SwitchKind kind, std::string_view setting) {
    const auto equals = setting.find('=');
    const bool hasValue = equals != std::string_view::npos;
    const auto name = setting.substr(0, equals);
    const auto given = hasValue ? setting.substr(equals + 1) : "";
    const auto word = [](SwitchKind which) { return which == SwitchKind::Quirk ? "quirk" : "fault"; };

    const auto* entry = find(name);
    if (entry == nullptr) {
        throw UsageError(fmt::format("there is no {0} '{1}' here; see `xcapsim list {0}s`", word(kind), name));
    }
    if (entry->kind != kind) {
        throw UsageError(fmt::format("{} is a {}, not a {}", name, word(entry->kind), word(kind)));
    }
    if (hasValue && entry->value == SwitchValue::None) {
        throw UsageError(fmt::format("the {} {} takes no value", word(kind), name));
    }
    if (hasValue && entry->value == SwitchValue::Number && !parseNumber(given)) {
        throw UsageError(fmt::format("the value of the {} {} must be a number", word(kind), name));
    }
    if (hasValue && !entry->choices.empty() && std::ranges::count(splitAt(entry->choices, '|'), given) == 0) {
        throw UsageError(fmt::format("the value of the {} {} must be one of {}", word(kind), name, entry->choices));
    }
    const std::lock_guard lock(mutex_);
    enabled_[std::string(name)] = given;
}

void Switches::enableAll(std::span<const std::string> quirks, std::span<const std::string> faults) {
    for (const auto& quirk : quirks) {
        enable(SwitchKind::Quirk, quirk);
    }
    for (const auto& fault : faults) {
        enable(SwitchKind::Fault, fault);
    }
}

void Switches::disable(std::string_view name) {
    requireKnown(name);
    const std::lock_guard lock(mutex_);
    enabled_.erase(std::string(name));
}

void Switches::clear() {
    const std::lock_guard lock(mutex_);
    enabled_.clear();
}

std::optional<std::string> Switches::value(std::string_view name) const {
    requireKnown(name);
    const std::lock_guard lock(mutex_);
    const auto found = enabled_.find(name);
    return found == enabled_.end() ? std::nullopt : std::optional(found->second);
}

std::optional<std::uint64_t> Switches::number(std::string_view name, std::uint64_t fallback) const {
    const auto text = value(name);
    return text ? std::optional(parseNumber(*text).value_or(fallback)) : std::nullopt;
}

bool Switches::consume(std::string_view name) {
    requireKnown(name);
    const std::lock_guard lock(mutex_);
    const auto found = enabled_.find(name);
    if (found == enabled_.end()) {
        return false;
    }
    const auto left = parseNumber(found->second);
    if (!left) {
        return true;
    }
    if (*left <= 1) {
        enabled_.erase(found);
    } else {
        found->second = std::to_string(*left - 1);
    }
    return *left > 0;
}

} // namespace xcapsim
