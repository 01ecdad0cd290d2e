#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace xcapsim::run::evidence {

/// Each value is the sign that a diff has for it.
enum class LineChange : char { Kept = ' ', Removed = '-', Added = '+' };

struct DocumentLine {
    LineChange change;
    std::string text;
};

/// Both documents in full, with one element on a line and no repeated xmlns. Either may be empty.
std::vector<DocumentLine> changeBetween(std::string_view before, std::string_view after);

} // namespace xcapsim::run::evidence
