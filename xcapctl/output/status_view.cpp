#include "output/status_view.hpp"

#include "service_name.hpp"
#include "times.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <nlohmann/json.hpp>
#include <set>
#include <utility>

namespace xcapctl {
namespace {

using text::join;

constexpr std::size_t titleColumn = 20;
constexpr std::size_t stateColumn = 52;
constexpr std::size_t detailColumn = 62;
constexpr std::size_t identitiesInBrief = 5;
constexpr std::size_t identitiesInSummary = 3; ///< a rule's summary names that many itself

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

std::string identitiesOf(Strings identities, std::string_view key, Extent extent) {
    if (extent == Extent::Full || identities.size() <= identitiesInBrief) {
        return join(identities, ", ");
    }
    const auto more = identities.size() - identitiesInBrief;
    identities.resize(identitiesInBrief);
    return fmt::format("{} and {} more (see \"xcapctl status {}\")", join(identities, ", "), more, key);
}

/// `prefix` is that of the keys "number" and "voicemail" which go with `key`.
std::string destinationOf(const Json& status, const char* key, const std::string& prefix) {
    const auto shown = status.value(prefix + "number", status.value(key, ""));
    return status.value(prefix + "voicemail", false) ? fmt::format("voicemail ({})", shown) : shown;
}

Strings detailsOf(const Json& status, std::string_view key, Extent extent) {
    Strings details;
    if (const auto summary = status.value("summary", ""); !summary.empty()) {
        details.push_back(withLocalTimes(summary));
    }
    if (const auto target = destinationOf(status, "target", ""); !target.empty()) {
        details.push_back("to " + target);
    }
    if (status.contains("timer")) {
        details.push_back(
            fmt::format("{} {} s", details.empty() ? "timer" : "after", status.at("timer").get<std::int64_t>()));
    }
    if (status.contains("end") && !status.contains("summary")) {
        details.push_back(withLocalTimes("until " + status.value("end", "")));
    }
    if (const auto target = destinationOf(status, "then", "then-"); !target.empty()) {
        details.push_back("then to " + target);
    }
    if (const auto identities = status.value("identities", Strings());
        identities.size() > (status.contains("summary") ? identitiesInSummary : 0)) {
        details.push_back(identitiesOf(identities, key, extent));
    }
    if (status.value("per-call", false) && status.value("state", "") == "inactive") {
        details.emplace_back("can hide per call");
    }
    for (const auto& flag : simservs::forwardingFlags) {
        if (status.value(flag.name, flag.byDefault) != flag.byDefault) {
            details.push_back(fmt::format("{}{}", flag.byDefault ? "no-" : "", flag.name));
        }
    }
    if (status.value("password-required", false)) {
        details.emplace_back("password required");
    }
    return details;
}

std::string warningRow(std::string_view warning, Style style) {
    return style.paint(Tone::Warning, wrapped(printable(warning), titleColumn + 2).replace(titleColumn, 1, "!"));
}

/// The rules of no service that act on the calls of some rows, named once below them.
class OtherRules {
public:
    void add(const Json& status) {
        for (const auto& rule : status.value("other-rules", Strings())) {
            if (seen_.insert(rule).second) {
                rules_.push_back(rule);
            }
        }
    }

    [[nodiscard]] std::string row(Style style) const {
        return rules_.empty() ? "" : warningRow("other rules act on these calls: " + join(rules_, ", "), style);
    }

private:
    Strings rules_;
    std::set<std::string> seen_;
};

std::string warningsOf(const Json& status, Style style) {
    auto warnings = status.value("notes", Strings());
    if (const auto others = status.value("overridden-by", Strings()); !others.empty()) {
        warnings.insert(warnings.begin(), "overridden by " + join(others, ", "));
    }
    std::string result;
    for (const auto& warning : warnings) {
        result += warningRow(withLocalTimes(warning), style);
    }
    return result;
}

/// Name, title and state in columns. Details follow on the same line while they fit, and else below.
std::string statusRow(std::string_view key, const Json& status, Extent extent, Style style) {
    const auto state = status.value("expired", false) ? "expired" : printable(status.value("state", ""));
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

std::string dryRunOf(const Json& status, Style style) {
    std::string result;
    for (const auto& request : status.value("requests", Json::array())) {
        const auto head = fmt::format("{} {}", request.value("method", ""), request.value("uri", ""));
        result.append("\n").append(style.paint(Tone::Heading, printable(head))).append("\n");
        if (const auto body = request.value("body", ""); !body.empty()) {
            result += printableLines(body);
        }
    }
    if (const auto diff = status.value("diff", ""); !diff.empty()) {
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

std::string reportOn(const std::vector<const Json*>& statuses, Style style) {
    std::optional<bool> changed;
    bool dryRun = false;
    Strings others;
    std::string report;
    std::string plan;
    OtherRules otherRules;
    for (const auto* each : statuses) {
        const auto& status = *each;
        if (status.contains("changed")) {
            changed = changed.value_or(false) || status.value("changed", false);
        }
        dryRun = dryRun || status.contains("requests");
        for (const auto& other : status.value("also-changed", Strings())) {
            text::addOnce(others, other);
        }
        report += statusRow(status.value("service", ""), status, Extent::Full, style);
        plan += dryRunOf(status, style);
        otherRules.add(status);
    }
    report += otherRules.row(style);
    if (changed) {
        report.insert(0, style.paint(Tone::Heading, outcomeOf(*changed || !others.empty(), dryRun)) + '\n');
    }
    if (!others.empty()) {
        const auto line = fmt::format("{}: {}", dryRun ? "Would also change" : "Also changed", join(others, ", "));
        report += style.paint(Tone::Warning, wrapped(printable(line), 0));
    }
    return report + plan;
}

} // namespace

std::string restoreReport(const Json& result, Style style) {
    const bool dryRun = result.contains("requests");
    std::string report(nothingDiffers);
    if (result.value("changed", false)) {
        const auto services = join(result.value("also-changed", Strings()), ", ");
        report = wrapped(fmt::format("{}{}{}", dryRun ? "Dry run, nothing was written. Would restore" : "Restored",
                                     services.empty() ? "." : ": ", printable(services)),
                         0);
    }
    for (const auto& note : result.value("notes", Strings())) {
        report += style.paint(Tone::Warning, wrapped(printable(note), 2).replace(0, 1, "!"));
    }
    return report + dryRunOf(result, style);
}

std::string statusTable(const Json& statuses, Style style) {
    struct Entry {
        std::ptrdiff_t rank;
        std::string_view heading;
        std::string_view key;
        const Json* status;
    };
    std::vector<Entry> entries;
    for (const auto& [key, status] : statuses.items()) {
        const auto name = ServiceName::find(key);
        entries.push_back({rankOf(name), headingOf(name), key, &status});
    }
    std::ranges::stable_sort(entries, {}, &Entry::rank);

    std::string table;
    std::string_view heading;
    OtherRules otherRules;
    for (const auto& entry : entries) {
        if (entry.heading != heading) {
            table += std::exchange(otherRules, {}).row(style);
            heading = entry.heading;
            table.append(table.empty() ? "" : "\n").append(style.paint(Tone::Heading, heading)).append("\n");
        }
        table += statusRow(entry.key, *entry.status, Extent::Brief, style);
        otherRules.add(*entry.status);
    }
    return table + otherRules.row(style);
}

std::string statusReport(const Json& status, Style style) {
    return reportOn({&status}, style);
}

std::string statusReports(const Json& statuses, Style style) {
    std::vector<const Json*> ordered;
    for (const auto& status : statuses) {
        ordered.push_back(&status);
    }
    std::ranges::stable_sort(
        ordered, {}, [](const Json* status) { return rankOf(ServiceName::find(status->value("service", ""))); });
    return reportOn(ordered, style);
}

} // namespace xcapctl
