#include "input/arguments.hpp"

#include <algorithm>
#include <fmt/format.h>

namespace xcapctl {
namespace {

/// What each flag was given, by its name.
using FlagValues = std::map<std::string_view, Strings>;

/// "-" is standard input, and "-5" a number.
bool looksLikeFlag(std::string_view word) {
    const auto name = word.find_first_not_of('-');
    if ((name != 1 && name != 2) || word.find_first_of(" \n!", name) == name) {
        return false;
    }
    return !text::isDigits(word.substr(1, 1));
}

std::vector<Flag> flagsFor(const Command* command) {
    auto flags = command != nullptr ? command->flags : std::vector<Flag>();
    flags.insert(flags.begin(), globalFlags().begin(), globalFlags().end());
    return flags;
}

std::string helpHint(const Command* command) {
    return command == nullptr ? "see \"xcapctl --help\"" : fmt::format("see \"xcapctl {} --help\"", command->name);
}

/// Takes the flag at `index`, and moves on to its value if that is the next word. False if there is no such flag.
bool takeFlag(const Strings& words, std::size_t& index, const Command* command, FlagValues& values) {
    const auto word = words[index] == "-h" ? "--help" : words[index];
    const auto name = word.substr(0, word.find('='));
    const auto flags = flagsFor(command);
    const auto flag = std::ranges::find_if(flags, [&name](const Flag& each) {
        return name == fmt::format("--{}", each.name) ||
               (each.kind == Flag::Kind::Toggle && name == fmt::format("--no-{}", each.name));
    });
    if (flag == flags.end()) {
        return false;
    }
    auto value = name == word ? "true" : word.substr(name.size() + 1);
    if (name == word && flag->kind != Flag::Kind::Switch && flag->kind != Flag::Kind::Toggle) {
        if (++index == words.size()) {
            throwUsage(fmt::format("{}: 1 required {} missing; {}", name, flag->placeholder, helpHint(nullptr)));
        }
        value = words[index];
    }
    if (const auto setting = text::parseYesOrNo(value); setting && name.substr(2) != flag->name) { // --no-name
        value = *setting ? "false" : "true";
    }
    values[flag->name].push_back(value);
    return true;
}

Option convertFlag(const Flag& flag, const Strings& values) {
    if (flag.kind == Flag::Kind::List) {
        return values;
    }
    const auto& value = values.back();
    if (flag.kind == Flag::Kind::Switch || flag.kind == Flag::Kind::Toggle) {
        if (const auto setting = text::parseYesOrNo(value)) {
            return *setting;
        }
        throwUsage(fmt::format("--{} takes true or false, not \"{}\"", flag.name, value));
    }
    if (values.size() > 1) {
        throwUsage(fmt::format("--{} is given more than once", flag.name));
    }
    // Else "--password --dry-run" would make a real change, and spend an attempt.
    if (value.starts_with("--")) {
        throwUsage(fmt::format("--{} needs a value: {}", flag.name, flag.placeholder));
    }
    if (flag.kind == Flag::Kind::Text) {
        return value;
    }
    const auto number = text::parseUnsigned(value);
    if (!number) {
        throwUsage(fmt::format("--{} takes a whole number of seconds, not \"{}\"", flag.name, value));
    }
    return std::uint32_t{*number};
}

Options convertFlags(std::span<const Flag> flags, const FlagValues& values) {
    Options options;
    for (const auto& flag : flags) {
        if (values.contains(flag.name)) {
            options.emplace(flag.name, convertFlag(flag, values.at(flag.name)));
        }
    }
    return options;
}

[[noreturn]] void throwUnknownCommand(std::string_view word) {
    std::vector<std::string_view> names;
    for (const auto& command : commands()) {
        names.push_back(command.name);
    }
    throwUsage(fmt::format("unknown command \"{}\"; {}", word, text::suggestion(word, names, helpHint(nullptr))));
}

[[noreturn]] void throwUnknownFlag(std::string_view word, const Command* command) {
    word = word.substr(0, word.starts_with("--") ? word.find('=') : 2);
    Strings known;
    for (const auto& flag : flagsFor(command)) {
        known.push_back(fmt::format("--{}", flag.name));
    }
    const std::vector<std::string_view> names(known.begin(), known.end());
    const bool misplaced = std::ranges::find(names, word) != names.end();
    throwUsage(misplaced
                   ? fmt::format("{} belongs after the command", word)
                   : fmt::format("unknown option \"{}\"; {}", word, text::suggestion(word, names, helpHint(command))));
}

void checkOperands(const Command& command, const Strings& operands) {
    const auto form = command.operands;
    if (operands.empty() && !form.empty() && !form.starts_with('[')) {
        throwUsage(fmt::format("{} needs {}; {}", command.name, form, helpHint(&command)));
    }
    const auto most = form.empty() ? 0 : text::split(form, ' ').size();
    if (operands.size() > most && form.find("...") == std::string_view::npos) {
        throwUsage(fmt::format("too many arguments for {}; {}", command.name, helpHint(&command)));
    }
}

} // namespace

// Neither CLI11, which is large and reinterprets words such as "[1,2]" and "020", nor getopt_long, which takes
// abbreviations.
Arguments parseArguments(Strings words) {
    const auto mark = std::ranges::find(words, "--");
    const auto endOfFlags = static_cast<std::size_t>(mark - words.begin());
    if (mark != words.end()) {
        words.erase(mark);
    }
    Arguments arguments;
    FlagValues values;
    Strings unknown;
    for (std::size_t index = 0; index < words.size(); ++index) {
        const auto& word = words[index];
        const auto named = std::ranges::find(commands(), word, &Command::name);
        if (index < endOfFlags && looksLikeFlag(word)) {
            if (!takeFlag(words, index, arguments.command, values)) {
                unknown.push_back(word);
            }
        } else if (arguments.command != nullptr) {
            arguments.operands.push_back(word);
        } else if (index < endOfFlags && named != commands().end()) {
            arguments.command = &*named;
        } else {
            unknown.push_back(word);
        }
    }
    if (!unknown.empty()) {
        if (unknown.front().starts_with('-')) {
            throwUnknownFlag(unknown.front(), arguments.command);
        }
        throwUnknownCommand(unknown.front());
    }
    arguments.globals = convertFlags(globalFlags(), values);
    if (arguments.command != nullptr && !isSet(arguments.globals, "help") && !isSet(arguments.globals, "version")) {
        arguments.flags = convertFlags(arguments.command->flags, values);
        checkOperands(*arguments.command, arguments.operands);
    }
    return arguments;
}

} // namespace xcapctl
