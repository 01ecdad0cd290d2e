#include "commands/invocation.hpp"
#include "service_name.hpp"

#include <algorithm>
#include <array>
#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace xcapctl {
namespace {

std::string linesView(const Json& lines, Style style) {
    std::size_t nameWidth = 10;
    for (const auto& line : lines.items()) {
        nameWidth = std::max(nameWidth, line.key().size() + 2);
    }
    const auto columns = [nameWidth](const std::array<std::string, 6>& cells) {
        const std::array<std::size_t, 6> widths{nameWidth, 14, 16, 10, 6, 1};
        std::string row;
        for (std::size_t column = 0; column < cells.size(); ++column) {
            row += padded(printable(cells.at(column)), widths.at(column));
        }
        return std::string(text::trim(row)) + '\n';
    };
    auto table = style.paint(Tone::Heading, columns({"LINE", "STATE", "AUTHENTICATION", "OPERATOR", "SLOT", "MODEM"}));
    for (const auto& [name, properties] : lines.items()) {
        const auto slot = properties.value("Slot", 0);
        table += columns({name, properties.value("State", ""), properties.value("Authentication", ""),
                          properties.value("Operator", ""), slot == 0 ? "" : std::to_string(slot),
                          properties.value("Modem", "")});
    }
    return table;
}

void runLines(Invocation& invocation) {
    auto& daemon = invocation.daemon();
    invocation.show(daemon.lines(), [&daemon](const Json& lines, Style style) {
        return lines.empty() ? wrapped("No modem was found: " + printable(daemon.searched()), 0)
                             : linesView(lines, style);
    });
}

std::string_view operandOf(const simservs::Service& service) {
    if (service.takesTarget()) {
        return "target";
    }
    return service.takesIdentities() ? "identities" : "";
}

Strings membersOf(const simservs::Group& group) {
    Strings members;
    for (const auto& member : group.members()) {
        members.emplace_back(member.name);
    }
    return members;
}

Json catalogue() {
    auto entries = Json::object();
    for (const auto& service : simservs::services) {
        auto& entry = entries[service.name];
        entry["title"] = service.title;
        if (!service.alias.empty()) {
            entry["alias"] = service.alias;
        }
        if (!operandOf(service).empty()) {
            entry["takes"] = operandOf(service);
        }
    }
    for (const auto& group : simservs::groups) {
        entries[group.name] = {{"title", group.title}, {"members", membersOf(group)}};
    }
    return entries;
}

/// From the table of services, whose order a JSON object does not keep.
std::string catalogueView(const Json& /*catalogue*/, Style style) {
    constexpr std::size_t membersColumn = 24;
    const auto columns = [](std::string_view name, std::string_view alias, std::string_view title,
                            std::string_view takes) {
        const auto row = padded(name, 18) + padded(alias, 11) + padded(title, 32).append(takes);
        return std::string(text::trim(row)) + '\n';
    };
    auto services = style.paint(Tone::Heading, columns("SERVICE", "ALIAS", "MEANING", "TAKES"));
    auto groups = style.paint(Tone::Heading, padded("GROUP", membersColumn) + "MEMBERS\n");
    for (const auto& service : simservs::services) {
        services += columns(service.name, service.alias, service.title, operandOf(service));
    }
    for (const auto& group : simservs::groups) {
        groups += wrapped(text::join(membersOf(group), " "), membersColumn).replace(0, group.name.size(), group.name);
    }
    return services + '\n' + groups;
}

} // namespace

const Command linesCommand{
    .name = "lines",
    .summary = "List xcapd's lines, one for each subscription",
    .details = "Lists xcapd's lines, each with its state after its last call, its operator's\n"
               "MCC and MNC, its slot and its modem. It asks neither the card nor the network.\n",
    .run = runLines,
};

const Command servicesCommand{
    .name = "services",
    .summary = "List the names of the services and groups",
    .details = "Lists the services and groups. Barring groups can be queried and deactivated,\n"
               "but not activated. This command needs no daemon.\n",
    .run = [](Invocation& invocation) { invocation.show(catalogue(), catalogueView); },
};

} // namespace xcapctl
