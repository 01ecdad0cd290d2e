#include "at/interpreter.hpp"

#include <algorithm>
#include <array>
#include <fmt/format.h>
#include <nlohmann/json.hpp>
#include <utility>

namespace xcapctl::at {
namespace {

using Form = Instruction::Form;

struct ExtendedCommand {
    std::string_view name;
    std::string_view forms; ///< of '=' (set), '?' (read) and '!' (execute); each has a test form too
    std::string_view ranges;
    Lines (*run)(const Instruction&, const Caller&) = nullptr; ///< null for those that only keep an <n>
};

Lines connectedRestriction(const Instruction& /*instruction*/, const Caller& call) {
    return {isOn("tir", call) ? "+COLR: 1" : "+COLR: 0"};
}

constexpr std::array<ExtendedCommand, 11> extendedCommands{{
    {"+CCFC", "=", "(0-5,7)", forwarding},
    {"+CCFCU", "=", "(0-5,7)", forwarding},
    {"+CLCK", "=", R"(("AO","OI","OX","AI","IR","AB","AG","AC"))", barring},
    {"+CPWD", "=", R"(("AO",4),("OI",4),("OX",4),("AI",4),("IR",4),("AB",4),("AG",4),("AC",4))", barringPassword},
    {"+CLIR", "=?", "(0-2)", restriction},
    {"+COLR", "!", "", connectedRestriction},
    {"+XCAP", "=", R"(("activate","deactivate","query"))", anyService},
    {"+CCWA", "=?", "(0,1)"},
    {"+CLIP", "=?", "(0,1)"},
    {"+COLP", "=?", "(0,1)"},
    {"+CMEE", "=?", "(0-2)"},
}};

/// Null for a basic command. Throws for a command or a form that there is not.
const ExtendedCommand* recognise(const Instruction& instruction) {
    constexpr std::array<std::string_view, 10> basic{"D", "E", "I", "Q", "V", "X", "Z", "&C", "&D", "&F"};
    if (std::ranges::count(basic, instruction.name) > 0) {
        return nullptr;
    }
    const auto* command = std::ranges::find(extendedCommands, instruction.name, &ExtendedCommand::name);
    if (command == extendedCommands.end()) {
        throw Failure(syntaxError,
                      fmt::format("there is no AT command {} here; see \"xcapctl at --help\"", instruction.name));
    }
    const char form = std::string_view("!=?T").at(static_cast<std::size_t>(instruction.form));
    if (instruction.form != Form::Test && command->forms.find(form) == std::string_view::npos) {
        throw Failure(syntaxError, fmt::format("{} has no such form; see \"xcapctl at --help\"", instruction.name));
    }
    return command;
}

struct MobileError {
    std::string_view failure;
    unsigned number;
    std::string_view words;
};

/// TS 27.007 9.2. Unconfirmed is "unknown", like the rest: no other error may suggest that nothing has changed.
MobileError mobileErrorFor(const Failure& failure) {
    constexpr std::array<MobileError, 13> errors{{
        {"NoDaemon", 1, "no connection to phone"},
        {"NoModem", 1, "no connection to phone"},
        {"AccessDenied", 3, "operation not allowed"},
        {"AuthFailed", 3, "operation not allowed"},
        {"Forbidden", 3, "operation not allowed"},
        {"NotProvisioned", 3, "operation not allowed"},
        {"Rejected", 3, "operation not allowed"},
        {"NotSupported", 4, "operation not supported"},
        {"SimError", 13, "SIM failure"},
        {"Password", 16, "incorrect password"},
        {"Unreachable", 30, "no network service"},
        {"Timeout", 31, "network timeout"},
        {"InvalidArgs", 50, "incorrect parameters"},
    }};
    const auto* found = std::ranges::find(errors, failure.name(), &MobileError::failure);
    return found == errors.end() ? MobileError{"", 100, "unknown"} : *found;
}

} // namespace

Interpreter::Interpreter(Source source, Caller call, Sink send, Sink complain, Pass pass)
    : source_(source), call_(std::move(call)), send_(std::move(send)), complain_(std::move(complain)),
      pass_(std::move(pass)), settings_(defaults()) {}

void Interpreter::receive(std::string_view bytes) {
    // A line at a time, since it may switch the echo for the next.
    unread_ += bytes;
    while (!unread_.empty()) {
        const auto piece = takeThrough("\r\n/");
        afterReturn_ = piece.back() == '\r';
        std::ranges::for_each(piece, [this](char byte) { edit(byte); });
    }
}

/// Takes and echoes the input up to and with one of `ends`, or else all of it.
std::string Interpreter::takeThrough(std::string_view ends) {
    auto piece = unread_.substr(0, std::min(unread_.find_first_of(ends), unread_.size() - 1) + 1);
    unread_.erase(0, piece.size());
    if (settings_.echo) {
        send_(piece);
    }
    return piece;
}

void Interpreter::edit(char byte) {
    if (byte == '\r' || byte == '\n') {
        finishLine();
    } else if (byte == '\b' || byte == '\x7f') {
        line_.resize(line_.size() - (line_.empty() ? 0 : 1));
    } else if (byte == '/' && (line_ == "A" || line_ == "a")) {
        line_.clear();
        run(previous_); // 5.2.4: at once, without a line end
    } else if (line_.size() == longestLine) {
        overlong_ = true;
    } else if (!line_.empty() || (byte > ' ' && byte <= '~')) { // drops a byte order mark and line noise
        line_ += byte;
    }
}

void Interpreter::finishLine() {
    const auto line = std::exchange(line_, {});
    const auto prefix = text::lower(line).find("at");
    if (std::exchange(overlong_, false)) {
        fail({syntaxError, fmt::format("the AT line is longer than the limit of {} bytes", longestLine)});
    } else if (prefix == 0 || (prefix != std::string::npos && source_ == Source::Port)) {
        previous_ = line.substr(prefix + 2);
        run(previous_);
    } else if (!line.empty() && source_ == Source::Script) {
        fail({syntaxError, "a command line must start with AT"});
    }
}

void Interpreter::run(std::string_view body) {
    try {
        const auto steps = pass_ ? stepsWithModem(body) : stepsWithoutModem(body);
        for (const auto& step : steps) {
            if (step.ours) {
                recognise(*step.ours);
            }
        }
        for (const auto& step : steps) {
            if (!std::ranges::all_of(step.modem, [this](const ModemCommand& command) { return passOn(command); })) {
                return;
            }
            if (step.ours) {
                inform(execute(*step.ours));
            }
        }
    } catch (const Failure& failure) {
        fail(failure);
        return;
    }
    conclude("OK", "0");
}

/// False where the modem's result has ended the line.
bool Interpreter::passOn(const ModemCommand& command) {
    const auto result = pass_(command, {.errorsInWords = settings_.stored["+CMEE"] == 2,
                                        .hear = [this](const ModemLine& line) { relay(line); },
                                        .takeText = [this](std::string_view more) { return takeText(more); }});
    if (command.mayRefuse) {
        return true;
    }
    for (std::size_t blank = 1; blank < result.blanks; ++blank) { // such as an empty short message
        send_("\r\n");
    }
    if (result.text != "OK") {
        concludeAs(result);
    }
    return result.text == "OK";
}

std::string Interpreter::takeText(std::string_view more) {
    unread_ += more;
    if (unread_.empty()) {
        return {};
    }
    const auto text = takeThrough(endsOfText);
    return text.substr(std::exchange(afterReturn_, false) && text.starts_with('\n') ? 1 : 0);
}

/// 6.2.5: Q1 silences unsolicited results too.
void Interpreter::report(const ModemLine& line) {
    if (!settings_.quiet) {
        relay(line);
    }
}

void Interpreter::relay(const ModemLine& line) {
    if (line.kind == ModemLine::Kind::Prompt) {
        send_("\r\n" + line.text);
    } else if (!line.digits().empty()) {
        conclude(line.text, line.digits());
    } else {
        std::string framed;
        for (std::size_t blank = settings_.verbose ? 0 : 1; blank < line.blanks; ++blank) {
            framed += "\r\n";
        }
        send_(framed + line.text + "\r\n");
    }
}

/// +CMEE does not govern +CMS ERROR (TS 27.005 3.2.5).
void Interpreter::concludeAs(const ModemLine& result) {
    if (result.isFinal()) {
        complain_("the modem answered " + text::excerpt(result.text));
    }
    if (result.startsWith("+CME ERROR:") && settings_.stored["+CMEE"] == 0) {
        conclude("ERROR", "4");
    } else {
        conclude(result.text, result.digits().empty() ? std::string_view(result.text) : result.digits());
    }
}

Lines Interpreter::execute(const Instruction& instruction) {
    const auto* command = recognise(instruction);
    if (command == nullptr) {
        return executeBasic(instruction);
    }
    if (instruction.form == Form::Test) {
        return command->ranges.empty() ? Lines() : Lines{fmt::format("{}: {}", command->name, command->ranges)};
    }
    return command->run != nullptr ? command->run(instruction, call_) : executeStored(instruction);
}

/// X, &C and &D are about calls. They are taken because they stand in most programs' first line.
Lines Interpreter::executeBasic(const Instruction& instruction) {
    const auto& name = instruction.name;
    if (name == "D") {
        return dial(instruction, call_);
    }
    if (name == "I") {
        return {"xcapctl"};
    }
    if (name == "Z" || name == "&F") {
        settings_ = defaults();
    } else if (name == "E" || name == "V" || name == "Q") {
        auto& setting = name == "E" ? settings_.echo : (name == "V" ? settings_.verbose : settings_.quiet);
        setting = instruction.number(0, "value", 1) == 1U;
    }
    return {};
}

/// But for +CMEE's, each <n> switches reports during calls. Those are a modem's, so here it is only kept.
Lines Interpreter::executeStored(const Instruction& instruction) {
    const auto& name = instruction.name;
    auto& stored = settings_.stored[name];
    if (instruction.form == Form::Read) {
        if (name == "+CLIP" || name == "+COLP") {
            return {fmt::format("{}: {},{}", name, stored, isOn(name == "+CLIP" ? "oip" : "tip", call_) ? 1 : 0)};
        }
        return {fmt::format("{}: {}", name, stored)};
    }
    instruction.limit(name == "+CCWA" ? 3 : 1);
    const auto value = instruction.number(0, "n", name == "+CMEE" ? 2 : 1);
    auto lines = instruction.text(1).empty() ? Lines() : waiting(instruction, call_);
    stored = value.value_or(stored);
    return lines;
}

/// 5.7.1 and 6.2.6.
void Interpreter::inform(const Lines& lines) {
    if (!lines.empty()) {
        send_(fmt::format("{}{}\r\n", settings_.verbose ? "\r\n" : "", text::join(lines, "\r\n")));
    }
}

void Interpreter::conclude(std::string_view words, std::string_view digits) {
    if (!settings_.quiet) {
        send_(settings_.verbose ? fmt::format("\r\n{}\r\n", words) : fmt::format("{}\r", digits));
    }
}

void Interpreter::fail(const Failure& failure) {
    complain_(failure.what());
    const auto style = settings_.stored["+CMEE"];
    if (style == 0 || failure.name() == syntaxError) {
        conclude("ERROR", "4");
        return;
    }
    const auto error = mobileErrorFor(failure);
    const auto result = "+CME ERROR: " + (style == 1 ? std::to_string(error.number) : std::string(error.words));
    conclude(result, result);
}

} // namespace xcapctl::at
