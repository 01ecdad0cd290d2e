// What xcapctl itself adds to the diagnostic and document calls.
#include "harness/harness.hpp"

#include <filesystem>
#include <fstream>

namespace harness {

class CtlTools : public testing::Test {
protected:
    Network network;
    Daemon daemon{network.keys() + softCard()};
    Folder folder;
    std::string file = folder.path("backup.xml");
};

TEST_F(CtlTools, MonitorShowsEachChangeAndOutlivesARestart) {
    auto monitor = daemon.startCtl({"monitor"});
    monitor.waitFor("authentication");
    daemon.call({"activate", "cfu", "+15555550100"});
    daemon.call({"deactivate", "cfu"});
    monitor.waitFor("cfu               inactive (was active)");
    daemon.restart();
    monitor.waitFor("xcapd has started");
    monitor.waitFor("authentication    unknown", 2);
    daemon.call({"activate", "cw"});
    monitor.waitFor("cw                active");
    EXPECT_EQ(monitor.stop().code, 0);
}

TEST_F(CtlTools, ATraceGoesToStandardErrorAlsoWhenTheCallFails) {
    const auto traced = daemon.json({"--trace", "status", "cw"});
    EXPECT_EQ(traced.json()["state"], "inactive");
    EXPECT_NE(traced.err.find("> GET "), std::string::npos) << traced;
    const auto refused = daemon.json({"--trace", "activate", "cfu"});
    EXPECT_TRUE(failedWith(refused, "InvalidArgs", "target"));
    EXPECT_NE(refused.err.find("> GET "), std::string::npos) << refused;
}

TEST_F(CtlTools, ABackupIsPrivateAndRestoresFromUtf16) {
    namespace fs = std::filesystem;
    daemon.call({"backup", file});
    EXPECT_EQ(fs::status(file).permissions(), fs::perms::owner_read | fs::perms::owner_write);
    std::ifstream saved(file);
    auto document = std::string(std::istreambuf_iterator<char>(saved), {});
    EXPECT_EQ(document, daemon.ctl({"backup"}).out);

    daemon.call({"activate", "cfu", "+15555550100"});
    EXPECT_TRUE(failedWith(daemon.json({"restore", "-"}, document.substr(0, 500)), "InvalidArgs", "well-formed"));
    EXPECT_EQ(activeServices(network.document()), Words{"cfu"});

    std::string wide = "\xFF\xFE";
    for (const char byte : document.replace(document.find("UTF-8"), 5, "UTF-16")) {
        wide += {byte, '\0'};
    }
    EXPECT_TRUE(succeeded(daemon.ctl({"restore", "-"}, wide)));
    EXPECT_EQ(activeServices(network.document()), Words{});
}

TEST_F(CtlTools, ReadsFilesAsEditorsSaveThem) {
    const auto utf16 = [](const std::string& text) {
        return run({tool("iconv"), "-f", "UTF-8", "-t", "UTF-16"}, {}, text).out;
    };
    const auto spellings = [&utf16](const std::string& text) {
        auto latin1 = text;
        latin1.replace(latin1.find("\u00E9"), 2, "\xE9");
        return Words{text,
                     "\xEF\xBB\xBF" + text,
                     utf16(text),
                     "<?xml version='1.0' encoding='ISO-8859-1'?>" + latin1,
                     "<?xml version='1.0' encoding='windows-1252'?>" + latin1,
                     "\r\n<?xml version='1.0' encoding='UTF-8'?>" + text,
                     utf16("<?xml version='1.0' encoding='UTF-8'?>" + text)};
    };
    const std::string target = "sip:andr\u00E9@example.net?a&b";
    const std::string rule = "<cp:rule\r\nid='r'><cp:actions><forward-to><target>\r\nsip:andr\u00E9@example.net?a&amp;b"
                             "</target></forward-to></cp:actions></cp:rule>\r\n";
    const auto diversion = [](const std::string& rules) {
        const auto whole = simservs("<communication-diversion active='true'><cp:ruleset>" + rules +
                                    "</cp:ruleset></communication-diversion>");
        return whole.substr(whole.find("<simservs"));
    };
    const std::string selector = "simservs/communication-diversion/cp:ruleset/cp:rule[@id='r']";

    for (const auto& backup : spellings(diversion(rule))) {
        network.load(diversion(""));
        EXPECT_TRUE(succeeded(daemon.ctl({"restore", "-"}, backup)));
        EXPECT_EQ(daemon.call({"status", "cfu"})["target"], target);
    }
    for (const auto& element : spellings(rule)) {
        network.load(diversion(""));
        EXPECT_TRUE(succeeded(daemon.ctl({"xcap", "put", selector}, element)));
        EXPECT_EQ(daemon.call({"status", "cfu"})["target"], target);
    }
    for (const auto& value : spellings("\"sip:andr\u00E9@example.net?a&amp;b\"\r\n")) {
        network.load(diversion("<cp:rule id='r'><cp:conditions><cp:identity><cp:one id='tel:+1'/></cp:identity>"
                               "</cp:conditions></cp:rule>"));
        EXPECT_TRUE(succeeded(daemon.ctl({"xcap", "put", selector + "/cp:conditions/cp:identity/cp:one/@id"}, value)));
        EXPECT_EQ(network.document().value("//cp:one/@id"), target);
    }

    network.forgetEvents();
    EXPECT_TRUE(failedWith(daemon.json({"restore", "-"}, "<simservs>\n\xE9</simservs>"), "InvalidArgs", "line 2"));
    EXPECT_EQ(network.requests(), Words{});
}

TEST_F(CtlTools, TheWholeDocumentIsNotDeletedByOmission) {
    EXPECT_TRUE(failedWith(daemon.json({"xcap", "delete"}), "InvalidArgs", "selector"));
    EXPECT_EQ(daemon.call({"status", "cw"})["state"], "inactive");
}

TEST_F(CtlTools, DoctorExplainsAMissingDaemon) {
    const auto outcome = run({program("xcapctl"), "--session", "--json", "doctor"},
                             {{"DBUS_SESSION_BUS_ADDRESS", "unix:path=" + daemon.stateDir() + "/no-bus"}});
    EXPECT_EQ(outcome.code, 8);
    EXPECT_NE(outcome.out.find(R"("step":"daemon")"), std::string::npos) << outcome;
}

} // namespace harness
