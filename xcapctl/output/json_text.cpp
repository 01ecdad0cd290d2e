#include "output/json_text.hpp"

#include <nlohmann/json.hpp>

namespace xcapctl {

std::string jsonText(const Json& value) {
    return value.dump(-1, ' ', /*ensure_ascii=*/true, Json::error_handler_t::replace);
}

Json errorObject(const Failure& failure) {
    Json error{{"name", failure.name()}, {"message", failure.what()}};
    if (!failure.reason().empty()) {
        error["reason"] = failure.reason();
    }
    return {{"error", error}};
}

} // namespace xcapctl
