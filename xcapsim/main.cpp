#include "card/run.hpp"
#include "common/error.hpp"
#include "common/file.hpp"
#include "common/output.hpp"
#include "list.hpp"
#include "net/serve.hpp"
#include "report/reader.hpp"
#include "run/command.hpp"

#include <CLI/CLI.hpp>
#include <nlohmann/json.hpp>

#include <cstdio>

namespace xcapsim {
namespace {

constexpr int exitFailure = 1;
constexpr int exitUsage = 2;

void addSharedOptions(CLI::App& command, std::string& subscriberFile, bool& json) {
    command.add_option("--subscriber", subscriberFile, "Identities and keys (default: a test subscriber of 001-01)")
        ->type_name("FILE");
    command.add_flag("--json", json, "Print one JSON object for each event");
}

void addSwitchOptions(CLI::App& command, std::vector<std::string>& quirks, std::vector<std::string>& faults) {
    command.add_option("--quirk", quirks, "A habit from `xcapsim list quirks`")->type_name("NAME[=VALUE]");
    command.add_option("--fault", faults, "A failure from `xcapsim list faults`")->type_name("NAME[=VALUE]");
}

void addNetworkOptions(CLI::App& command, NetworkArguments& network) {
    command.add_option("--listen", network.listen, "The XCAP server's address (default: a free port on loopback)")
        ->type_name("HOST:PORT");
    command
        .add_option("--bsf-listen", network.bsfListen,
                    "The BSF's, which may be the same (default: a free port beside it)")
        ->type_name("HOST:PORT");
    command.add_option("--root", network.root, "The path of the XCAP root")->type_name("PATH");
    command.add_option("--xui", network.xui, "The user's directory (default: each public identity)")->type_name("URI");
    command.add_option("--auth", network.auth, "gba (the default), digest or none")->type_name("MODE");
    command.add_option("--digest-password", network.digestPassword, "For --auth digest; the username is the IMPI")
        ->type_name("TEXT");
    auto* certificate =
        command.add_option("--tls-cert", network.tlsCertificateFile, "Speak HTTPS, with this PEM chain");
    auto* key = command.add_option("--tls-key", network.tlsKeyFile, "The certificate's key, in PEM");
    certificate->type_name("FILE")->needs(key);
    key->type_name("FILE")->needs(certificate);
    command.add_option("--tls", network.tls, "Which server speaks HTTPS (default: both)")
        ->check(CLI::IsMember({"xcap", "bsf", "both"}))
        ->needs(certificate);
}

CLI::App* addServe(CLI::App& app, ServeOptions& options) {
    auto* command = app.add_subcommand("serve", "Play the XCAP server and the BSF");
    command->add_option("--document", options.documentFile, "The document at the start (default: all services, off)")
        ->type_name("FILE");
    command->add_option("--state-dir", options.stateDir, "Keep documents and sequence numbers here")->type_name("DIR");
    addNetworkOptions(*command, options.network);
    addSwitchOptions(*command, options.quirks, options.faults);
    addSharedOptions(*command, options.network.subscriberFile, options.json);
    command->add_flag("--control", options.control, "Obey standard input: get, load FILE, state, quirk, fault, clear");
    return command;
}

CLI::App* addRun(CLI::App& app, RunOptions& options) {
    auto* command = app.add_subcommand("run", "Take a UE through the conformance cases");
    command->add_option("cases", options.cases, "From `xcapsim list cases`; or 34.229-5, 34.229-1, all")
        ->required()
        ->type_name("CASE");
    command->add_option("--trigger", options.trigger, "Makes the UE act (default: ask the operator)")
        ->type_name("PROGRAM");
    command->add_option("--before", options.before, "Runs before each starting document is loaded")
        ->type_name("PROGRAM");
    command->add_option("--target", options.target, "To forward to, or to except (" + options.target + ")")
        ->type_name("URI");
    command
        ->add_option("--settle", options.settleSeconds,
                     "The quiet after the right write (2; 10 by hand); 0 waits for nothing")
        ->type_name("SECONDS");
    command->add_option("--timeout", options.timeoutSeconds, "For the trigger, and again for the UE (60)")
        ->type_name("SECONDS");
    command->add_option("--quirk", options.quirks, "A habit of the servers, from `xcapsim list quirks`")
        ->type_name("NAME[=VALUE]")
        ->allow_extra_args(false);
    command->add_option("--fault", options.faults, "A failure of the servers, from `xcapsim list faults`")
        ->type_name("NAME[=VALUE]")
        ->allow_extra_args(false);
    command->add_option("--document", options.documentFile, "Start each case from this document, not the text's")
        ->type_name("FILE");
    command->add_flag("--strict", options.strict, "A warning fails its case");
    command->add_option("--note", options.notes, "For the reports: device, firmware, tester, or a key of your own")
        ->type_name("KEY=VALUE")
        ->allow_extra_args(false);
    command->add_option("--report", options.reportFile, "Also write a page with the verdicts and every message")
        ->type_name("FILE");
    command->add_option("--junit", options.junitFile, "Also write the same as JUnit XML")->type_name("FILE");
    addNetworkOptions(*command, options.network);
    addSharedOptions(*command, options.network.subscriberFile, options.json);
    command->footer("A PROGRAM is a path or a shell command. The trigger is called as\n"
                    "  PROGRAM activate|deactivate SERVICE [TARGET] [--timer SECONDS]\n"
                    "with XCAPSIM_ROOT, XCAPSIM_BSF, XCAPSIM_XUI, XCAPSIM_IMPI and XCAPSIM_CASE set.\n"
                    "Exit codes: 0 pass, 1 fail, 2 usage, 3 inconclusive.\n\n"
                    "Example:\n"
                    "  xcapsim run 34.229-5 --listen 127.0.0.1:8080 --bsf-listen 127.0.0.1:8081 \\\n"
                    "      --trigger xcapctl --before 'xcapctl reset' --settle 0");
    return command;
}

CLI::App* addCard(CLI::App& app, CardOptions& options) {
    auto* command = app.add_subcommand("card", "Play a card, in a virtual reader or in a modem");
    command->add_option("--vpcd", options.vpcd, "Sit in vsmartcard's virtual reader")->type_name("HOST:PORT");
    command->add_option("--pty", options.pty, "Sit in a modem, and link to its AT port")->type_name("LINK");
    command->add_option("--mbim", options.mbim, "Sit in an MBIM modem, and link to its port")->type_name("LINK");
    command->add_option("--qmi", options.qmi, "Sit in a QMI modem, and link to its port")->type_name("LINK");
    command->add_flag("--usb", options.usb, "Sit in an MBIM modem on vhci_hcd, with a TUN device for each APN");
    command->add_flag("--qrtr", options.qrtr, "Sit in a QMI modem on the local QRTR node");
    command->add_option("--at-listen", options.atListen, "Sit in an AT modem that listens on a socket")
        ->type_name("HOST:PORT|PATH");
    command
        ->add_option("--apn", options.apns, "The network accepts it, besides internet; keys: ip, dns, user, password")
        ->type_name("NAME[,KEY=VALUE]...");
    command->add_option("--profile", options.profiles, "The MBIM modem lists it; keys: type, user, password")
        ->type_name("APN[,KEY=VALUE]...");
    command->add_flag("--usim-only", options.usimOnly, "Have no ISIM");
    addSwitchOptions(*command, options.quirks, options.faults);
    addSharedOptions(*command, options.subscriberFile, options.json);
    command->add_flag("--control", options.control,
                      "Obey standard input: state, reset, remove, insert [FILE], unplug, plug, release, drop [APN], "
                      "quirk, fault, clear");
    command->footer("Example:\n  xcapsim card --pty ./modem --usim-only");
    return command;
}

void addList(CLI::App& app, ListOptions& options) {
    auto* command = app.add_subcommand("list", "List the cases, the quirks or the faults");
    command->add_option("what", options.what)->required()->check(CLI::IsMember({"cases", "quirks", "faults"}));
    command->add_option("--subscriber", "Taken as by the other commands; the lists do not depend on it")
        ->type_name("FILE");
    command->add_flag("--json", options.json, "Print one JSON object for each");
    command->footer("");
}

int runCommandLine(int argc, char** argv) {
    CLI::App app("Plays the network and the card for a client of the Ut interface.", "xcapsim");
    app.set_version_flag("--version", "xcapsim " XCAPSIM_VERSION);
    app.require_subcommand(1);
    app.footer("Examples:\n"
               "  xcapsim serve --listen 127.0.0.1:8080 --bsf-listen 127.0.0.1:8081\n"
               "  xcapsim serve --auth digest --digest-password secret --document simservs.xml\n"
               "  xcapsim run 8.7 --trigger ./my-ue --junit verdicts.xml\n"
               "  xcapsim card --pty ./modem");
    bool json = false;
    app.add_flag("--json", json, "Print JSON, one object on each line");
    ServeOptions serve;
    RunOptions run;
    CardOptions card;
    ListOptions list;
    const auto* serveCommand = addServe(app, serve);
    const auto* runCommand = addRun(app, run);
    const auto* cardCommand = addCard(app, card);
    addList(app, list);
    std::string reportFile;
    auto* readCommand = app.add_subcommand("read-report", "Print what `xcapctl report` has written as JSON");
    readCommand->footer("")->add_option("file", reportFile)->required()->type_name("FILE");
    try {
        app.parse(argc, argv);
    } catch (const CLI::ParseError& error) {
        return app.exit(error) == 0 ? 0 : exitUsage;
    }
    if (json) {
        serve.json = run.json = card.json = list.json = true;
    }

    if (serveCommand->parsed()) {
        return runServe(serve);
    }
    if (runCommand->parsed()) {
        return runCases(run);
    }
    if (cardCommand->parsed()) {
        return runCard(card);
    }
    if (readCommand->parsed()) {
        printLine(jsonLine(report::read(readWholeFile(reportFile, report::largestReport))));
        return 0;
    }
    return runList(list);
}

int reportFailure(const std::exception& error, int exitCode) {
    std::fprintf(stderr, "xcapsim: %s\n", printable(error.what()).c_str());
    return exitCode;
}

} // namespace
} // namespace xcapsim

int main(int argc, char** argv) {
    try {
        return xcapsim::runCommandLine(argc, argv);
    } catch (const xcapsim::UsageError& error) {
        return xcapsim::reportFailure(error, xcapsim::exitUsage);
    } catch (const std::exception& error) {
        return xcapsim::reportFailure(error, xcapsim::exitFailure);
    }
}
