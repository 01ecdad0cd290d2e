#include "output/terminal.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <cstring>
#include <fmt/format.h>
#include <nlohmann/json.hpp>
#include <unistd.h>
#include <uniwidth.h>

namespace xcapctl {

Style Style::ofStandardOutput() {
    using os::environment;
    return {isatty(STDOUT_FILENO) == 1 && environment("NO_COLOR").empty() && environment("TERM") != "dumb"};
}

std::string Style::paint(Tone tone, std::string_view text) const {
    constexpr std::array<int, 6> renditions{0, 1, 2, 32, 33, 31}; // ECMA-48, 8.3.117
    if (!colour || tone == Tone::Plain) {
        return std::string(text);
    }
    const auto end = text.find_last_not_of('\n') + 1;
    return fmt::format("\x1B[{}m{}\x1B[0m{}", renditions.at(static_cast<std::size_t>(tone)), text.substr(0, end),
                       text.substr(end));
}

std::size_t widthOf(std::string_view text) {
    return static_cast<std::size_t>(u8_width(reinterpret_cast<const std::uint8_t*>(text.data()), text.size(), "UTF-8"));
}

std::string padded(std::string_view text, std::size_t width) {
    return std::string(text) + std::string(width - std::min(widthOf(text), width - 1), ' ');
}

std::string wrapped(std::string_view text, std::size_t indent) {
    std::string result;
    std::size_t column = 0;
    for (const auto word : text::split(text, ' ')) {
        if (column > 0 && column + 1 + widthOf(word) > screenWidth) {
            result += '\n';
            column = 0;
        }
        const auto gap = column == 0 ? indent : 1;
        result.append(gap, ' ').append(word);
        column += gap + widthOf(word);
    }
    return result + '\n';
}

std::string printableLines(std::string_view content, Style diffStyle) {
    std::string result;
    if (content.ends_with('\n')) {
        content.remove_suffix(1);
    }
    for (const auto raw : text::split(content, '\n')) {
        std::string line(raw.substr(0, raw.size() - (raw.ends_with('\r') ? 1 : 0)));
        std::ranges::replace(line, '\t', ' ');
        const auto tone = line.starts_with('+') ? Tone::Good : (line.starts_with('-') ? Tone::Bad : Tone::Plain);
        result.append(diffStyle.paint(tone, printable(line))).append("\n");
    }
    return result;
}

void print(std::string_view text) {
    if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
        throw Failure("Failed", fmt::format("cannot write to standard output: {}", std::strerror(errno)));
    }
}

std::string errorText(std::string_view message) {
    const auto line = "xcapctl: " + printable(message);
    return isatty(STDERR_FILENO) == 1 ? wrapped(line, 0) : line + '\n';
}

void printError(std::string_view message) {
    std::fputs(errorText(message).c_str(), stderr);
}

std::string jsonText(const Json& value) {
    return value.dump(-1, ' ', /*ensure_ascii=*/true, Json::error_handler_t::replace);
}

Json errorObject(const Failure& failure) {
    Json error{{"name", failure.name()}, {"message", failure.what()}};
    if (!failure.reason().empty()) {
        error["reason"] = failure.reason();
    }
    return {{"error", error}};
}

} // namespace xcapctl
