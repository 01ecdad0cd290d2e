#include "net/condition_policy.hpp"

#include "common/bytes.hpp"
#include "net/write_policy.hpp"
#include "net/xcap_error.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <ctime>
#include <sstream>

namespace xcapsim {
namespace {

/// An xs:dateTime as the same moment in UTC, to the millisecond. One without a zone is taken to be in UTC.
std::string respeltInUtc(const std::string& text) {
    std::tm time{};
    const char* rest = strptime(text.c_str(), "%Y-%m-%dT%H:%M:%S", &time);
    if (rest == nullptr) {
        return text;
    }
    const std::string tail(rest);
    const auto zone = std::min(tail.find_first_of("Z+-"), tail.size());
    auto fraction = zone == 0 ? "." : tail.substr(0, zone);
    fraction.resize(4, '0');
    std::tm offset{};
    strptime(tail.substr(zone).c_str(), "%z", &offset);
    const std::time_t moment = timegm(&time) - offset.tm_gmtoff;
    gmtime_r(&moment, &time);
    return fmt::format("{:04}-{:02}-{:02}T{:02}:{:02}:{:02}{}Z", time.tm_year + 1900, time.tm_mon + 1, time.tm_mday,
                       time.tm_hour, time.tm_min, time.tm_sec, fraction);
}

void requireTimedRulesKept(const xml::Document& before, const xml::Document& after) {
    // With the documents swapped, these are the rules that the write changes or removes.
    for (const auto* rule : writtenElements(after, before, xml::policyNs, "rule")) {
        if (!xml::descendants(rule, xml::policyNs, "validity").empty()) {
            throw conflict(Conflict::ConstraintFailure, "The rule is managed by the operator");
        }
    }
}

} // namespace

std::vector<std::string> forbiddenConditions(const Switches& switches) {
    std::vector<std::string> names;
    if (const auto given = switches.value("capabilities")) {
        std::istringstream list(given->empty() ? "validity" : *given);
        for (std::string name; std::getline(list, name, ',');) {
            if (name = std::string(trim(name)); xml::isNcName(name)) {
                names.push_back(name);
            }
        }
    }
    return names;
}

void requireConditionsAcceptable(const xml::Document& before, const xml::Document& after, const Switches& switches) {
    auto refused = forbiddenConditions(switches);
    if (switches.on("no-validity")) {
        refused.emplace_back("validity");
    }
    for (const auto& name : refused) {
        for (const auto ns : {xml::policyNs, xml::simservsNs, xml::omaPolicyNs}) {
            if (!writtenElements(before, after, ns, name).empty()) {
                throw conflict(Conflict::ConstraintFailure, fmt::format("The condition {} is not offered", name));
            }
        }
    }
    if (switches.on("keep-foreign")) {
        requireTimedRulesKept(before, after);
    }
}

bool alterConditions(const xml::Document& before, xml::Document& after, const Switches& switches) {
    bool touched = false;
    const auto alter = [&](std::string_view name, std::string_view local, void (*change)(xmlNode*)) {
        if (switches.on(name)) {
            for (auto* element : writtenElements(before, after, xml::policyNs, local)) {
                change(element);
                touched = true;
            }
        }
    };
    alter("drop-validity", "validity", xml::erase);
    alter("drop-until", "until", xml::erase);
    alter("drop-identity", "identity", xml::erase);
    for (const auto* bound : {"from", "until"}) {
        alter("utc-validity", bound,
              [](xmlNode* time) { xml::setText(time, respeltInUtc(std::string(trim(xml::ownText(time))))); });
    }
    return touched;
}

} // namespace xcapsim
