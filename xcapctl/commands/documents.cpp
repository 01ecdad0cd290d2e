#include "commands/invocation.hpp"
#include "files.hpp"
#include "output/status_view.hpp"

#include <algorithm>
#include <array>
#include <fmt/format.h>
#include <nlohmann/json.hpp>
#include <unistd.h>

namespace xcapctl {
namespace {

/// RFC 4825 6.3: an attribute is selected by a last step of "@name". Within a step, "@" is inside brackets.
XmlKind kindSelectedBy(std::string_view selector) {
    const auto steps = selector.substr(0, selector.find("?xmlns("));
    return steps.substr(steps.find_last_of("/]") + 1).starts_with('@') ? XmlKind::AttributeValue : XmlKind::Element;
}

std::string getNode(Invocation& invocation, const std::string& selector) {
    return invocation.call({bus::documentInterface, "Get", {selector}, invocation.flags()}).get<std::string>();
}

/// A file or a pipe gets the server's bytes.
void showXml(const Invocation& invocation, const char* key, const std::string& body) {
    invocation.show({{key, body}},
                    [&body](const Json&, Style) { return isatty(STDOUT_FILENO) == 1 ? printableLines(body) : body; });
}

void runBackup(Invocation& invocation) {
    const auto path = invocation.operand(0, "-");
    const auto document = getNode(invocation, "");
    if (path == "-") {
        showXml(invocation, "document", document);
        return;
    }
    writePrivately(path, document);
    invocation.show({{"file", path}}, saying(fmt::format("Saved to {}\n", printable(path))));
}

void runRestore(Invocation& invocation) {
    const auto document = readXml(invocation.source(0), XmlKind::Element);
    invocation.change({bus::documentInterface, "Restore", {document}, invocation.flags(), Effect::Writes},
                      restoreReport);
}

void runXcap(Invocation& invocation) {
    constexpr std::array<std::string_view, 3> verbs{"get", "put", "delete"};
    const auto verb = text::lower(invocation.operands().front());
    const auto selector = invocation.operand(1, "");
    if (std::ranges::count(verbs, verb) == 0) {
        throwUsage(
            fmt::format("xcap cannot \"{}\"; {}", verb, text::suggestion(verb, verbs, "it takes get, put or delete")));
    }
    if (verb != "put" && invocation.operands().size() > 2) {
        throwUsage(fmt::format("too many arguments for xcap {}; put the selector in quotes", verb));
    }
    if (verb == "get") {
        showXml(invocation, "body", getNode(invocation, selector));
        return;
    }
    if (verb == "delete" && invocation.operands().size() < 2) {
        throwUsage("xcap delete needs a selector; '' deletes the whole document, which few servers will take back");
    }

    Call call{bus::documentInterface, "Delete", {selector}, invocation.flags(), Effect::Writes};
    if (verb == "put") {
        call.method = "Put";
        call.arguments.push_back(readXml(invocation.source(2), kindSelectedBy(selector)));
    }
    invocation.change(std::move(call), saying(verb == "put" ? "Written.\n" : "Deleted.\n"));
}

} // namespace

const Command backupCommand{
    .name = "backup",
    .operands = "[FILE]",
    .summary = "Save the network's settings as XML",
    .details = R"(Saves the server's document as plain XML, or prints it. The file is replaced
whole or not at all, and only you can read it.

Example:
  xcapctl backup settings.xml
)",
    .run = runBackup,
};

const Command restoreCommand{
    .name = "restore",
    .operands = "FILE",
    .summary = "Take the settings back to a backup",
    .details = R"(Takes the services back to a backup, one service element at a time, and reads
the result back. A service that the file lacks is left alone, and a rule that it
lacks is switched off. A damaged file is refused before anything is written. "-"
is standard input.

Examples:
  xcapctl restore settings.xml --dry-run
  xcapctl restore settings.xml
)",
    .flags = {dryRunFlag, passwordFlag},
    .run = runRestore,
};

const Command xcapCommand{
    .name = "xcap",
    .operands = "get|put|delete [SELECTOR [FILE]]",
    .summary = "Read or write a raw node of the document",
    .details = R"(Reads or writes one node (RFC 4825), with the line's authentication and
If-Match. Write the selector without percent escapes; the prefixes ss, cp and
ocp are bound. Without one, it is the whole document, which "delete" wants
written out as ''. "put" reads FILE, or standard input.

Examples:
  xcapctl xcap get 'simservs/communication-diversion/cp:ruleset/cp:rule[1]'
  echo '"false"' | xcapctl xcap put simservs/communication-waiting/@active
  xcapctl xcap delete simservs/communication-diversion/NoReplyTimer
)",
    .flags = {passwordFlag},
    .run = runXcap,
};

} // namespace xcapctl
