#include "card/modem_network.hpp"

#include <fmt/ranges.h>

#include <utility>

namespace xcapsim::card {
namespace {

constexpr std::uint64_t maxContextId = 8;

/// The commands whose answer never changes, and the settings that change nothing here.
std::optional<std::string> fixedAnswer(const AtCommand& command) {
    using enum AtForm;
    static const std::map<std::pair<std::string_view, AtForm>, const char*> answers{
        {{"+CGMR", Action}, "1"},
        {{"+CGSN", Action}, testImei},
        {{"+GCAP", Action}, "+GCAP: +CGSM"},
        {{"+CSQ", Action}, "+CSQ: 20,99"},
        {{"+CSCS", Test}, R"(+CSCS: ("IRA","GSM"))"},
        {{"+CSCS", Read}, R"(+CSCS: "IRA")"},
        {{"+CSCS", Set}, ""},
        {{"+CUSD", Set}, ""},
        {{"+CFUN", Test}, "+CFUN: (0,1,4),(0)"},
        {{"+CREG", Test}, "+CREG: (0-2)"},
        {{"+CGREG", Test}, "+CGREG: (0-2)"},
        {{"+CGEREP", Set}, ""},
        {{"+CGEREP", Test}, "+CGEREP: (0-2),(0,1)"},
        {{"+CGDCONT", Test},
         "+CGDCONT: (1-8),\"IP\",,,(0),(0)\r\n+CGDCONT: (1-8),\"IPV6\",,,(0),(0)\r\n"
         "+CGDCONT: (1-8),\"IPV4V6\",,,(0),(0)"},
    };
    const auto found = answers.find({command.name, command.form});
    return found == answers.end() ? std::nullopt : std::optional<std::string>(found->second);
}

} // namespace

ModemNetwork::ModemNetwork(const Slot& slot, PacketNetwork& network, Switches& switches)
    : slot_(slot), network_(network), switches_(switches), present_(slot.present()), insertions_(slot.insertions()),
      registration_(registration(1)) {
    for (const auto& profile : network.profiles()) {
        const auto id = static_cast<std::uint32_t>(contexts_.size() + 1);
        contexts_[id] = {"IP", {id, profile.name, profile.user, profile.password, true, false}};
    }
}

std::optional<std::string> ModemNetwork::execute(const AtCommand& command) {
    if (command.form == AtForm::Set && set(command)) {
        return "";
    }
    const auto text = command.form == AtForm::Read ? read(command.name) : std::nullopt;
    return text ? text : fixedAnswer(command);
}

std::optional<std::string> ModemNetwork::read(const std::string& name) {
    if (reporting_.contains(name)) {
        return fmt::format("{}: {},{}", name, reporting_[name], registrationIn(name));
    }
    if (name == "+CFUN") {
        return fmt::format("+CFUN: {}", functionality_);
    }
    if (name == "+CGATT") {
        return fmt::format("+CGATT: {:d}", registered() && !detached_);
    }
    if (name == "+COPS") {
        return selectedOperator();
    }
    // Not of TS 27.007: oFono's phonesim plugin asks it, and then listens for +USIMSTATE.
    if (name == "+SIMSTATE") {
        reportsCard_ = true;
        return fmt::format("+SIMSTATE: {:d}", slot_.present());
    }
    if (name != "+CGDCONT" && name != "+CGACT") {
        return std::nullopt;
    }
    std::vector<std::string> lines;
    lines.reserve(contexts_.size());
    for (const auto& [id, context] : contexts_) {
        lines.push_back(name == "+CGACT" ? fmt::format("+CGACT: {},{:d}", id, context.active)
                                         : fmt::format(R"(+CGDCONT: {},"{}","{}","",0,0)", id, context.type,
                                                       context.activation.apn));
    }
    return fmt::format("{}", fmt::join(lines, "\r\n"));
}

bool ModemNetwork::set(const AtCommand& command) {
    if (reporting_.contains(command.name)) {
        reporting_[command.name] = command.number(0, 2);
    } else if (command.name == "+CFUN") {
        functionality_ = command.number(0, 4);
    } else if (command.name == "+CGATT") {
        detached_ = command.number(0, 1) == 0;
    } else if (command.name == "+COPS") {
        numericOperator_ = command.has(1) ? command.number(1, 2) == 2 : numericOperator_;
    } else if (command.name == "+CGDCONT") {
        const auto id = static_cast<std::uint32_t>(command.number(0, maxContextId));
        require(!network_.connections().contains(id), AtError::NotAllowed);
        if (command.has(1)) {
            const auto type = command.text(1);
            contexts_[id] = {type, {id, command.has(2) ? command.text(2) : "", "", "", type != "IPV6", type != "IP"}};
        } else {
            contexts_.erase(id);
        }
    } else if (command.name == "+CGACT") {
        activate(command);
    } else {
        return false;
    }
    return true;
}

// +CGACT, 10.1.10.
void ModemNetwork::activate(const AtCommand& command) {
    const auto found = contexts_.find(static_cast<std::uint32_t>(command.number(1, maxContextId)));
    require(found != contexts_.end(), AtError::InvalidIndex);
    auto& context = found->second;
    const bool wanted = command.number(0, 1) == 1;
    if (!wanted) {
        network_.disconnect(found->first, "host");
    } else if (!context.active) {
        require(registered(), AtError::NotAllowed);
        require(network_.connect(context.activation) == Cause::None, AtError::NotSubscribed);
    }
    context.active = wanted;
    detached_ = detached_ && !wanted;
}

// 7.2 and 10.1.20: the state and, at the second level of detail, the area, the cell and E-UTRAN.
std::string ModemNetwork::registration(std::uint64_t detail) const {
    if (!registered()) {
        return "0";
    }
    return fmt::format("{}{}", switches_.on("roaming") ? 5 : 1, detail == 2 ? R"(,"00C3","0000A13F",7)" : "");
}

// 10.1.9: a detach leaves the registration for calls as it is.
std::string ModemNetwork::registrationIn(const std::string& command) const {
    return detached_ && command != "+CREG" ? "0" : registration(reporting_.at(command));
}

// 7.3.
std::string ModemNetwork::selectedOperator() const {
    const auto plmn = switches_.on("roaming") ? visitedPlmn : slot_.card().profile().subscriber.plmn();
    if (!registered()) {
        return "+COPS: 0";
    }
    return numericOperator_ ? fmt::format(R"(+COPS: 0,2,"{}",7)", plmn) : R"(+COPS: 0,0,"xcapsim",7)";
}

std::vector<std::string> ModemNetwork::takeReports() {
    std::vector<std::string> lines;
    const bool inserted = std::exchange(insertions_, slot_.insertions()) != slot_.insertions();
    if (inserted || !registered() || detached_) {
        network_.drop();
    }
    for (auto& [id, context] : contexts_) {
        if (context.active && !network_.connections().contains(id)) {
            context.active = false;
            lines.push_back(fmt::format(R"(+CGEV: NW DEACT "{}","",{})", context.type, id));
        }
    }
    if (std::exchange(present_, slot_.present()) && (inserted || !present_) && reportsCard_) {
        lines.emplace_back("+USIMSTATE: 0");
    }
    if (inserted && present_ && reportsCard_) {
        lines.emplace_back("+USIMSTATE: 1");
    }
    const bool moved = std::exchange(registration_, registration(1)) != registration(1);
    for (const auto& [name, detail] : reporting_) {
        if (moved && detail != 0) {
            lines.push_back(fmt::format("{}: {}", name, registrationIn(name)));
        }
    }
    return lines;
}

} // namespace xcapsim::card
