#include "service_name.hpp"
#include "session.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <fmt/core.h>

namespace xcapctl {
namespace {

std::string linesView(const Value& lines, Style style) {
    using xcapclient::text::printable;
    std::size_t nameWidth = 10;
    for (const auto& line : lines.members()) {
        nameWidth = std::max(nameWidth, line.key.size() + 2);
    }
    const auto columns = [nameWidth](std::string_view name, std::string_view state, std::string_view authentication) {
        return padded(printable(name), nameWidth) + padded(printable(state), 14) + printable(authentication) + '\n';
    };
    auto table = style.paint(Tone::Heading, columns("LINE", "STATE", "AUTHENTICATION"));
    for (const auto& [name, properties] : lines.members()) {
        table += columns(name, properties["State"].text(), properties["Authentication"].text());
    }
    return table;
}

std::string_view operandOf(const simservs::Service& service) {
    if (service.takesTarget()) {
        return "target";
    }
    return service.takesIdentities() ? "identities" : "";
}

Value describe(std::initializer_list<std::pair<const char*, std::string_view>> facts, Value::List members = {}) {
    Value::Dictionary description;
    for (const auto& [key, content] : facts) {
        if (!content.empty()) {
            description.push_back({key, textValue(content)});
        }
    }
    if (!members.empty()) {
        description.push_back({"members", {std::move(members)}});
    }
    return {std::move(description)};
}

Value catalogue() {
    Value::Dictionary entries;
    for (const auto& service : simservs::services) {
        entries.push_back(
            {std::string(service.name),
             describe({{"title", service.title}, {"alias", service.alias}, {"takes", operandOf(service)}})});
    }
    for (const auto& group : simservs::groups) {
        Value::List members;
        for (const auto& member : group.members()) {
            members.push_back(textValue(member.name));
        }
        entries.push_back({std::string(group.name), describe({{"title", group.title}}, std::move(members))});
    }
    return {std::move(entries)};
}

std::string catalogueView(const Value& entries, Style style) {
    constexpr std::size_t membersColumn = 24;
    const auto columns = [](std::string_view name, std::string_view alias, std::string_view title,
                            std::string_view takes) {
        const auto row = padded(name, 18) + padded(alias, 11) + padded(title, 32).append(takes);
        return std::string(xcapclient::text::trim(row)) + '\n';
    };
    auto services = style.paint(Tone::Heading, columns("SERVICE", "ALIAS", "MEANING", "TAKES"));
    auto groups = style.paint(Tone::Heading, padded("GROUP", membersColumn) + "MEMBERS\n");
    for (const auto& [name, entry] : entries.members()) {
        if (const auto members = entry["members"].texts(); !members.empty()) {
            groups += wrapped(xcapclient::text::join(members, " "), membersColumn).replace(0, name.size(), name);
        } else {
            services += columns(name, entry["alias"].text(), entry["title"].text(), entry["takes"].text());
        }
    }
    return services + '\n' + groups;
}

} // namespace

Command linesCommand() {
    return {
        .name = "lines",
        .summary = "List xcapd's lines, one for each subscription",
        .details = "Lists xcapd's lines, each with its state after its last call. It asks neither\n"
                   "the card nor the network.\n",
        .run = [](Session& session) { session.show(session.daemon().lines(), linesView); },
    };
}

Command servicesCommand() {
    return {
        .name = "services",
        .summary = "List the names of the services and groups",
        .details = "Lists the services and groups. Barring groups can be queried and deactivated,\n"
                   "but not activated. This command needs no daemon.\n",
        .run = [](Session& session) { session.show(catalogue(), catalogueView); },
    };
}

} // namespace xcapctl
