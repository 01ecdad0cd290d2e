#include "commands/invocation.hpp"
#include "service_name.hpp"
#include "text/text.hpp"

#include <gmock/gmock.h>

namespace xcapctl {
namespace {

std::string usageError(const std::vector<std::string>& words) {
    try {
        const Invocation invocation(parseArguments(words));
    } catch (const Failure& failure) {
        EXPECT_EQ(failure.exitCode(), 2);
        return failure.what();
    }
    return "accepted";
}

} // namespace

TEST(CtlArguments, GlobalFlagsWorkOnEitherSide) {
    const auto arguments = parseArguments({"--line", "status", "activate", "cfnr", "--timer", "020", "+1 5", "--json"});
    EXPECT_EQ(arguments.command->name, "activate");
    EXPECT_THAT(arguments.operands, testing::ElementsAre("cfnr", "+1 5"));
    EXPECT_EQ(arguments.flags, (Options{{"timer", 20U}}));
    EXPECT_EQ(arguments.globals, (Options{{"json", true}, {"line", std::string("status")}}));
}

TEST(CtlArguments, EachForwardingFlagIsAnOption) {
    for (const auto& flag : xcapclient::simservs::forwardingFlags) {
        const std::string name(flag.name);
        EXPECT_EQ(lookUp<bool>(parseArguments({"activate", "cfu", "--no-" + name}).flags, name), false) << name;
    }
}

TEST(CtlArguments, OperandsStayAsTyped) {
    for (const std::string operand :
         {"", "status", "a,b", "[030] 12 [3]", "[1,2]", "[]", "{}", "++", "%%", "-", "-5"}) {
        EXPECT_THAT(parseArguments({"activate", "cfu", operand}).operands, testing::ElementsAre("cfu", operand));
    }
    EXPECT_THAT(parseArguments({"activate", "cfu", "--", "--json"}).operands, testing::ElementsAre("cfu", "--json"));
}

TEST(CtlArguments, ReadsEachSpellingOfAToggle) {
    const std::map<std::string, bool> spellings{{"--notify-caller", true},
                                                {"--notify-caller=yes", true},
                                                {"--no-notify-caller", false},
                                                {"--notify-caller=false", false},
                                                {"--notify-caller=0", false}};
    for (const auto& [word, value] : spellings) {
        EXPECT_EQ(parseArguments({"activate", "cfu", word}).flags, (Options{{"notify-caller", value}})) << word;
    }
}

TEST(CtlArguments, NamesWhatIsWrong) {
    const std::vector<std::pair<std::vector<std::string>, std::string>> cases{
        {{"activte", "cfu"}, "did you mean \"activate\""},
        {{"activate"}, "needs SERVICE"},
        {{"activate", "cfnr", "--timr=5"}, "did you mean \"--timer\""},
        {{"activate", "cfnr", "--timer", "-5"}, "whole number"},
        {{"activate", "cfnr", "--timer"}, "--timer"},
        {{"activate", "cfnr", "--timer=5", "--timer=6"}, "more than once"},
        {{"activate", "cfu", "--dry-run=perhaps"}, "true or false"},
        {{"activate", "icb", "--password", "--dry-run"}, "needs a value"},
        {{"--dry-run", "activate", "cfu"}, "after the command"},
        {{"activate", "cfu", "--dry"}, "unknown option"},
        {{"--", "status"}, "unknown command"},
        {{"status", "cfu", "cfb"}, "too many"},
        {{"--timeout", "121"}, "1 to 120"},
        {{"--timeout", "0"}, "1 to 120"},
        {{"--line", "../a"}, "no line"},
    };
    for (const auto& [words, cause] : cases) {
        EXPECT_THAT(usageError(words), testing::HasSubstr(cause));
    }
}

TEST(CtlArguments, NeverQuotesAMisplacedPassword) {
    for (const auto& words : std::vector<std::vector<std::string>>{{"status", "--password", "4711"},
                                                                   {"--password", "4711", "activate", "icb"},
                                                                   {"activate", "icb", "--pasword=4711"},
                                                                   {"activate", "icb", "-p4711"}}) {
        EXPECT_THAT(usageError(words), testing::AllOf(testing::HasSubstr("-p"), Not(testing::HasSubstr("4711"))));
    }
}

TEST(CtlArguments, FindsServicesByAnyName) {
    EXPECT_EQ(ServiceName::require("CLIR").base, "oir");
    EXPECT_EQ(ServiceName::require("cfnry/video").media, "video");
    EXPECT_NE(ServiceName::require("all-barring").group, nullptr);
    EXPECT_THROW(ServiceName::require(""), Failure);
    EXPECT_EQ(ServiceName::require("Rule/Trip/video").base, "rule/Trip/video");
}

TEST(CtlHelp, FitsTheScreen) {
    auto help = generalHelp();
    for (const auto& command : commands()) {
        help += commandHelp(command);
    }
    for (const auto line : xcapclient::text::split(help, '\n')) {
        EXPECT_LE(line.size(), 80U) << line;
    }
}

TEST(CtlFailure, ALostAnswerToAChangeIsUnconfirmed) {
    const auto exitCode = [](const std::string& name, Effect effect) {
        return failureFromBus("org.freedesktop.DBus.Error." + name, "", bus::Kind::System, effect).exitCode();
    };
    for (const auto* name : {"NoReply", "Timeout", "Disconnected"}) {
        EXPECT_EQ(exitCode(name, Effect::Writes), 7);
        EXPECT_EQ(exitCode(name, Effect::Reads), 8);
    }
    EXPECT_EQ(exitCode("ServiceUnknown", Effect::Writes), 8);
    EXPECT_EQ(exitCode("AccessDenied", Effect::Writes), 9);
    EXPECT_EQ(failureFromBus("org.xcapd.Xcap1.Error.Timeout", "", bus::Kind::System, Effect::Writes).exitCode(), 3);
}

} // namespace xcapctl
