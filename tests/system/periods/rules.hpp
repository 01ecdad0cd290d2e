#pragma once

#include "harness/document.hpp"

#include <ctime>
#include <optional>

/// What a stored document does to calls at a given time (TS 24.604 4.9.1, TS 24.611 4.9.1, RFC 4745 7.3). It is read
/// with libxml2, and with nothing of the library.
namespace harness::periods {

struct Kind {
    std::string name;
    std::string element;
    std::string condition; ///< empty where it is for every call
    std::string code;      ///< TS 22.030 annex B; empty where there is none
    std::string at;        ///< the reason of +CCFC, or the facility of +CLCK (TS 27.007 7.11, 7.4)
    Words members{};       ///< of a group

    [[nodiscard]] bool forwards() const { return element == "communication-diversion"; }
};

/// Services, then groups.
const std::vector<Kind>& kinds();
const Kind& kind(const std::string& name);

/// As an xs:dateTime, in a zone that is so many hours ahead of UTC.
std::string spelt(std::time_t time, int hours = 0);

struct Period {
    std::time_t from = 0;
    std::time_t until = 0;

    bool operator==(const Period&) const = default;
};

struct Rule {
    std::string id;
    std::string element;
    std::string condition;
    std::string service; ///< empty where it is only for some callers
    std::string media;
    std::string target;
    std::vector<Period> periods;
    bool marked = false; ///< rule-deactivated
    bool live = false;   ///< unmarked, in an active element
    bool bars = false;

    [[nodiscard]] bool timed() const { return !periods.empty(); }
    [[nodiscard]] bool video() const { return media == "video"; }
    [[nodiscard]] bool acts() const { return live && (bars || !target.empty()); }
    [[nodiscard]] bool holdsAt(std::time_t time) const;
    [[nodiscard]] bool holdsAfter(std::time_t time) const;
    /// The unbroken stretch of its periods around a time at which it holds.
    [[nodiscard]] Period stretchAt(std::time_t time) const;
};

/// A service, for voice calls or in its rules for video calls.
struct Variant {
    std::string service;
    bool video = false;

    [[nodiscard]] std::string label() const { return service + (video ? "/video" : ""); }
    [[nodiscard]] std::string untilId() const { return service + (video ? "-video-until" : "-until"); }
    [[nodiscard]] bool has(const Rule& rule) const { return rule.service == service && rule.video() == video; }
};

std::vector<Variant> variants();

/// A pointer is null where there is no such rule.
struct Rules {
    explicit Rules(const Document& document);

    [[nodiscard]] const Rule* find(const std::string& id) const;
    [[nodiscard]] const Rule* inForce(const Variant& variant, std::time_t time) const;
    /// The first one that is ready to act, or else the first.
    [[nodiscard]] const Rule* standing(const Variant& variant) const;
    /// The rule of any service that decides a call of the kind that a forwarding service is meant for.
    [[nodiscard]] const Rule* taker(const Variant& variant, std::time_t time) const;

    std::vector<Rule> all;
};

} // namespace harness::periods
