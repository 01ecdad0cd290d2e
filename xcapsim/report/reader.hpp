#pragma once

#include "common/output.hpp"

namespace xcapsim::report {

constexpr std::size_t largestReport = std::size_t{4} << 20;

/// What `xcapctl report` has written (docs/reports.md), also after an editor or a web page has had it: a list of
/// sections, each with `title`, `fields` (pairs) and `events`. An event has `layer`, `text`, `headers` (pairs), and may
/// have `body` and its `flags`. Throws UsageError for a damaged or a newer report.
Json read(std::string_view text);

} // namespace xcapsim::report
