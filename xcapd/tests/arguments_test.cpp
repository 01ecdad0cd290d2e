#include "config/arguments.hpp"
#include "refusal.hpp"

namespace xcapd {
namespace {

Arguments parsed(std::vector<std::string> words, std::string_view busVariable = "") {
    words.insert(words.begin(), "xcapd");
    std::vector<char*> pointers(words.size() + 1);
    std::ranges::transform(words, pointers.begin(), [](std::string& word) { return word.data(); });
    return parseArguments(std::span(pointers).first(words.size()), busVariable);
}

std::string usageError(const std::vector<std::string>& words, std::string_view busVariable = "") {
    return refusalOf<ConfigurationError>([&] { parsed(words, busVariable); });
}

} // namespace

TEST(Arguments, TakesEveryOption) {
    const auto arguments = parsed({"--config", "a", "--set", "xui=sip:a;b=c", "--set=sim=pcsc", "--verbose"});
    EXPECT_EQ(arguments.task, Arguments::Task::Serve);
    EXPECT_EQ(arguments.file, "a");
    ASSERT_EQ(arguments.overrides.size(), 2U);
    EXPECT_EQ(arguments.overrides[0].value, "sip:a;b=c");
    EXPECT_EQ(arguments.overrides[1].key, "sim");
    EXPECT_TRUE(arguments.verbose);
    EXPECT_EQ(parsed({"--check-config"}).task, Arguments::Task::CheckConfiguration);
    EXPECT_EQ(parsed({"-h"}).task, Arguments::Task::ShowHelp);
    EXPECT_EQ(parsed({"--version"}).task, Arguments::Task::ShowVersion);
}

TEST(Arguments, ChoosesTheBus) {
    EXPECT_EQ(parsed({}).bus, bus::Kind::System);
    EXPECT_EQ(parsed({}, "session").bus, bus::Kind::Session);
    EXPECT_EQ(parsed({}, "Session").bus, bus::Kind::Session);
    EXPECT_EQ(parsed({"--session"}, "system").bus, bus::Kind::Session);
    EXPECT_EQ(usageError({}, "sesion"), "XCAP_BUS: must be session or system");
}

TEST(Arguments, NamesTheMistakeButNoValue) {
    EXPECT_THAT(usageError({"-v", "--sesion"}), HasSubstr("'--sesion'; did you mean '--session'?"));
    EXPECT_THAT(usageError({"--config"}), HasSubstr("--config needs a value"));
    EXPECT_THAT(usageError({"--verbose=yes"}), HasSubstr("--verbose takes no value"));
    EXPECT_THAT(usageError({"-c", "a", "-c", "b"}), HasSubstr("twice"));
    EXPECT_THAT(usageError({"--set", "sim=pcsc", "pin=1234"}), AllOf(HasSubstr("argument 3"), Not(HasSubstr("1234"))));
    EXPECT_THAT(usageError({"--pin=1234"}), AllOf(HasSubstr("'--pin'"), Not(HasSubstr("1234"))));
    EXPECT_EQ(usageError({"--set", "1234"}), "--set: expected KEY = VALUE");
}

} // namespace xcapd
