#pragma once

#include "report/journal.hpp"

namespace xcapclient::report {

struct Section {
    std::string title;
    Fields fields;
};

/// The text of a report, in the format that docs/reports.md gives. `network` is the card's MCC and MNC, or empty.
std::string write(const std::vector<Section>& sections, const Journal::Operations& operations,
                  const std::string& network);

} // namespace xcapclient::report
