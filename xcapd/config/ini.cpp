#include "config/ini.hpp"

#include "os/os.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <filesystem>
#include <fmt/format.h>

namespace xcapd {

namespace text = xcapclient::text;

ConfigurationError::ConfigurationError(std::string_view place, std::string_view cause)
    : std::runtime_error(text::printable(fmt::format("{}: {}", place, cause))) {}

namespace ini {
namespace {

constexpr std::size_t largestFile = std::size_t{4} << 20U;

/// Besides ASCII white space: the no-break space that comes with text copied from a web page, and the byte order mark.
std::string_view withoutPadding(std::string_view line) {
    constexpr std::array<std::string_view, 2> invisible{"\xC2\xA0", "\xEF\xBB\xBF"};
    for (std::size_t before = 0; before != line.size();) {
        before = line.size();
        line = text::trim(line);
        for (const auto mark : invisible) {
            line.remove_prefix(line.starts_with(mark) ? mark.size() : 0);
            line.remove_suffix(line.ends_with(mark) ? mark.size() : 0);
        }
    }
    return line;
}

/// One pair of quotes round the whole value goes. There are no escapes.
std::string_view unquoted(std::string_view value) {
    const bool quoted = value.size() >= 2 && value.front() == value.back() && (value[0] == '"' || value[0] == '\'');
    return quoted ? value.substr(1, value.size() - 2) : value;
}

/// Takes one line off the front. It ends with LF, CRLF, CR or the file.
std::string_view takeLine(std::string_view& content) {
    const auto line = content.substr(0, content.find_first_of("\r\n"));
    content.remove_prefix(line.size());
    content.remove_prefix(content.starts_with("\r\n") ? 2 : std::min<std::size_t>(1, content.size()));
    return line;
}

bool isBlankOrComment(std::string_view line) {
    return line.empty() || line.front() == '#' || line.front() == ';';
}

Section parseHeader(std::string_view line, const std::string& place) {
    const auto end = line.find(']');
    if (end == std::string_view::npos || !isBlankOrComment(withoutPadding(line.substr(end + 1)))) {
        throw ConfigurationError(place,
                                 "a section starts with [daemon], [line NAME] or [card PREFIX], alone on its line");
    }
    const auto header = withoutPadding(line.substr(1, end - 1));
    const auto kind = header.substr(0, header.find_first_of(" \t\xC2"));
    if (kind.empty()) {
        throw ConfigurationError(place, "the section has no name; write [daemon], [line NAME] or [card PREFIX]");
    }
    return {text::lower(kind), std::string(unquoted(withoutPadding(header.substr(kind.size())))), place};
}

void addEntry(Section& section, Entry entry) {
    const auto first =
        std::ranges::find_if(section.entries, [&entry](const Entry& other) { return entry.repeats(other); });
    if (first != section.entries.end()) {
        throw ConfigurationError(entry.place,
                                 fmt::format("duplicate key '{}'; {} is already set at {}", text::excerpt(entry.key),
                                             entry.key == "header" ? "one of that name" : "it", first->place));
    }
    section.entries.push_back(std::move(entry));
}

} // namespace

bool Entry::repeats(const Entry& other) const {
    const auto nameIn = [](std::string_view header) {
        return text::lower(text::trim(header.substr(0, header.find(':'))));
    };
    return key == other.key && (key != "header" || nameIn(value) == nameIn(other.value));
}

Entry parseEntry(std::string_view line, std::string_view place) {
    constexpr std::string_view keyCharacters = "abcdefghijklmnopqrstuvwxyz0123456789-_";
    const auto equals = line.find('=');
    auto key = text::lower(withoutPadding(line.substr(0, equals)));
    // Messages quote keys. What does not look like one may be "pin 1234", or a piece of a password.
    if (equals == std::string_view::npos || key.empty() || key.find_first_not_of(keyCharacters) != std::string::npos) {
        throw ConfigurationError(place, "expected KEY = VALUE");
    }
    return {std::move(key), std::string(unquoted(withoutPadding(line.substr(equals + 1)))), std::string(place)};
}

std::vector<Section> parse(std::string_view content, std::string_view file) {
    if (content.starts_with("\xFF\xFE") || content.starts_with("\xFE\xFF")) {
        throw ConfigurationError(fmt::format("{}:1", file), "the file is in UTF-16; save it as UTF-8");
    }
    std::vector<Section> sections;
    for (std::size_t number = 1; !content.empty(); ++number) {
        const auto line = withoutPadding(takeLine(content));
        const auto place = fmt::format("{}:{}", file, number);
        if (line.find('\0') != std::string_view::npos) {
            throw ConfigurationError(place, "the line holds a zero byte; save the file as UTF-8 text");
        }
        if (isBlankOrComment(line)) {
            continue;
        }
        if (line.front() == '[') {
            sections.push_back(parseHeader(line, place));
            continue;
        }
        if (sections.empty()) {
            sections.push_back({.place = place});
        }
        addEntry(sections.back(), parseEntry(line, place));
    }
    return sections;
}

std::vector<Section> read(const std::string& file) {
    const auto content = xcapclient::os::readFile(file, largestFile);
    if (!content) {
        const std::string_view cause = std::strerror(errno);
        throw ConfigurationError(file, fmt::format("cannot read the file: {}", cause));
    }
    if (content->size() > largestFile) {
        throw ConfigurationError(file, "the file is larger than the limit of 4 MiB");
    }
    return parse(*content, file);
}

std::vector<std::vector<Section>> readDropIns(const std::string& file) {
    const auto folder = std::filesystem::path(file).replace_filename("conf.d");
    std::vector<std::string> files;
    std::error_code error;
    for (std::filesystem::directory_iterator entry(folder, error), end; entry != end; entry.increment(error)) {
        // Editors keep their locks in hidden files.
        if (const auto name = entry->path().filename().string(); name.ends_with(".conf") && !name.starts_with('.')) {
            files.push_back(entry->path());
        }
    }
    if (error && error != std::errc::no_such_file_or_directory && error != std::errc::not_a_directory) {
        throw ConfigurationError(folder.string(), fmt::format("cannot read the folder: {}", error.message()));
    }
    std::ranges::sort(files);
    std::vector<std::vector<Section>> dropIns(files.size());
    std::ranges::transform(files, dropIns.begin(), read);
    return dropIns;
}

} // namespace ini
} // namespace xcapd
