#include "commands/invocation.hpp"

#include <algorithm>
#include <cstdio>
#include <nlohmann/json.hpp>

namespace xcapctl {
namespace {

/// Whether errors are wanted as JSON, even if `words` cannot be parsed.
bool asksForJson(const Strings& words) {
    const auto end = std::ranges::find(words, "--");
    return std::find(words.begin(), end, "--json") != end;
}

int run(Arguments arguments) {
    const auto* command = arguments.command;
    if (isSet(arguments.globals, "help")) {
        print(command != nullptr ? commandHelp(*command) : generalHelp());
    } else if (isSet(arguments.globals, "version")) {
        print("xcapctl " XCAPCTL_VERSION "\n");
    } else {
        Invocation invocation(std::move(arguments));
        (command != nullptr ? *command : commands().front()).run(invocation);
        return invocation.exitCode();
    }
    return 0;
}

int report(const Failure& failure, bool asJson) {
    if (!asJson || std::puts(jsonText(errorObject(failure)).c_str()) == EOF || std::fflush(stdout) != 0) {
        printError(failure.what());
    }
    return failure.exitCode();
}

} // namespace
} // namespace xcapctl

int main(int argc, char** argv) {
    using namespace xcapctl;
    bool asJson = false;
    try {
        const Strings words(argv + (argc > 0 ? 1 : 0), argv + argc);
        asJson = asksForJson(words);
        auto arguments = parseArguments(words);
        asJson = isSet(arguments.globals, "json");
        return run(std::move(arguments));
    } catch (const Failure& failure) {
        return report(failure, asJson);
    } catch (const std::exception& error) {
        return report(Failure("Failed", error.what()), asJson);
    }
}
