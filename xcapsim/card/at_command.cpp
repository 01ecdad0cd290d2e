#include "card/at_command.hpp"

namespace xcapsim::card {
namespace {

constexpr std::string_view atLetters = "ABCDEFGHIJKLMNOPQRSTUVWXYZ";

bool skipPrefix(std::string_view& line, std::string_view prefix) {
    const bool present = line.starts_with(prefix);
    line.remove_prefix(present ? prefix.size() : 0);
    return present;
}

std::string takeUpTo(std::string_view& line, std::size_t end) {
    std::string taken(line.substr(0, end));
    line.remove_prefix(taken.size());
    return taken;
}

std::string takeArgument(std::string_view& line) {
    if (!line.starts_with('"')) {
        return takeUpTo(line, line.find_first_of(",;\""));
    }
    const auto closing = line.find('"', 1);
    require(closing != std::string_view::npos, AtError::Syntax);
    return takeUpTo(line, closing + 1);
}

AtCommand takeBasicCommand(std::string_view& line) {
    AtCommand command{takeUpTo(line, line.starts_with('&') ? 2 : 1)};
    require(atLetters.find(command.name.back()) != std::string_view::npos, AtError::Syntax);
    command.arguments = {takeUpTo(line, line.find_first_not_of("0123456789"))};
    return command;
}

} // namespace

std::string_view describe(AtError error) {
    switch (error) {
    case AtError::NotAllowed:
        return "operation not allowed";
    case AtError::NotSupported:
        return "operation not supported";
    case AtError::SimNotInserted:
        return "SIM not inserted";
    case AtError::PinRequired:
        return "SIM PIN required";
    case AtError::PukRequired:
        return "SIM PUK required";
    case AtError::SimFailure:
        return "SIM failure";
    case AtError::SimBusy:
        return "SIM busy";
    case AtError::IncorrectPassword:
        return "incorrect password";
    case AtError::MemoryFull:
        return "memory full";
    case AtError::InvalidIndex:
        return "invalid index";
    case AtError::NotFound:
        return "not found";
    case AtError::IncorrectParameters:
        return "Incorrect parameters";
    case AtError::NotSubscribed:
        return "requested service option not subscribed";
    case AtError::Syntax:
        break;
    }
    return "unknown";
}

std::uint64_t AtCommand::number(std::size_t index, std::uint64_t maximum) const {
    const auto value = has(index) ? parseNumber(arguments[index]) : std::nullopt;
    require(value && *value <= maximum, AtError::IncorrectParameters);
    return *value;
}

std::string AtCommand::text(std::size_t index) const {
    require(has(index) && arguments[index].starts_with('"'), AtError::IncorrectParameters);
    return arguments[index].substr(1, arguments[index].size() - 2);
}

Bytes AtCommand::bytes(std::size_t index) const {
    const auto value = parseHex(text(index));
    require(value.has_value(), AtError::IncorrectParameters);
    return *value;
}

AtCommand AtCommand::take(std::string_view& line) {
    // Makers start their own commands with other signs than +.
    if (line.find_first_of("+#$%^!*") != 0) {
        auto command = takeBasicCommand(line);
        skipPrefix(line, ";");
        return command;
    }
    // Digits are left out of the name, so that a mistyped +CPIN1234 does not put the PIN into the log.
    AtCommand command{takeUpTo(line, line.find_first_not_of(atLetters, 1))};
    if (skipPrefix(line, "=?")) {
        command.form = AtForm::Test;
    } else if (skipPrefix(line, "?")) {
        command.form = AtForm::Read;
    } else if (skipPrefix(line, "=")) {
        command.form = AtForm::Set;
        do {
            command.arguments.push_back(takeArgument(line));
        } while (skipPrefix(line, ","));
    }
    require(line.empty() || skipPrefix(line, ";"), AtError::Syntax);
    return command;
}

std::string normaliseAtLine(std::string_view line) {
    std::string normal;
    bool inString = false;
    for (const char c : line) {
        inString = inString != (c == '"');
        if (inString) {
            normal += c;
        } else if (static_cast<unsigned char>(c) > ' ') {
            normal += toUpper({&c, 1});
        }
    }
    return normal;
}

} // namespace xcapsim::card
