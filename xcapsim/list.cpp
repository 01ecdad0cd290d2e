#include "list.hpp"

#include "card/run.hpp"
#include "common/json.hpp"
#include "conformance/cases.hpp"
#include "net/catalogue.hpp"

#include <fmt/core.h>

namespace xcapsim {
namespace {

void listCases(bool json) {
    for (const auto& entry : conformance::allCases()) {
        auto row = Json().add("case", entry.id).add("spec", entry.specification).add("title", entry.title);
        printLine(
            json ? row.add("service", entry.service).text()
                 : fmt::format("{:<7} {:<9} {:<17} {}", entry.id, entry.specification, entry.service, entry.title));
    }
}

void listSwitches(std::string_view command, std::span<const Switch> catalogue, const ListOptions& options) {
    if (!options.json) {
        printLine(fmt::format("xcapsim {}", command));
    }
    for (const auto& entry : catalogue) {
        if (entry.kind != (options.what == "quirks" ? SwitchKind::Quirk : SwitchKind::Fault)) {
            continue;
        }
        auto row = Json().add("name", entry.name).add("command", command).add("usage", entry.usage());
        printLine(options.json ? row.add("description", entry.description).text()
                               : fmt::format("  {:<24} {}", entry.usage(), entry.description));
    }
}

} // namespace

int runList(const ListOptions& options) {
    if (options.what == "cases") {
        listCases(options.json);
    } else {
        listSwitches("serve", networkSwitches(), options);
        listSwitches("card", cardSwitches(), options);
    }
    return 0;
}

} // namespace xcapsim
