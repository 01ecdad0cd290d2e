#include "card/modem.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <nlohmann/json.hpp>
#include <utility>

namespace xcapsim::card {
namespace {

constexpr std::size_t maxAtLine = 4096;

struct UiccCommand {
    std::string_view name;
    AtForm form;
    std::size_t maxArguments;
    ModemUicc::Handler run;
};

constexpr std::array<UiccCommand, 10> uiccCommands{{
    {"+CIMI", AtForm::Action, 0, &ModemUicc::imsi},
    {"+CPIN", AtForm::Read, 0, &ModemUicc::pinState},
    {"+CPIN", AtForm::Set, 2, &ModemUicc::enterPin},
    {"+CUAD", AtForm::Action, 0, &ModemUicc::listApplications},
    {"+CSIM", AtForm::Set, 2, &ModemUicc::genericAccess},
    {"+CRSM", AtForm::Set, 7, &ModemUicc::restrictedAccess},
    {"+CCHO", AtForm::Set, 1, &ModemUicc::openChannel},
    {"+CCHC", AtForm::Set, 1, &ModemUicc::closeChannel},
    {"+CGLA", AtForm::Set, 3, &ModemUicc::genericChannelAccess},
    {"+CRLA", AtForm::Set, 8, &ModemUicc::restrictedChannelAccess},
}};

/// V.250 5.7.1, in the verbose format.
std::string framed(std::string_view text) {
    return fmt::format("\r\n{}\r\n", text);
}

/// What modems say unasked, before each line of a reply and after the last.
std::vector<std::string> withUnsolicited(const std::vector<std::string>& lines) {
    constexpr std::array reports{"+CREG: 1,\"00C3\",\"0000A13F\",7", "RING", "^RSSI:17", "PB DONE"};
    std::vector<std::string> mixed;
    for (const auto& line : lines) {
        mixed.insert(mixed.end(), reports.begin(), reports.end());
        mixed.push_back(line);
    }
    mixed.emplace_back("+CMTI: \"SM\",1");
    return mixed;
}

} // namespace

std::string Modem::receive(std::string_view input) {
    std::string output;
    for (const char c : input) {
        if ((echo_ || switches().on("echo")) && !hung()) {
            output += c;
        }
        if (c == '\r') {
            output += answerLine(std::exchange(line_, {}));
        } else if (c == '\b') {
            line_.resize(line_.empty() ? 0 : line_.size() - 1);
        } else if (line_.size() <= maxAtLine) {
            line_ += c;
        }
    }
    for (const auto& report : network_.takeReports()) {
        output += hung() ? "" : framed(report);
    }
    return output;
}

std::string Modem::answerLine(std::string_view line) {
    // V.250 5.2.1: what comes before the prefix is ignored, and a line without one gets no answer.
    const auto prefix = std::min(line.find("AT"), line.find("at"));
    if (prefix == std::string_view::npos) {
        return {};
    }
    const bool wasLocked = csimLocked();
    std::vector<std::string> names;
    auto lines = line.size() > maxAtLine ? std::vector<std::string>{"ERROR"}
                                         : executeLine(normaliseAtLine(line.substr(prefix + 2)), names);
    for (const auto& name : uicc_.takeApduNames()) {
        names.emplace_back(name);
    }
    if (csimLocked() != wasLocked) {
        lines.emplace_back(wasLocked ? "#QSS: 1" : "#QSS: 0");
    }
    std::string reply;
    for (const auto& text : switches().on("unsolicited") ? withUnsolicited(lines) : lines) {
        reply += framed(text);
    }

    return deliver(reply, names);
}

void Modem::describe(Json& state) const {
    state["csim-locked"] = csimLocked();
}

/// Returns the information texts and the result code, and adds the commands' names to `names`.
std::vector<std::string> Modem::executeLine(std::string_view body, std::vector<std::string>& names) {
    const auto note = [&](std::string_view name) {
        countCommand();
        observer_.atCommand(names.emplace_back(name));
    };
    if (body.empty()) {
        note("AT");
    }
    std::vector<std::string> lines;
    try {
        while (!body.empty()) {
            const auto command = AtCommand::take(body);
            note(command.name);
            require(body.empty() || !command.name.starts_with('+') || !switches().on("one-command"), AtError::Syntax);
            if (auto text = execute(command); !text.empty()) {
                lines.push_back(std::move(text));
            }
        }
        lines.emplace_back("OK");
    } catch (const AtFailure& failure) {
        lines.push_back(resultCode(failure.error));
    } catch (const CardMissing&) {
        lines.push_back(resultCode(AtError::SimNotInserted));
    }
    return lines;
}

bool Modem::lacks(std::string_view name) const {
    if (name == "+CMEE") {
        return switches().on("no-cmee");
    }
    if (name == "+CIMI") {
        return switches().on("no-cimi");
    }
    if (name == "+CSIM") {
        return switches().on("no-csim");
    }
    if (name == "+CRSM") {
        return switches().on("no-crsm") || switches().on("csim-only");
    }
    return (name == "+CCHO" || name == "+CCHC" || name == "+CGLA" || name == "+CRLA" || name == "+CUAD") &&
           switches().on("csim-only");
}

std::string Modem::execute(const AtCommand& command) {
    require(!lacks(command.name) && (command.form != AtForm::Test || !switches().on("no-test-commands")),
            AtError::Syntax);
    if (!command.name.starts_with('+')) {
        return executeBasic(command);
    }
    if (command.name == "+CMEE") {
        return errorReporting(command);
    }
    if ((command.name == "+CGMI" || command.name == "+CGMM") && command.form == AtForm::Action) {
        return "xcapsim";
    }
    for (const auto& known : uiccCommands) {
        if (known.name == command.name && command.form == AtForm::Test) {
            return {};
        }
        if (known.name == command.name && known.form == command.form) {
            require(command.arguments.size() <= known.maxArguments, AtError::IncorrectParameters);
            return uicc_.run(known.run, command);
        }
    }
    const auto text = network_.execute(command);
    require(text.has_value(), AtError::Syntax);
    return *text;
}

std::string Modem::executeBasic(const AtCommand& command) {
    const auto written = command.name + (command.has(0) ? command.arguments[0] : "0");
    if (written == "I0") {
        return "xcapsim";
    }
    if (written == "E0" || written == "E1") {
        echo_ = written == "E1";
    } else if (written == "Z0" || written == "&F0") {
        echo_ = true;
        errorStyle_ = 0;
    } else {
        // Result codes are always sent, and always as words.
        require(written == "V1" || written == "Q0", AtError::Syntax);
    }
    return {};
}

// +CMEE, TS 27.007 9.1.
std::string Modem::errorReporting(const AtCommand& command) {
    if (command.form == AtForm::Read) {
        return fmt::format("+CMEE: {}", errorStyle_);
    }
    if (command.form == AtForm::Test) {
        return "+CMEE: (0-2)";
    }
    require(command.arguments.size() == 1, AtError::Syntax);
    errorStyle_ = command.has(0) ? command.number(0, 2) : 0;
    return {};
}

std::string Modem::resultCode(AtError error) const {
    if (error == AtError::Syntax || errorStyle_ == 0 || lacks("+CMEE")) {
        return "ERROR";
    }
    return "+CME ERROR: " +
           (errorStyle_ == 1 ? std::to_string(static_cast<int>(error)) : std::string(card::describe(error)));
}

} // namespace xcapsim::card
