#include "harness/checks.hpp"

#include <algorithm>

namespace harness {
namespace {

int exitCodeOf(const std::string& error) {
    static const std::map<std::string, int> codes{
        {"BadResponse", 1},    {"Busy", 1},        {"Failed", 1},      {"InvalidArgs", 2},
        {"NotSupported", 2},   {"Unreachable", 3}, {"Timeout", 3},     {"Forbidden", 4},
        {"NotProvisioned", 4}, {"Rejected", 4},    {"Password", 4},    {"Conflict", 4},
        {"AuthFailed", 5},     {"SimError", 6},    {"Unconfirmed", 7}, {"AccessDenied", 9}};
    return codes.at(error);
}

} // namespace

AssertionResult contains(const std::string& text, const std::string& part) {
    const bool found = text.find(part) != std::string::npos;
    return AssertionResult(found) << "'" << part << (found ? "' is in:\n" : "' is not in:\n") << text;
}

AssertionResult succeeded(const Outcome& outcome) {
    return AssertionResult(outcome.code == 0) << outcome;
}

AssertionResult exitedWith(const Outcome& outcome, int code, const std::string& cause) {
    return AssertionResult(outcome.code == code && contains(outcome.err, cause)) << outcome;
}

AssertionResult failedWith(const Outcome& outcome, const std::string& error, const std::string& cause) {
    if (outcome.code != exitCodeOf(error) || !outcome.out.starts_with('{')) {
        return testing::AssertionFailure() << outcome;
    }
    const auto report = outcome.json()["error"];
    return AssertionResult(report["name"] == error && !report["message"].text().empty() &&
                           contains(report["message"].text(), cause))
           << outcome;
}

std::string ByName::identifier(std::string name) {
    std::ranges::replace_if(
        name, [](unsigned char letter) { return std::isalnum(letter) == 0; }, '_');
    return name;
}

} // namespace harness
