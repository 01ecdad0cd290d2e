#include "value.hpp"

#include <nlohmann/json.hpp>

namespace xcapctl {
namespace {

struct JsonConverter {
    nlohmann::json operator()(std::monostate /*nothing*/) const { return nullptr; }

    nlohmann::json operator()(const Value::List& items) const {
        auto array = nlohmann::json::array();
        for (const auto& item : items) {
            array.push_back(std::visit(*this, item.content));
        }
        return array;
    }

    nlohmann::json operator()(const Value::Dictionary& members) const {
        auto object = nlohmann::json::object();
        for (const auto& [key, value] : members) {
            object[key] = std::visit(*this, value.content);
        }
        return object;
    }

    template <typename Scalar>
    nlohmann::json operator()(const Scalar& scalar) const {
        return scalar;
    }
};

} // namespace

std::string toJson(const Value& value) {
    return std::visit(JsonConverter(), value.content)
        .dump(-1, ' ', /*ensure_ascii=*/true, nlohmann::json::error_handler_t::replace);
}

} // namespace xcapctl
