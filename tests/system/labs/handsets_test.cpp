// What `xcapsim serve` needs for real handsets: one port, names, several subscribers, and state that outlives it.
#include "harness/harness.hpp"

#include <algorithm>
#include <filesystem>

namespace harness {
namespace {

struct Handsets : testing::Test {
    const Folder folder;
    const std::string address = "127.0.0.1:" + std::to_string(freePort());
    const Words onePort{"--listen", address, "--bsf-listen", address};
    const Words keeping{"--state-dir", folder.path("state")};
    const std::string stateFile = folder.path("state/001010123456789.json");
    const Words two{"--subscriber",
                    folder.write("two", "[a]\nimsi = 001010123456789\nimpu = tel:+1\ndigest-password = first\n"
                                        "[b]\nimsi = 310410123456789\nmnc-length = 3\nimpu = tel:+2\n"
                                        "k = 0396eb317b6d1c36f19c1c84cd6ffd16\ndigest-password = second\n")};

    static Words serve(const Words& options) { return Words{program("xcapsim"), "serve"} + options; }
    static Keys secondCard() {
        return softCard() +
               Keys{{"imsi", "310410123456789"}, {"mnc-length", "3"}, {"k", "0396eb317b6d1c36f19c1c84cd6ffd16"}};
    }
    [[nodiscard]] std::string documentOf(const std::string& xui) const {
        return "http://" + address + "/simservs.ngn.etsi.org/users/" + xui + "/simservs.xml";
    }
    [[nodiscard]] Outcome switchWaitingOn(const std::string& xui, const Words& options = {}) const {
        return curl(options + Words{"-XPUT", "-HContent-Type: application/xcap-att+xml", "-d", "'true'",
                                    documentOf(xui) + "/~~/simservs/communication-waiting/@active"});
    }
    [[nodiscard]] std::uint64_t keptSqn() const { return std::stoull(Json::parse(readFile(stateFile))["sqn"].dump()); }
};

TEST_F(Handsets, TheRecipeRunsAsPrinted) {
    needSandbox();
    for (const auto* name : {"ip", "dnsmasq", "tcpdump"}) {
        tool(name);
    }
    EXPECT_TRUE(succeeded(
        run({sourceFile("scripts/lib/in-sandbox"), sourceFile("tests/system/handset_recipe"), program(".")})));
}

TEST_F(Handsets, OnePortGoesByHostAndThenByPath) {
    Network network(onePort);
    EXPECT_EQ(network.bsf(), network.xcapRoot());
    curl({"-HHost: BSF.example", documentOf("tel:+1")});
    curl({"-HHost: xcap.example", network.bsf()});
    curl({network.bsf()});
    curl({documentOf("tel:+1")});
    EXPECT_EQ(network.requests(), (Words{"bsf GET 400", "xcap GET 401", "bsf GET 400", "xcap GET 401"}));
}

TEST_F(Handsets, PrintsRecordsTimeAndPeer) {
    needSandbox();
    const auto began = std::time(nullptr);
    Process server(serve(two + Words{"--listen", address, "--bsf-listen", "0.0.0.0:0"}));
    server.waitFor("DNS        xcap.ims.mnc410.mcc310.pub.3gppnetwork.org A 127.0.0.1\n");
    server.waitFor("DNS        bsf.mnc001.mcc001.pub.3gppnetwork.org A (an address of this machine)\n");
    const auto port = curl({"--interface", "127.0.0.7", "-w", "%{local_port}", documentOf("tel:+1")}).out;
    const auto log = server.stop().out;
    const auto line = log.substr(log.rfind('\n', log.size() - 2) + 1);
    std::tm time{};
    const char* afterSeconds = ::strptime(line.c_str(), "%FT%T.", &time);
    ASSERT_NE(afterSeconds, nullptr) << line;
    EXPECT_GE(::timegm(&time), began);
    EXPECT_LE(::timegm(&time), std::chrono::system_clock::to_time_t(std::chrono::system_clock::now()));
    EXPECT_TRUE(std::string(afterSeconds).substr(3).starts_with("Z 127.0.0.7:" + port + " xcap 401 GET /")) << line;
}

TEST_F(Handsets, EachCardReachesOnlyItsOwnDocument) {
    Network network(two + onePort);
    const Daemon second(network.keys() + secondCard());
    EXPECT_TRUE(succeeded(second.ctl({"activate", "cfu", "+15555550122"})));
    EXPECT_TRUE(succeeded(Daemon(network.keys() + softCard()).ctl({"activate", "cw"})));
    EXPECT_TRUE(failedWith(Daemon(network.keys() + secondCard() + Keys{{"xui", "tel:+1"}}).json({"activate", "oip"}),
                           "Forbidden"));
    EXPECT_EQ(activeServices(network.document()), Words{"cw"});
    EXPECT_EQ(activeServices(Document(second.ctl({"xcap", "get"}).out)), Words{"cfu"});
}

TEST_F(Handsets, EachPasswordReachesOnlyItsOwnDocument) {
    Network network(two + onePort + Words{"--auth", "digest"});
    const Words second{"--digest", "-u", "310410123456789@ims.mnc410.mcc310.3gppnetwork.org:second"};
    EXPECT_TRUE(succeeded(switchWaitingOn("tel:+2", second)));
    EXPECT_TRUE(exitedWith(switchWaitingOn("tel:+1", second), 22, "403"));
    EXPECT_TRUE(exitedWith(curl(second + Words{documentOf("tel%3A%2B1")}), 22, "403"));
    EXPECT_TRUE(exitedWith(switchWaitingOn("tel:+1", {"--digest", "-u", network.impi() + ":second"}), 22, "401"));
    EXPECT_EQ(activeServices(network.document()), Words{});
    EXPECT_TRUE(contains(curl({"-D-", "-HHost: xcap.ims.mnc410.mcc310.pub.3gppnetwork.org", documentOf("tel:+2")}).out,
                         R"(realm="ims.mnc410.mcc310.3gppnetwork.org")"));
}

// A card that is ahead of the clock costs one resynchronisation, and none after the restart.
TEST_F(Handsets, DocumentAndSequenceNumberOutliveAKill) {
    const Modem modem({"--quirk", "sqn-ahead"});
    const Daemon daemon(modem.keys() + Keys{{"xcap-root", "http://" + address}, {"bsf", "http://" + address}});
    Process killed(serve(onePort + keeping + Words{"--json"}));
    killed.waitFor("ready");
    EXPECT_TRUE(succeeded(daemon.ctl({"activate", "cfu", "+15555550122"})));
    EXPECT_TRUE(contains(killed.stop(SIGKILL).out, R"("auts":true)"));

    Network network(onePort + keeping + Words{"--document", folder.write("start", simservs(""))});
    EXPECT_EQ(targetOf(network.document(), "cfu"), "tel:+15555550122");
    EXPECT_TRUE(succeeded(daemon.ctl({"activate", "cw"})));
    EXPECT_EQ(std::ranges::count(network.requests(), "bsf GET 401"), 1);
}

TEST_F(Handsets, ADeletedDocumentStaysDeletedAndAnUntouchedOneStartsAnew) {
    const auto options = two + onePort + keeping + Words{"--auth", "none"};
    {
        const Network network(options);
        EXPECT_TRUE(succeeded(curl({documentOf("tel:+1")})));
        EXPECT_TRUE(succeeded(curl({"-XDELETE", documentOf("tel:+2")})));
    }
    const Network network(options + Words{"--document", folder.write("start", simservs(""))});
    EXPECT_EQ(curl({documentOf("tel:+1")}).out, simservs(""));
    EXPECT_TRUE(exitedWith(curl({documentOf("tel:+2")}), 22, "404"));
}

TEST_F(Handsets, WhatCannotBeKeptIsRefused) {
    Network network(onePort + keeping + Words{"--auth", "none"});
    std::filesystem::create_directory(stateFile + ".new");
    EXPECT_TRUE(exitedWith(switchWaitingOn(network.xui()), 22, "500"));
    EXPECT_TRUE(contains(network.writes().at(0)["reason"].text(), "cannot write '" + stateFile));
    EXPECT_FALSE(isActive(network.document(), "cw"));
    std::filesystem::remove(stateFile + ".new");
    EXPECT_TRUE(succeeded(switchWaitingOn(network.xui())));
}

TEST_F(Handsets, ReadsStateOfFormat1) {
    std::filesystem::copy(sourceFile("tests/system/released/xcapsim-state"), folder.path("state"));
    Network network(keeping);
    EXPECT_EQ(activeServices(network.document()), Words{"cw"});
    EXPECT_TRUE(succeeded(Daemon(network.keys() + softCard()).ctl({"status"})));
    EXPECT_EQ(keptSqn(), 4096U + 32) << "TS 33.102 C.3.2: the counter is above five bits of index";
    EXPECT_TRUE(exitedWith(run(serve(keeping)), 1, "another xcapsim keeps its state"));
}

TEST_F(Handsets, RefusesWhatItCannotServe) {
    for (const auto& [content, cause] : Keys{{R"({"format":2})", "has format 2"},
                                             {R"({"format":1,"sq)", "not a JSON object"},
                                             {R"({"format":1,"sqn":-1})", "48 bits"},
                                             {R"({"format":1,"document":"<a"})", "Remove it"}}) {
        folder.write("state/001010123456789.json", content);
        EXPECT_TRUE(exitedWith(run(serve(keeping)), 2, cause));
        EXPECT_EQ(readFile(stateFile), content);
    }
    EXPECT_TRUE(exitedWith(run(serve(two + Words{"--xui", "tel:+1"})), 2, "--xui is for one subscriber"));
    EXPECT_TRUE(exitedWith(run(Words{program("xcapsim"), "run", "8.1"} + two), 2, "has 2 subscribers"));
}

} // namespace
} // namespace harness
