#pragma once

#include "report/journal.hpp"

#include <map>
#include <xcapclient/check.hpp>

namespace xcapclient::report {

/// What a report says of the line, beside its calls.
struct Setup {
    std::string libraries;
    std::string modem;   ///< its model and firmware, or empty
    std::string network; ///< the card's MCC and MNC, or empty
    std::map<std::string_view, Secret> keys;
    std::vector<Step> doctor;
};

/// The text of a report, in the format that docs/reports.md gives.
std::string write(const Setup& setup, const Journal::Operations& operations);

} // namespace xcapclient::report
