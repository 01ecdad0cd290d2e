#include "text/diff.hpp"

#include "text/text.hpp"

#include <algorithm>
#include <dtl/dtl.hpp>

namespace xcapclient::text {
namespace {

using Lines = std::span<const std::string_view>;

struct DiffLine {
    char mark;
    std::string_view text;
};

void appendLines(std::vector<DiffLine>& script, char mark, Lines lines) {
    for (const auto line : lines) {
        script.push_back({mark, line});
    }
}

/// The search is quadratic, so in a huge change everything counts as changed.
void appendChanges(std::vector<DiffLine>& script, Lines before, Lines after) {
    constexpr std::size_t mostPairs = 1U << 20U;
    if (before.size() >= mostPairs / (after.size() + 1)) {
        appendLines(script, '-', before);
        return appendLines(script, '+', after);
    }
    constexpr bool removedFirst = true;
    dtl::Diff<std::string_view> diff({before.begin(), before.end()}, {after.begin(), after.end()}, removedFirst);
    diff.compose();
    for (const auto& [line, edit] : diff.getSes().getSequence()) {
        script.push_back({edit.type == dtl::SES_ADD ? '+' : edit.type == dtl::SES_DELETE ? '-' : ' ', line});
    }
}

std::vector<DiffLine> editScript(Lines before, Lines after) {
    const auto head = static_cast<std::size_t>(std::ranges::mismatch(before, after).in1 - before.begin());
    const auto old = before.subspan(head);
    const auto fresh = after.subspan(head);
    const auto tail = static_cast<std::size_t>(
        std::mismatch(old.rbegin(), old.rend(), fresh.rbegin(), fresh.rend()).first - old.rbegin());
    std::vector<DiffLine> script;
    appendLines(script, ' ', before.first(head));
    appendChanges(script, old.first(old.size() - tail), fresh.first(fresh.size() - tail));
    appendLines(script, ' ', old.last(tail));
    return script;
}

} // namespace

std::string unifiedDiff(std::string_view before, std::string_view after) {
    static constexpr std::size_t context = 3;
    const auto oldLines = split(before, '\n');
    const auto newLines = split(after, '\n');
    const auto script =
        editScript(Lines(oldLines).first(oldLines.size() - 1), Lines(newLines).first(newLines.size() - 1));
    const auto shown = [&script](std::size_t index) {
        const auto near = std::span(script)
                              .first(std::min(script.size(), index + context + 1))
                              .subspan(index - std::min(index, context));
        return std::ranges::any_of(near, [](const DiffLine& line) { return line.mark != ' '; });
    };
    const auto range = [](std::size_t skipped, std::size_t count) {
        return std::to_string(skipped + (count > 0 ? 1 : 0)) + ',' + std::to_string(count);
    };

    std::string diff;
    std::size_t oldSeen = 0;
    std::size_t newSeen = 0;
    for (std::size_t index = 0; index < script.size(); ++index, ++oldSeen, ++newSeen) {
        std::string hunk;
        const auto oldStart = oldSeen;
        const auto newStart = newSeen;
        for (; index < script.size() && shown(index); ++index) {
            const auto& [mark, line] = script[index];
            hunk += mark + std::string(line) + '\n';
            oldSeen += mark != '+' ? 1 : 0;
            newSeen += mark != '-' ? 1 : 0;
        }
        if (!hunk.empty()) {
            diff += "@@ -" + range(oldStart, oldSeen - oldStart) + " +" + range(newStart, newSeen - newStart) +
                    " @@\n" + hunk;
        }
    }
    return diff.empty() ? diff : "--- before\n+++ after\n" + diff;
}

} // namespace xcapclient::text
