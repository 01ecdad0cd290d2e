#include "run/traffic.hpp"

#include "net/xui.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace xcapsim::run {
namespace {

// A UE that is caught in a loop must not fill the memory.
constexpr std::size_t maxKeptMessages = 1000;
constexpr std::size_t maxKeptBytes = std::size_t{16} << 20;

std::size_t bytesOf(const Exchange& exchange) {
    auto bytes = exchange.request.target.size() + exchange.request.body.size() + exchange.response.body.size();
    for (const auto& header : exchange.request.headers.all()) {
        bytes += header.name.size() + header.value.size();
    }
    return bytes;
}

/// TS 24.109 5.2.1: a UE that can use GBA says so with a product token, 3gpp-gba or one of its variants.
bool announcesGba(const Request& request) {
    auto agent = toUpper(request.headers.find("User-Agent").value_or(""));
    std::ranges::replace_if(
        agent, [](char c) { return c == ';' || c == ',' || c == '\t'; }, ' ');
    return std::ranges::any_of(splitAt(agent, ' '),
                               [](const std::string& token) { return token.starts_with("3GPP-GBA"); });
}

std::string describeExchange(const Exchange& exchange) {
    const auto& [server, request, response] = exchange;
    return fmt::format("{}{} {} got {}: {}", server == Server::Bsf ? "at the BSF, " : "", request.method,
                       maskedTarget(request.target), response.status, response.note);
}

} // namespace

void Traffic::record(const Exchange& exchange) {
    const auto& [server, request, response] = exchange;
    const std::lock_guard lock(mutex_);
    ++summary_.requests;
    if (auto finding = protocolErrorIn(exchange); finding && log_.findings.empty()) {
        finding->message = log_.requests;
        log_.findings.push_back(*finding);
    }
    if (++log_.requests <= maxKeptMessages && log_.bytes <= maxKeptBytes) {
        log_.bytes += bytesOf(exchange);
        log_.messages.push_back({std::chrono::system_clock::now(), server, request, response});
    }
    if (server == Server::Xcap && !response.authenticated) {
        summary_.lastChallenge = response.note;
    } else if (server == Server::Xcap) {
        ++summary_.authenticated;
        const bool writing = request.method == "PUT" || request.method == "DELETE";
        if (writing && response.status >= 300) {
            summary_.lastRefusedWrite = describeExchange(exchange);
        } else if (writing) {
            ++summary_.writes;
        }
    }
    arrival_.notify();
}

void Traffic::restart() {
    const std::lock_guard lock(mutex_);
    summary_ = {};
}

TrafficSummary Traffic::summary() const {
    const std::lock_guard lock(mutex_);
    return summary_;
}

TrafficLog Traffic::take() {
    const std::lock_guard lock(mutex_);
    return std::exchange(log_, {});
}

bool Traffic::awaitQuiet(Clock::duration settle, Clock::time_point deadline, const StopSignal& stop) const {
    while (summary().requests == 0) {
        if (!arrival_.await(deadline, stop)) {
            return true;
        }
    }
    // Discard earlier notifications, so that the quiet is measured from now.
    arrival_.await(Clock::now(), stop);
    while (arrival_.await(Clock::now() + settle, stop)) {
        if (Clock::now() > deadline) {
            return false;
        }
    }
    return true;
}

std::optional<Finding> Traffic::protocolErrorIn(const Exchange& exchange) const {
    const auto& [server, request, response] = exchange;
    if (response.protocolError) {
        return Finding{Severity::Failure,
                       response.authenticated || response.status == 404 ? "request" : "authentication",
                       describeExchange(exchange)};
    }
    if (server == Server::Xcap && auth_ == AuthMode::Gba && !announcesGba(request)) {
        return Finding{
            Severity::Failure, "request",
            fmt::format("{} {} has no 3gpp-gba in its User-Agent", request.method, maskedTarget(request.target))};
    }
    return std::nullopt;
}

} // namespace xcapsim::run
