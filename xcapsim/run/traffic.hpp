#pragma once

#include "conformance/message_check.hpp"
#include "conformance/stored_write.hpp"
#include "run/result.hpp"
#include "run/waiting.hpp"

namespace xcapsim::run {

/// What the UE sent since it was triggered.
struct TrafficSummary {
    std::size_t requests = 0;
    std::size_t authenticated = 0; ///< those that got past authentication to the XCAP server
    std::string lastChallenge;     ///< why the NAF last asked for credentials
    std::string lastRefusedWrite;
    std::size_t writes = 0; ///< those that were carried out
    bool failed = false;    ///< a request has broken a requirement
};

/// What the UE sent since the last step ended, which includes a bootstrap that it ran before it was triggered.
struct TrafficLog {
    std::size_t requests = 0;
    std::size_t bytes = 0;
    std::vector<Message> messages; ///< the first ones, within a limit
    std::vector<Finding> findings;
    std::vector<conformance::StoredWrite> writes; ///< the first ones, within a limit
    std::size_t bytesWritten = 0;
    std::size_t writesNotKept = 0;
};

/// Keeps and checks each HTTP request. Any sequence is allowed, and so is a write that the server refuses for the
/// document's state or its ETag: in the end the document counts. Thread-safe.
class Traffic {
public:
    /// The addresses are known only once the ports are open, so this also checks what has come by then.
    void expect(const conformance::Setting& setting);
    void excuseTmpi();
    void useAuth(AuthMode mode);

    void record(const Exchange& exchange);
    void recordWrite(const AcceptedWrite& write);
    void restart();
    /// For when the test system replaces the document.
    void forgetWrites();
    TrafficSummary summary() const;
    std::vector<conformance::StoredWrite> writes() const;
    TrafficLog take();

    /// Waits for a first request, and then until none has come for `settle`. False if the UE was still sending at
    /// the deadline. Throws Interrupted.
    bool awaitQuiet(Clock::duration settle, Clock::time_point deadline, const StopSignal& stop) const;
    /// Returns at the next request, or at the deadline. Throws Interrupted.
    void awaitRequest(Clock::time_point deadline, const StopSignal& stop) const { arrival_.await(deadline, stop); }

private:
    void check(const Exchange& exchange, std::size_t number);

    std::optional<conformance::UbCheck> ub_;
    std::optional<conformance::UaCheck> ua_;
    WakeEvent arrival_;
    mutable std::mutex mutex_;
    TrafficSummary summary_;
    TrafficLog log_;
};

} // namespace xcapsim::run
