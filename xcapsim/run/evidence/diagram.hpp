#pragma once

#include "run/evidence/record.hpp"

namespace xcapsim::run::evidence {

/// A step's exchanges between UE, BSF and XCAP server, as SVG for the report's style sheet. A long step is several
/// pictures, each of which fits a page. Each exchange links to the id that is `anchor` followed by its number.
std::string sequenceDiagram(std::span<const ExchangeRecord> exchanges, std::string_view anchor);

} // namespace xcapsim::run::evidence
