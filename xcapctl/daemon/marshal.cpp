#include "daemon/marshal.hpp"

#include "sdbus_compat.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace xcapctl {
namespace {

void checkCarriable(std::string_view content, std::string_view what) {
    if (text::wellFormed(content) != content) {
        throwUsage(fmt::format("{} is not valid UTF-8 text; check the terminal's encoding", what));
    }
}

sdbus::Variant toVariant(const std::string& key, const Option& option) {
    const auto what = fmt::format("the option \"{}\"", key);
    if (const auto* single = std::get_if<std::string>(&option)) {
        checkCarriable(*single, what);
    } else if (const auto* list = std::get_if<Strings>(&option)) {
        for (const auto& item : *list) {
            checkCarriable(item, what);
        }
    }
    return std::visit([](const auto& held) { return sdbus::Variant(held); }, option);
}

std::map<std::string, sdbus::Variant> toDictionary(const Options& options) {
    std::map<std::string, sdbus::Variant> dictionary;
    for (const auto& [key, option] : options) {
        checkCarriable(key, "a key");
        dictionary.emplace(key, toVariant(key, option));
    }
    return dictionary;
}

template <typename Wire, typename Held = std::int64_t>
Json readScalar(sdbus::Message& message) {
    Wire wire{};
    message >> wire;
    return static_cast<Held>(wire);
}

Json readDictionary(sdbus::Message& message, const char* signature) {
    auto members = Json::object();
    message.enterContainer(signature);
    for (auto entry = bus::nextType(message); entry.code != '\0'; entry = bus::nextType(message)) {
        const char* keyAndValue = entry.contents.c_str();
        message.enterDictEntry(keyAndValue);
        const auto key = readValue(message).get<std::string>();
        members[key] = readValue(message);
        message.exitDictEntry();
    }
    message.exitContainer();
    return members;
}

Json readList(sdbus::Message& message, const char* signature) {
    auto items = Json::array();
    message.enterContainer(signature);
    while (bus::nextType(message).code != '\0') {
        items.push_back(readValue(message));
    }
    message.exitContainer();
    return items;
}

Json readVariant(sdbus::Message& message, const char* signature) {
    message.enterVariant(signature);
    auto value = readValue(message);
    message.exitVariant();
    return value;
}

} // namespace

void writeArguments(sdbus::Message& message, const Call& call) {
    for (const auto& argument : call.arguments) {
        checkCarriable(argument, "an argument");
        message << argument;
    }
    if (call.list) {
        for (const auto& item : *call.list) {
            checkCarriable(item, "an argument");
        }
        message << *call.list;
    }
    if (call.statuses) {
        std::map<std::string, std::map<std::string, sdbus::Variant>> statuses;
        for (const auto& [service, status] : *call.statuses) {
            checkCarriable(service, "the name of a service");
            statuses.emplace(service, toDictionary(status));
        }
        message << statuses;
    }
    if (call.options) {
        message << toDictionary(*call.options);
    }
}

Json readValue(sdbus::Message& message) {
    const auto [code, contents] = bus::nextType(message);
    switch (code) {
    case '\0':
        return {};
    case 'b':
        return readScalar<bool, bool>(message);
    case 'u':
        return readScalar<std::uint32_t>(message);
    case 'i':
        return readScalar<std::int32_t>(message);
    case 'x':
        return readScalar<std::int64_t>(message);
    case 't':
        return readScalar<std::uint64_t>(message);
    case 's':
        return readScalar<std::string, std::string>(message);
    case 'o':
        return readScalar<sdbus::ObjectPath, std::string>(message);
    case 'v':
        return readVariant(message, contents.c_str());
    case 'a':
        return contents.starts_with('{') ? readDictionary(message, contents.c_str())
                                         : readList(message, contents.c_str());
    default:
        throw Failure("Failed",
                      fmt::format("xcapd's reply holds the D-Bus type '{}', which this xcapctl cannot read", code));
    }
}

} // namespace xcapctl
