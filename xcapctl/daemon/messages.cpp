#include "daemon/messages.hpp"

#include <algorithm>
#include <array>
#include <fmt/format.h>
#include <nlohmann/json.hpp>
#include <poll.h>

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

bus::Dictionary toDictionary(const Options& options) {
    bus::Dictionary dictionary;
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

/// A list, or a dictionary.
Json readArray(sdbus::Message& message, const char* signature) {
    auto items = signature[0] == '{' ? Json::object() : Json::array();
    message.enterContainer(signature);
    for (auto entry = bus::nextType(message); entry.code != '\0'; entry = bus::nextType(message)) {
        if (items.is_array()) {
            items.push_back(readValue(message));
            continue;
        }
        const char* keyAndValue = entry.contents.c_str();
        message.enterDictEntry(keyAndValue);
        const auto key = readValue(message).get<std::string>();
        items[key] = readValue(message);
        message.exitDictEntry();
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
        std::map<std::string, bus::Dictionary> statuses;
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
        return readArray(message, contents.c_str());
    default:
        throw Failure("Failed",
                      fmt::format("xcapd's reply holds the D-Bus type '{}', which this xcapctl cannot read", code));
    }
}

void Inbox::subscribe(std::string_view sender, std::string_view interface, std::string_view member,
                      std::string_view firstArgument) {
    auto rule = fmt::format("type='signal',sender='{}',interface='{}',member='{}'", sender, interface, member);
    if (!firstArgument.empty()) {
        rule += fmt::format(",arg0='{}'", firstArgument);
    }
    subscriptions_.push_back(bus::addMatch(connection_, rule, [this](sdbus::Message& message) { keep(message); }));
}

void Inbox::keep(sdbus::Message& message) {
    Signal signal{bus::textOf(message.getSender()), bus::textOf(message.getPath()),
                  bus::textOf(message.getMemberName())};
    try {
        for (auto value = readValue(message); !value.is_null(); value = readValue(message)) {
            signal.arguments.push_back(std::move(value));
        }
    } catch (const std::exception&) {
        return; // none of xcapd's signals has a type that we cannot read
    }
    signals_.push_back(std::move(signal));
}

std::optional<Inbox::Signal> Inbox::next(int milliseconds) {
    if (signals_.empty() && !bus::processOne(connection_)) {
        const auto data = connection_.getEventLoopPollData();
        const int own = data.getPollTimeout();
        std::array<pollfd, 2> descriptors{{{data.fd, data.events, 0}, {bus::wakeUpDescriptor(data), POLLIN, 0}}};
        poll(descriptors.data(), descriptors.size(),
             own < 0 || milliseconds < 0 ? std::max(own, milliseconds) : std::min(own, milliseconds));
    }
    if (signals_.empty()) {
        return std::nullopt;
    }
    auto signal = std::move(signals_.front());
    signals_.pop_front();
    return signal;
}

} // namespace xcapctl
