#pragma once

#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace xcapd {

/// A fault in the configuration or on the command line. It never quotes a value, which may be a secret.
class ConfigurationError : public std::runtime_error {
public:
    ConfigurationError(std::string_view place, std::string_view cause);
};

/// The syntax of xcapd.conf(5). It is not read with inih, which cuts long lines and takes " ;" in a password for the
/// start of a comment.
namespace ini {

/// The place of what the command line sets.
inline constexpr std::string_view overridePlace = "--set";

struct Entry {
    std::string key; ///< in lower case
    std::string value;
    std::string place; ///< "FILE:LINE"

    /// Whether both set the same thing. There may be one `header` of each name.
    [[nodiscard]] bool repeats(const Entry& other) const;
};

struct Section {
    std::string kind; ///< the header's first word, in lower case; empty for what comes before any header
    std::string name; ///< the rest of the header
    std::string place;
    std::vector<Entry> entries;
};

/// Reads "KEY = VALUE".
Entry parseEntry(std::string_view line, std::string_view place);

/// `file` is for messages. An entry that repeats another of its section is an error.
std::vector<Section> parse(std::string_view content, std::string_view file);

std::vector<Section> read(const std::string& file);

/// The files that end in .conf in the folder conf.d beside `file`, in order of name. The folder may be missing.
std::vector<std::vector<Section>> readDropIns(const std::string& file);

} // namespace ini
} // namespace xcapd
