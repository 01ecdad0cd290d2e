#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace xcapctl {

struct Member;

/// Whatever D-Bus returned, without its wire types. What is missing or of another type reads as empty.
struct Value {
    using List = std::vector<Value>;
    using Dictionary = std::vector<Member>;

    std::variant<std::monostate, bool, std::int64_t, std::string, List, Dictionary> content;

    [[nodiscard]] bool exists() const { return content.index() != 0; }
    [[nodiscard]] std::optional<bool> boolean() const;
    [[nodiscard]] std::optional<std::int64_t> number() const;
    [[nodiscard]] std::string_view text() const;
    [[nodiscard]] std::vector<std::string> texts() const;
    [[nodiscard]] const List& items() const;
    [[nodiscard]] const Dictionary& members() const;
    [[nodiscard]] const Value& operator[](std::string_view key) const;
};

struct Member {
    std::string key;
    Value value;
};

Value textValue(std::string_view text);

/// One line of ASCII, so that it is safe for a terminal too.
std::string toJson(const Value& value);

} // namespace xcapctl
