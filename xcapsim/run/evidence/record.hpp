#pragma once

#include "run/evidence/document_change.hpp"
#include "run/evidence/message_text.hpp"

#include <span>

/// What a lab files. Each format is written from a Record, which holds no secret. Its texts may hold any bytes.
namespace xcapsim::run::evidence {

/// What the lab says of a run, such as who made it.
struct Note {
    std::string key;
    std::string value;
};

/// How the run was set up.
struct Bench {
    std::chrono::system_clock::time_point began;
    Subscriber subscriber;
    AuthMode auth = AuthMode::Gba;
    std::string digestPassword;
    std::vector<std::string> quirks;
    std::string xcapRoot;
    std::string bsfUrl;
    std::string xui;
    std::string target;
    bool byOperator = false;
    std::vector<const conformance::Case*> cases; ///< those that were asked for
    std::vector<std::string> leftOut;            ///< cases of a group that this set-up cannot run, with the reason
    std::vector<std::string> faults;
    std::string documentFile;
    bool strict = false;
    std::vector<Note> notes;
};

struct ExchangeRecord {
    std::size_t number; ///< counted from 1 within the case
    std::string time;
    std::string peer;
    Server server;
    MessageText request;
    MessageText response;
    std::optional<Severity> mark; ///< the worst finding about it

    std::string_view party() const { return server == Server::Bsf ? "BSF" : "XCAP server"; }
};

struct StepRecord {
    std::string name; ///< with the starting document, where the case has several
    std::string action;
    Outcome outcome;
    std::vector<Finding> findings; ///< here `message` is an exchange's number
    std::vector<ExchangeRecord> exchanges;
    std::size_t exchangesNotKept;
    std::vector<DocumentLine> document;
    std::string_view documentFate; ///< changed, unchanged or deleted; empty if the step had no document
};

struct CaseRecord {
    const conformance::Case* testCase;
    Outcome outcome;
    double seconds;
    std::size_t warnings;
    std::optional<Finding> decisive; ///< its text names the step
    std::vector<StepRecord> steps;
};

struct Record {
    std::chrono::system_clock::time_point began;
    Outcome outcome;
    std::vector<Fact> facts;
    std::vector<CaseRecord> cases;
    std::size_t casesNotRun = 0; ///< because the run was interrupted
    bool strict = false;

    std::size_t count(Outcome wanted) const;
};

/// The set-up, masked.
std::vector<Fact> factsOf(const Bench& bench, std::span<const CaseResult> results);
Record recordOf(const Bench& bench, std::span<const CaseResult> results);

} // namespace xcapsim::run::evidence
