#pragma once

#include "effects.hpp"
#include "modem_thread.hpp"
#include "net/network.hpp"

#include <optional>
#include <xcapclient/client.hpp>

namespace quirks {

/// One service to switch on, query and switch off.
struct Job {
    std::string service;
    std::string element;
    /// As in Rule; nothing for a service without rules.
    std::optional<std::string> conditions;
    /// The target, or the one identity.
    std::string party;
    std::optional<unsigned> timer;
    /// The name of a rule of one's own, which is for `caller` and ends at `end`, in UTC and without a zone.
    std::optional<std::string> rule;
    std::string caller;
    /// Without `rule`, the service itself is switched on until then.
    std::string end;

    bool makesRule() const { return !end.empty(); }
    std::string subject() const { return rule ? "rule/" + *rule : service; }
    bool forwards() const { return element == "communication-diversion"; }
    bool bars() const { return element.ends_with("-barring"); }
};

/// How long reads are repeated before one that may be stale is believed. No key sets it.
void setPatience(xcapclient::Settings& settings, std::chrono::milliseconds patience);

/// A server with some quirks, and a new client that has only been told where it is.
class Trial {
public:
    /// Each is NAME or NAME=VALUE.
    Trial(const std::vector<std::string>& quirks, const std::string& document);

    /// What went wrong, with the requests; empty if nothing did.
    std::string run(const Job& job);
    /// The same for a job with an end, whose service is first switched on without one.
    std::string runAfterStandingRule(const Job& job);
    /// The same for an activation under these faults. It may fail, but must then change nothing or be Unconfirmed.
    std::string runUnder(const std::vector<std::string>& faults, const Job& job);
    /// Whether the job's rule, once made and erased, comes back from a backup.
    bool restores(const Job& job);
    /// The error of an activation once that switch is on. Nothing if it succeeds, or if the document changes.
    std::optional<xcapclient::ErrorCode> failureUnder(xcapsim::SwitchKind kind, std::string_view name,
                                                      const xcapclient::Options& options = {.target = "+15555550123"});

private:
    bool has(std::string_view quirk);
    std::set<xcapclient::ErrorCode> expectedErrors(const Job& job, bool on);
    void change(const Job& job, bool on, int formsLeft = 4);
    void query(const Job& job);
    xcapclient::Options optionsFor(const Job& job, bool on);
    Effects stored() const { return Effects(network_.document().value()); }

    xcapsim::Subscriber subscriber_;
    std::optional<ModemThread> modem_;
    std::mutex mutex_;
    std::string requests_;
    xcapsim::Network network_;
    std::optional<xcapclient::Client> client_;
};

} // namespace quirks
