#include "list.hpp"

#include "card/run.hpp"
#include "common/output.hpp"
#include "conformance/cases.hpp"
#include "net/catalogue.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace xcapsim {
namespace {

void listCases(bool json) {
    for (const auto& entry : conformance::allCases()) {
        const Json row{
            {"case", entry.id}, {"spec", entry.specification}, {"title", entry.title}, {"service", entry.service}};
        printLine(
            json ? jsonLine(row)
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
        const Json row{
            {"name", entry.name}, {"command", command}, {"usage", entry.usage()}, {"description", entry.description}};
        printLine(options.json ? jsonLine(row) : fmt::format("  {:<24} {}", entry.usage(), entry.description));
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
