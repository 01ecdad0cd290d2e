#include "status_view.hpp"

#include "service_name.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <fmt/core.h>

namespace xcapctl {
namespace {

using xcapclient::text::join;
using xcapclient::text::printable;

constexpr std::size_t titleColumn = 20;
constexpr std::size_t stateColumn = 52;
constexpr std::size_t detailColumn = 62;
constexpr std::size_t identitiesInBrief = 5;

enum class Extent { Brief, Full };

std::string_view headingOf(const ServiceName& name) {
    if (name.service == nullptr) {
        return name.group != nullptr ? "Groups" : "Other rules";
    }
    switch (name.service->element) {
    case simservs::Element::Diversion:
        return "Forwarding";
    case simservs::Element::IncomingBarring:
        return "Incoming barring";
    case simservs::Element::OutgoingBarring:
        return "Outgoing barring";
    default:
        return "Caller ID and call waiting";
    }
}

std::string_view titleOf(const ServiceName& name) {
    if (!name.media.empty()) {
        return name.media == "video" ? "  for video calls" : "  for voice calls";
    }
    if (name.service != nullptr) {
        return name.service->title;
    }
    return name.group != nullptr ? name.group->title : "";
}

Tone toneOf(std::string_view state) {
    if (state == "active") {
        return Tone::Good;
    }
    if (state == "inactive") {
        return Tone::Plain;
    }
    return state == "not-provisioned" ? Tone::Faint : Tone::Warning;
}

std::string identitiesOf(const Value& status, std::string_view key, Extent extent) {
    auto identities = status["identities"].texts();
    if (extent == Extent::Full || identities.size() <= identitiesInBrief) {
        return join(identities, ", ");
    }
    const auto more = identities.size() - identitiesInBrief;
    identities.resize(identitiesInBrief);
    return fmt::format("{} and {} more (see \"xcapctl status {}\")", join(identities, ", "), more,
                       key.starts_with("rule/") ? "--json" : key);
}

std::vector<std::string> detailsOf(const Value& status, std::string_view key, Extent extent) {
    std::vector<std::string> details;
    if (const auto summary = status["summary"].text(); !summary.empty()) {
        details.emplace_back(summary);
    }
    const auto target = status["target"].text();
    const auto number = status["number"].text();
    if (!target.empty() || !number.empty()) {
        details.push_back(fmt::format("to {}", number.empty() ? target : number));
    }
    if (const auto timer = status["timer"].number()) {
        details.push_back(fmt::format("{} {} s", details.empty() ? "timer" : "after", *timer));
    }
    if (!status["identities"].items().empty()) {
        details.push_back(identitiesOf(status, key, extent));
    }
    if (status["per-call"].boolean() == true && status["state"].text() == "inactive") {
        details.emplace_back("can hide per call");
    }
    for (const auto& flag : simservs::forwardingFlags) {
        if (const auto value = status[flag.name].boolean(); value && *value != flag.byDefault) {
            details.push_back(fmt::format("{}{}", *value ? "" : "no-", flag.name));
        }
    }
    if (status["password-required"].boolean() == true) {
        details.emplace_back("password required");
    }
    return details;
}

std::string warningsOf(const Value& status, Style style) {
    auto warnings = status["notes"].texts();
    if (const auto others = status["overridden-by"].texts(); !others.empty()) {
        warnings.insert(warnings.begin(), "overridden by " + join(others, ", "));
    }
    std::string result;
    for (const auto& warning : warnings) {
        result += style.paint(Tone::Warning, wrapped(printable(warning), titleColumn + 2).replace(titleColumn, 1, "!"));
    }
    return result;
}

/// Name, title and state in columns. Details follow on the same line while they fit, and else below.
std::string statusRow(std::string_view key, const Value& status, Extent extent, Style style) {
    const auto state = printable(status["state"].text());
    const auto label =
        padded(padded("  " + printable(key), titleColumn).append(titleOf(ServiceName::find(key))), stateColumn);
    auto row = style.paint(toneOf(state) == Tone::Faint ? Tone::Faint : Tone::Plain, label) +
               style.paint(toneOf(state), state);

    const auto details = printable(join(detailsOf(status, key, extent), ", "));
    const auto used = widthOf(label) + widthOf(state);
    const auto start = std::max(detailColumn, used + 2);
    if (details.empty()) {
        row += '\n';
    } else if (start + widthOf(details) <= screenWidth) {
        row.append(start - used, ' ').append(details).append("\n");
    } else {
        row.append("\n").append(wrapped(details, titleColumn + 2));
    }
    return row + warningsOf(status, style);
}

std::string dryRunOf(const Value& status, Style style) {
    std::string result;
    for (const auto& request : status["requests"].items()) {
        const auto head = fmt::format("{} {}", request["method"].text(), request["uri"].text());
        result.append("\n").append(style.paint(Tone::Heading, printable(head))).append("\n");
        if (const auto body = request["body"].text(); !body.empty()) {
            result += printableLines(body);
        }
    }
    if (const auto diff = status["diff"].text(); !diff.empty()) {
        result.append("\n").append(printableLines(diff, style));
    }
    return result;
}

std::string_view outcomeOf(bool changed, bool dryRun) {
    if (dryRun) {
        return changed ? "Dry run, nothing was written. The result would be:" : "Dry run. Nothing would change:";
    }
    return changed ? "Changed:" : "Nothing to change:";
}

/// The order of the service table, with each variant after its service; then groups, then foreign rules.
std::ptrdiff_t rankOf(const ServiceName& name) {
    const auto row = name.service != nullptr ? name.service - simservs::services.data()
                                             : std::ssize(simservs::services) + (name.group != nullptr ? 0 : 1);
    return 2 * row + (name.media.empty() ? 0 : 1);
}

std::string reportOn(const std::vector<const Value*>& statuses, Style style) {
    std::optional<bool> changed;
    bool dryRun = false;
    std::vector<std::string> others;
    std::string report;
    std::string plan;
    for (const auto* each : statuses) {
        const auto& status = *each;
        if (const auto itself = status["changed"].boolean()) {
            changed = changed.value_or(false) || *itself;
        }
        dryRun = dryRun || status["requests"].exists();
        for (const auto& other : status["also-changed"].texts()) {
            xcapclient::text::addOnce(others, other);
        }
        report += statusRow(status["service"].text(), status, Extent::Full, style);
        plan += dryRunOf(status, style);
    }
    if (changed) {
        report.insert(0, style.paint(Tone::Heading, outcomeOf(*changed, dryRun)) + '\n');
    }
    if (!others.empty()) {
        const auto line = fmt::format("{}: {}", dryRun ? "Would also change" : "Also changed", join(others, ", "));
        report += style.paint(Tone::Warning, wrapped(printable(line), 0));
    }
    return report + plan;
}

} // namespace

std::string restoreReport(const Value& result, Style style) {
    const bool dryRun = result["requests"].exists();
    std::string report = "Nothing to change: the network has these settings already.\n";
    if (result["changed"].boolean() == true) {
        const auto services = join(result["also-changed"].texts(), ", ");
        report = wrapped(fmt::format("{}{}{}", dryRun ? "Dry run, nothing was written. Would restore" : "Restored",
                                     services.empty() ? "." : ": ", printable(services)),
                         0);
    }
    for (const auto& note : result["notes"].texts()) {
        report += style.paint(Tone::Warning, wrapped(printable(note), 2).replace(0, 1, "!"));
    }
    return report + dryRunOf(result, style);
}

std::string statusTable(const Value& statuses, Style style) {
    struct Entry {
        std::ptrdiff_t rank;
        std::string_view heading;
        const Member* member;
    };
    std::vector<Entry> entries;
    for (const auto& member : statuses.members()) {
        const auto name = ServiceName::find(member.key);
        entries.push_back({rankOf(name), headingOf(name), &member});
    }
    std::ranges::stable_sort(entries, {}, &Entry::rank);

    std::string table;
    std::string_view heading;
    for (const auto& entry : entries) {
        if (entry.heading != heading) {
            heading = entry.heading;
            table.append(table.empty() ? "" : "\n").append(style.paint(Tone::Heading, heading)).append("\n");
        }
        table += statusRow(entry.member->key, entry.member->value, Extent::Brief, style);
    }
    return table;
}

std::string statusReport(const Value& status, Style style) {
    return reportOn({&status}, style);
}

std::string statusReports(const Value& statuses, Style style) {
    std::vector<const Value*> ordered;
    for (const auto& member : statuses.members()) {
        ordered.push_back(&member.value);
    }
    std::ranges::stable_sort(
        ordered, {}, [](const Value* status) { return rankOf(ServiceName::find((*status)["service"].text())); });
    return reportOn(ordered, style);
}

} // namespace xcapctl
