#pragma once

#include "harness/types.hpp"

#include <iosfwd>
#include <memory>
#include <string_view>

namespace harness {

/// A parsed JSON value. What is missing is null, so `EXPECT_EQ(json["error"]["name"], "Busy")` needs no guard.
class Json {
public:
    Json();

    /// Throws unless the text is exactly one JSON value.
    static Json parse(std::string_view text);

    Json operator[](const std::string& key) const;
    [[nodiscard]] bool has(const std::string& key) const;
    [[nodiscard]] Words keys() const;

    /// An array's elements, or an object's values.
    [[nodiscard]] std::vector<Json> items() const;

    /// These throw if the value has another type.
    [[nodiscard]] std::string text() const;
    [[nodiscard]] int number() const;

    [[nodiscard]] std::string dump() const;

    /// Equal means of the same type too: 10 is not "10".
    bool operator==(const Json& other) const;
    bool operator==(const std::string& other) const;
    bool operator==(const char* other) const { return *this == std::string(other); }
    bool operator==(const Words& other) const;
    bool operator==(bool other) const;
    bool operator==(int other) const;

private:
    struct Value;
    explicit Json(Value value);

    std::shared_ptr<const Value> value_;
};

std::ostream& operator<<(std::ostream& stream, const Json& json);

} // namespace harness
