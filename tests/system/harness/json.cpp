#include "harness/json.hpp"

#include <nlohmann/json.hpp>

namespace harness {

// NOLINTNEXTLINE(bugprone-exception-escape): nlohmann::json allocates while it is destroyed
struct Json::Value {
    nlohmann::json json;
};

Json::Json() : Json(Value{}) {}

Json::Json(Value value) : value_(std::make_shared<const Value>(std::move(value))) {}

Json Json::parse(std::string_view text) {
    try {
        return Json(Value{nlohmann::json::parse(text)});
    } catch (const nlohmann::json::exception& error) {
        throw std::runtime_error(error.what() + (" in: " + std::string(text)));
    }
}

Json Json::operator[](const std::string& key) const {
    return has(key) ? Json(Value{value_->json.at(key)}) : Json();
}

bool Json::has(const std::string& key) const {
    return value_->json.contains(key);
}

Words Json::keys() const {
    Words keys;
    for (const auto& item : value_->json.items()) {
        keys.push_back(item.key());
    }
    return keys;
}

std::vector<Json> Json::items() const {
    std::vector<Json> items;
    for (const auto& item : value_->json) {
        items.push_back(Json(Value{item}));
    }
    return items;
}

std::string Json::text() const {
    return value_->json.get<std::string>();
}

int Json::number() const {
    return value_->json.get<int>();
}

std::string Json::dump() const {
    return value_->json.dump();
}

bool Json::operator==(const Json& other) const {
    return value_->json == other.value_->json;
}

bool Json::operator==(const std::string& other) const {
    return value_->json == nlohmann::json(other);
}

bool Json::operator==(const Words& other) const {
    return value_->json == nlohmann::json(other);
}

bool Json::operator==(bool other) const {
    return value_->json == nlohmann::json(other);
}

bool Json::operator==(int other) const {
    return value_->json == nlohmann::json(other);
}

std::ostream& operator<<(std::ostream& stream, const Json& json) {
    return stream << json.dump();
}

} // namespace harness
