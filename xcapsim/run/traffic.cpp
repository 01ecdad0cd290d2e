#include "run/traffic.hpp"

#include <algorithm>
#include <utility>

namespace xcapsim::run {
namespace {

// A UE that is caught in a loop must not fill the memory.
constexpr std::size_t maxKeptMessages = 1000;
constexpr std::size_t maxKeptBytes = std::size_t{16} << 20;
constexpr std::ptrdiff_t maxFindingsOfASeverity = 20;

std::size_t bytesOf(const Exchange& exchange) {
    auto bytes = exchange.request.target.size() + exchange.request.body.size() + exchange.response.body.size();
    for (const auto& header : exchange.request.headers.all()) {
        bytes += header.name.size() + header.value.size();
    }
    return bytes;
}

} // namespace

void Traffic::expect(const conformance::Setting& setting) {
    const std::lock_guard lock(mutex_);
    ub_.emplace(setting);
    ua_.emplace(setting);
    std::size_t number = 0;
    for (const auto& message : log_.messages) {
        check({message.server, message.request, message.response}, number++);
    }
}

void Traffic::excuseTmpi() {
    const std::lock_guard lock(mutex_);
    ub_->excuseTmpi();
}

void Traffic::useAuth(AuthMode mode) {
    const std::lock_guard lock(mutex_);
    ua_->useAuth(mode);
}

void Traffic::recordWrite(const AcceptedWrite& write) {
    const std::lock_guard lock(mutex_);
    if (log_.writes.size() >= maxKeptMessages || log_.bytesWritten > maxKeptBytes) {
        ++log_.writesNotKept;
        return;
    }
    // Its exchange is the next to be recorded, unless it is a late write.
    const auto earlier = std::ranges::find_if(log_.messages, [&write](const Message& each) {
        return each.request.time == write.request.time && each.request.peer == write.request.peer;
    });
    const auto number =
        earlier == log_.messages.end() ? log_.requests : static_cast<std::size_t>(earlier - log_.messages.begin());
    log_.writes.push_back({write.before.text(), write.after != nullptr ? write.after->text() : "", number});
    log_.bytesWritten += log_.writes.back().before.size() + log_.writes.back().after.size();
}

void Traffic::record(const Exchange& exchange) {
    const auto& [server, request, response] = exchange;
    const std::lock_guard lock(mutex_);
    ++summary_.requests;
    if (ub_) {
        check(exchange, log_.requests);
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
        if (writing && (response.status >= 300 || response.isWithheld())) {
            summary_.lastRefusedWrite = conformance::describeRefusal(exchange);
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

void Traffic::forgetWrites() {
    const std::lock_guard lock(mutex_);
    log_.writes.clear();
    log_.bytesWritten = log_.writesNotKept = 0;
}

TrafficSummary Traffic::summary() const {
    const std::lock_guard lock(mutex_);
    return summary_;
}

std::vector<conformance::StoredWrite> Traffic::writes() const {
    const std::lock_guard lock(mutex_);
    return log_.writes;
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

void Traffic::check(const Exchange& exchange, std::size_t number) {
    auto& known = log_.findings;
    for (auto& finding : exchange.server == Server::Bsf ? ub_->check(exchange) : ua_->check(exchange)) {
        summary_.failed = summary_.failed || finding.severity == Severity::Failure;
        if (std::ranges::find(known, finding.text, &Finding::text) == known.end() &&
            std::ranges::count(known, finding.severity, &Finding::severity) < maxFindingsOfASeverity) {
            finding.message = number;
            known.push_back(std::move(finding));
        }
    }
}

} // namespace xcapsim::run
