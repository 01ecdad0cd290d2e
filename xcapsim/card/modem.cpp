#include "card/modem.hpp"

#include <fmt/core.h>
#include <utility>

namespace xcapsim::card {
namespace {

constexpr std::size_t maxAtLine = 4096;

struct UiccCommand {
    std::string_view name;
    AtForm form;
    std::size_t maxArguments;
    std::string (ModemUicc::*run)(const AtCommand&);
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
    return text.empty() ? "" : fmt::format("\r\n{}\r\n", text);
}

} // namespace

std::string Modem::receive(std::string_view input) {
    std::string output;
    for (const char c : input) {
        if (echo_) {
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
    return output;
}

std::string Modem::answerLine(std::string_view line) {
    // V.250 5.2.1: what comes before the prefix is ignored, and a line without one gets no answer.
    const auto prefix = std::min(line.find("AT"), line.find("at"));
    if (prefix == std::string_view::npos) {
        return {};
    }
    const auto body = normaliseAtLine(line.substr(prefix + 2));
    if (body.empty()) {
        observer_.atCommand("AT");
    }
    std::string answer;
    try {
        require(line.size() <= maxAtLine, AtError::Syntax);
        for (std::string_view rest = body; !rest.empty();) {
            const auto command = AtCommand::take(rest);
            observer_.atCommand(command.name);
            answer += framed(execute(command));
        }
    } catch (const AtFailure& failure) {
        return answer + framed(resultCode(failure.error));
    }
    return answer + framed("OK");
}

std::string Modem::execute(const AtCommand& command) {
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
            return (uicc_.*known.run)(command);
        }
    }
    throw AtFailure{AtError::Syntax};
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
    if (error == AtError::Syntax || errorStyle_ == 0) {
        return "ERROR";
    }
    return "+CME ERROR: " + (errorStyle_ == 1 ? std::to_string(static_cast<int>(error)) : std::string(describe(error)));
}

} // namespace xcapsim::card
