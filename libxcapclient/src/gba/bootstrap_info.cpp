#include "gba/bootstrap_info.hpp"

#include "http/message.hpp"
#include "text/text.hpp"
#include "xml/xml.hpp"

#include <algorithm>
#include <fmt/core.h>

namespace xcapclient::gba {
namespace {

constexpr std::size_t maxBtidSize = 1024;

/// Whether `value` has a digit wherever `shape` has a 9, and equals it elsewhere.
bool hasShape(std::string_view value, std::string_view shape) {
    return std::ranges::equal(value, shape, [](char c, char s) { return s == '9' ? c >= '0' && c <= '9' : c == s; });
}

unsigned numberAt(std::string_view value, std::size_t at, std::size_t size = 2) {
    return text::parseUnsigned(value.substr(at, size)).value_or(0);
}

std::optional<std::chrono::minutes> parseZone(std::string_view zone) {
    if (zone.empty() || zone == "Z") {
        return std::chrono::minutes(0);
    }
    const auto digits = zone.substr(1);
    if ((zone[0] != '+' && zone[0] != '-') || !(hasShape(digits, "99:99") || hasShape(digits, "9999"))) {
        return std::nullopt;
    }
    const std::chrono::minutes offset(numberAt(digits, 0) * 60 + numberAt(digits, digits.size() - 2));
    return zone[0] == '-' ? -offset : offset;
}

/// By local name alone: nothing else in this document could be mistaken for it.
std::string childText(const xml::Node& parent, std::string_view local) {
    for (const auto& child : parent.children) {
        if (child.isElement() && child.local() == local) {
            return child.text();
        }
    }
    throw Error(ErrorCode::BadResponse, fmt::format("it has no <{}>", local));
}

} // namespace

std::optional<std::chrono::sys_seconds> parseDateTime(std::string_view value) {
    using namespace std::chrono;
    constexpr std::string_view shape = "9999-99-99T99:99:99";
    if (!hasShape(value.substr(0, shape.size()), shape)) {
        return std::nullopt;
    }
    auto zone = value.substr(shape.size());
    if (zone.starts_with('.')) {
        zone.remove_prefix(std::min(zone.find_first_not_of("0123456789", 1), zone.size()));
    }
    const auto offset = parseZone(zone);
    const auto date =
        year(static_cast<int>(numberAt(value, 0, 4))) / month(numberAt(value, 5)) / day(numberAt(value, 8));
    const hours hour(numberAt(value, 11));
    const minutes minute(numberAt(value, 14));
    const seconds second(numberAt(value, 17));
    if (!offset || !date.ok() || hour > 24h || minute > 59min || second > 60s) {
        return std::nullopt;
    }
    return sys_days(date) + hour + minute + second - *offset;
}

BootstrapInfo parseBootstrapInfo(std::string_view body) {
    const auto root = xml::parse(body).root;
    if (root.local() != "BootstrappingInfo") {
        throw Error(ErrorCode::BadResponse,
                    fmt::format("it holds <{}>, not <BootstrappingInfo>", text::excerpt(root.local())));
    }
    BootstrapInfo info{childText(root, "btid"), childText(root, "lifetime"), {}};
    if (info.btid.empty() || info.btid.size() > maxBtidSize || !http::isVisibleAscii(info.btid)) {
        throw Error(ErrorCode::BadResponse,
                    fmt::format("its B-TID is not 1 to {} visible ASCII characters", maxBtidSize));
    }
    const auto expiry = parseDateTime(info.lifetime);
    if (!expiry) {
        throw Error(ErrorCode::BadResponse,
                    fmt::format("its lifetime \"{}\" is not a date and time", text::excerpt(info.lifetime)));
    }
    info.expiry = *expiry;
    return info;
}

} // namespace xcapclient::gba
