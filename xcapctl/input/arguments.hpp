#pragma once

#include "commands/command.hpp"
#include "daemon/call.hpp"

namespace xcapctl {

struct Arguments {
    const Command* command = nullptr; ///< none if none was named
    Strings operands;
    Options flags;   ///< the command's own, as far as they were given
    Options globals; ///< likewise
};

/// `words` are without the program's name. Throws InvalidArgs, which never quotes the value of an unknown option.
Arguments parseArguments(Strings words);

template <typename Type>
std::optional<Type> lookUp(const Options& options, const std::string& name) {
    const auto found = options.find(name);
    return found == options.end() ? std::nullopt : std::optional(std::get<Type>(found->second));
}

inline bool isSet(const Options& options, const std::string& name) {
    return lookUp<bool>(options, name).value_or(false);
}

} // namespace xcapctl
