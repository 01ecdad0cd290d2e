#include "value.hpp"

#include <algorithm>

namespace xcapctl {
namespace {

template <typename Type>
const Type& heldOrEmpty(const Value& value) {
    static const Type empty;
    const auto* held = std::get_if<Type>(&value.content);
    return held != nullptr ? *held : empty;
}

template <typename Type>
std::optional<Type> heldOrNothing(const Value& value) {
    const auto* held = std::get_if<Type>(&value.content);
    return held != nullptr ? std::optional(*held) : std::nullopt;
}

} // namespace

std::optional<bool> Value::boolean() const {
    return heldOrNothing<bool>(*this);
}

std::optional<std::int64_t> Value::number() const {
    return heldOrNothing<std::int64_t>(*this);
}

std::string_view Value::text() const {
    return heldOrEmpty<std::string>(*this);
}

std::vector<std::string> Value::texts() const {
    std::vector<std::string> result;
    for (const auto& item : items()) {
        result.emplace_back(item.text());
    }
    return result;
}

const Value::List& Value::items() const {
    return heldOrEmpty<List>(*this);
}

const Value::Dictionary& Value::members() const {
    return heldOrEmpty<Dictionary>(*this);
}

const Value& Value::operator[](std::string_view key) const {
    static const Value missing{};
    const auto found = std::ranges::find(members(), key, &Member::key);
    return found == members().end() ? missing : found->value;
}

Value textValue(std::string_view text) {
    return {std::string(text)};
}

} // namespace xcapctl
