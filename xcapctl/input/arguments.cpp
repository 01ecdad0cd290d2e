#include "input/arguments.hpp"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>
#include <fmt/format.h>

namespace xcapctl {
namespace {

/// CLI11 splits "[1,2]" into a list, swallows "++", gives an empty "--name=" the next word, and leaves the command at
/// "--". A zero byte, which no argument can hold, hides such words from it.
Strings shielded(const Strings& words) {
    Strings result;
    bool onlyOperands = false;
    for (const auto& word : words) {
        if (onlyOperands || word.starts_with('[') || word == "++") {
            result.push_back('\0' + word);
        } else if (word == "--") {
            onlyOperands = true;
        } else {
            result.push_back(word.starts_with("--") && word.ends_with('=') ? word + '\0' : word);
        }
    }
    return result;
}

Strings unshielded(Strings words) {
    for (auto& word : words) {
        std::erase(word, '\0');
    }
    return words;
}

void declareFlags(CLI::App& app, std::span<const Flag> flags) {
    for (const auto& flag : flags) {
        if (flag.kind == Flag::Kind::Switch) {
            app.add_flag(fmt::format("{}--{}", flag.name == "help" ? "-h," : "", flag.name));
        } else if (flag.kind == Flag::Kind::Toggle) {
            app.add_flag(fmt::format("--{0},!--no-{0}", flag.name));
        } else {
            app.add_option(fmt::format("--{}", flag.name))
                ->type_name(std::string(flag.placeholder))
                ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
        }
    }
}

/// The values are converted here, since CLI11 reads "020" as octal.
Option convertFlag(const Flag& flag, const Strings& values) {
    if (flag.kind == Flag::Kind::List) {
        return values;
    }
    const auto& value = values.back();
    if (flag.kind == Flag::Kind::Switch || flag.kind == Flag::Kind::Toggle) {
        // CLI11 spells a negated "true" as -1.
        if (const auto setting = text::parseYesOrNo(value == "-1" ? "no" : value)) {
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

Options collectFlags(const CLI::App& app, std::span<const Flag> flags) {
    Options options;
    for (const auto& flag : flags) {
        if (const auto& values = app.get_option(fmt::format("--{}", flag.name))->results(); !values.empty()) {
            options.emplace(flag.name, convertFlag(flag, unshielded(values)));
        }
    }
    return options;
}

std::string helpHint(const Command* command) {
    return command == nullptr ? "see \"xcapctl --help\"" : fmt::format("see \"xcapctl {} --help\"", command->name);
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
    for (const auto flags : {globalFlags(), command != nullptr ? command->flags : std::span<const Flag>()}) {
        for (const auto& flag : flags) {
            known.push_back(fmt::format("--{}", flag.name));
        }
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

Arguments parseArguments(const Strings& words) {
    CLI::App app;
    app.set_help_flag();
    app.allow_extras()->fallthrough()->require_subcommand(0, 1);
    declareFlags(app, globalFlags());
    for (const auto& command : commands()) {
        auto* subcommand = app.add_subcommand(std::string(command.name));
        // Declaring options takes time at every start.
        if (std::ranges::find(words, command.name) != words.end()) {
            declareFlags(*subcommand, command.flags);
            subcommand->add_option("operands")->expected(1, -1)->allow_extra_args();
        }
    }
    try {
        const auto input = shielded(words);
        app.parse(Strings(input.rbegin(), input.rend()));
    } catch (const CLI::ParseError& error) {
        throwUsage(fmt::format("{}; {}", error.what(), helpHint(nullptr)));
    }

    Arguments arguments;
    const CLI::App* chosen = nullptr;
    for (const auto& command : commands()) {
        if (const auto* subcommand = app.get_subcommand(std::string(command.name)); subcommand->parsed()) {
            arguments.command = &command;
            chosen = subcommand;
        }
    }
    if (const auto unknown = unshielded(app.remaining(true)); !unknown.empty()) {
        if (unknown.front().starts_with('-')) {
            throwUnknownFlag(unknown.front(), arguments.command);
        }
        throwUnknownCommand(unknown.front());
    }
    arguments.globals = collectFlags(app, globalFlags());
    if (chosen != nullptr && !isSet(arguments.globals, "help") && !isSet(arguments.globals, "version")) {
        arguments.operands = unshielded(chosen->get_option("operands")->results());
        arguments.flags = collectFlags(*chosen, arguments.command->flags);
        checkOperands(*arguments.command, arguments.operands);
    }
    return arguments;
}

} // namespace xcapctl
