#include "report/reader.hpp"

#include "common/bytes.hpp"
#include "common/error.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <span>
#include <utility>

namespace xcapsim::report {
namespace {

/// Bodies may repeat one another, and so be far larger than the file.
constexpr std::size_t mostBodyBytes = 4 * largestReport;

/// Takes the first word off `text`.
std::string_view takeWord(std::string_view& text) {
    const auto word = text.substr(0, text.find(' '));
    text = trim(text.substr(word.size()));
    return word;
}

Json pairOf(std::string_view line) {
    const auto colon = line.find(':');
    if (colon == std::string_view::npos) {
        throw UsageError("it is no line of a report");
    }
    return Json::array({trim(line.substr(0, colon)), trim(line.substr(colon + 1))});
}

class Reader {
public:
    void take(std::string_view line) {
        if (line.starts_with('|') || line.starts_with("+ ") || line.starts_with("= ")) {
            return extendBody(line);
        }
        endBody();
        if (line.starts_with('[') && line.ends_with(']')) {
            sections.push_back(
                {{"title", line.substr(1, line.size() - 2)}, {"fields", Json::array()}, {"events", Json::array()}});
        } else if (line.starts_with(": ")) {
            lastOf(lastOf(sections)["events"])["headers"].push_back(pairOf(line.substr(2)));
        } else if (line.starts_with("body ")) {
            startBody(line);
        } else if (line.front() >= '0' && line.front() <= '9') {
            takeWord(line);
            const auto layer = takeWord(line);
            lastOf(sections)["events"].push_back({{"layer", layer}, {"text", line}, {"headers", Json::array()}});
        } else {
            lastOf(sections)["fields"].push_back(pairOf(line));
        }
    }

    Json sections = Json::array();

private:
    static Json& lastOf(Json& list) {
        if (list.empty()) {
            throw UsageError("the line that it belongs to is missing");
        }
        return list.back();
    }

    void startBody(std::string_view line) {
        takeWord(line);
        if (parseNumber(takeWord(line)) != bodies_.size() + 1) {
            throw UsageError("a body before this one is missing");
        }
        lastOf(lastOf(sections)["events"])["flags"] = line;
        bodies_.emplace_back();
        inBody_ = true;
    }

    void extendBody(std::string_view line) {
        if (!inBody_) {
            throw UsageError("it stands outside a body");
        }
        if (!line.starts_with('=')) {
            return addLine((line.starts_with('|') ? "\n" : "") +
                           std::string(line.substr(std::min<std::size_t>(2, line.size()))));
        }
        takeWord(line);
        const auto body = parseNumber(takeWord(line)).value_or(0);
        const auto first = parseNumber(takeWord(line)).value_or(0);
        const auto count = parseNumber(line).value_or(0);
        if (body == 0 || body >= bodies_.size() || first == 0 || first > bodies_[body - 1].size() ||
            count > bodies_[body - 1].size() - first + 1) {
            throw UsageError("it stands for lines that no earlier body has");
        }
        for (const auto& each : std::span(bodies_[body - 1]).subspan(first - 1, count)) {
            addLine(each);
        }
    }

    void addLine(std::string line) {
        bodyBytes_ += sizeof(std::string) + line.size();
        if (bodyBytes_ > mostBodyBytes) {
            throw UsageError("its bodies are too large");
        }
        bodies_.back().push_back(std::move(line));
    }

    void endBody() {
        if (std::exchange(inBody_, false)) {
            std::string text;
            for (const auto& line : bodies_.back()) {
                text += line;
            }
            sections.back()["events"].back()["body"] = text.erase(0, 1);
        }
    }

    std::vector<std::vector<std::string>> bodies_;
    std::size_t bodyBytes_ = 0;
    bool inBody_ = false;
};

} // namespace

Json read(std::string_view text) {
    constexpr std::string_view opening = "xcapd report ";
    const auto start = text.find(opening);
    if (start == std::string_view::npos) {
        throw UsageError("this is no report of xcapd: it has no line \"xcapd report 1\" in ASCII or UTF-8");
    }
    auto number = std::ranges::count(text.substr(0, start), '\n') + 1;
    const auto lines = splitAt(validUtf8(text.substr(start + opening.size())), '\n');
    if (const auto version = parseNumber(trim(lines.front())); version != 1) {
        throw UsageError(
            version > 1
                ? fmt::format("this report has the format {}, and this version reads only 1; use a newer checkout",
                              *version)
                : "the report is damaged: its first line has no version");
    }
    Reader reader;
    for (const auto& whole : std::span(lines).subspan(1)) {
        ++number;
        const auto line = trim(whole);
        try {
            if (!line.empty() && !line.starts_with('#')) {
                reader.take(line);
            }
        } catch (const UsageError& error) {
            throw UsageError(fmt::format("the report is damaged at line {}: {}", number, error.what()));
        }
        if (line == "[end]") {
            return std::move(reader.sections);
        }
    }
    throw UsageError("the report is cut short: its last line, [end], is missing");
}

} // namespace xcapsim::report
