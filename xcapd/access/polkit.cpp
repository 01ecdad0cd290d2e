#include "access/polkit.hpp"

#include <array>
#include <fmt/format.h>

namespace xcapd {
namespace {

using PolkitDetails = std::map<std::string, std::string>;

constexpr std::uint32_t allowUserInteraction = 1;

std::string actionFor(Privilege privilege) {
    constexpr std::array names{"query", "modify", "admin"};
    return fmt::format("org.xcapd.xcap1.{}", names.at(static_cast<std::size_t>(privilege)));
}

} // namespace

Polkit::Polkit(sdbus::IConnection& connection)
    : authority_(connection, "org.freedesktop.PolicyKit1", "/org/freedesktop/PolicyKit1/Authority",
                 "org.freedesktop.PolicyKit1.Authority") {}

void Polkit::check(std::uint64_t id, const std::string& caller, Privilege privilege, const std::string& line,
                   std::chrono::milliseconds timeout, Answer answer) {
    const auto action = actionFor(privilege);
    const auto write = [&](sdbus::Message& call) {
        // The subject is the connection, since a process id can be used again.
        const sdbus::Struct<std::string, bus::Dictionary> subject(std::string("system-bus-name"),
                                                                  bus::Dictionary{{"name", sdbus::Variant(caller)}});
        call << subject << action << PolkitDetails{{"line", line}} << allowUserInteraction << std::to_string(id);
    };
    const auto authorized = std::make_shared<bool>(false);
    const auto read = [authorized](sdbus::Message& reply) {
        sdbus::Struct<bool, bool, PolkitDetails> result;
        reply >> result;
        *authorized = std::get<0>(result);
    };
    const auto done = [this, action, id, authorized, answer = std::move(answer)](const sdbus::Error* error) {
        if (error == nullptr) {
            answer(*authorized ? std::nullopt : std::optional(fmt::format("polkit does not grant {}", action)));
            return;
        }
        if (error->getName().ends_with(".NoReply") || error->getName().ends_with(".Timeout")) {
            cancel(id);
        }
        answer(fmt::format("polkit gave no verdict on {} ({})", action, error->getMessage()));
    };
    authority_.call("CheckAuthorization", timeout, write, read, done);
}

void Polkit::cancel(std::uint64_t id) {
    authority_.call(
        "CancelCheckAuthorization", std::chrono::seconds(1), [id](sdbus::Message& call) { call << std::to_string(id); },
        {}, [](const sdbus::Error*) {});
}

} // namespace xcapd
