// Input as people give it, and text that must stay text.
#include "harness/harness.hpp"
#include "harness/posix.hpp"

#include <algorithm>
#include <arpa/inet.h>
#include <array>
#include <fmt/format.h>
#include <sys/socket.h>
#include <thread>

namespace harness::input {

/// Answers every GET with one reply and every other request with another, byte for byte: xcapsim would refuse to hold
/// most of what these tests send.
class CannedServer {
public:
    explicit CannedServer(std::string toRead, std::string toWrite = {})
        : toRead_(std::move(toRead)), toWrite_(std::move(toWrite)) {
        sockaddr_in address{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
        socklen_t size = sizeof address;
        check(::bind(listener_.get(), reinterpret_cast<sockaddr*>(&address), size), "bind");
        check(::getsockname(listener_.get(), reinterpret_cast<sockaddr*>(&address), &size), "getsockname");
        check(::listen(listener_.get(), 4), "listen");
        port_ = ntohs(address.sin_port);
        thread_ = std::jthread([this] { serve(); });
    }
    ~CannedServer() { ::shutdown(listener_.get(), SHUT_RDWR); }

    [[nodiscard]] Keys keys() const {
        return {{"xcap-root", fmt::format("http://127.0.0.1:{}", port_)}, {"xui", "sip:a@example.net"}};
    }

private:
    void serve() const {
        for (int client = 0; (client = ::accept4(listener_.get(), nullptr, nullptr, SOCK_CLOEXEC)) >= 0;) {
            std::array<char, 4096> request{};
            ::recv(client, request.data(), 4, MSG_WAITALL);
            const auto& answer = request[0] == 'G' ? toRead_ : toWrite_;
            ::send(client, answer.data(), answer.size(), MSG_NOSIGNAL);
            // Closing with input unread would reset the connection.
            while (::recv(client, request.data(), request.size(), 0) > 0) {
            }
            ::close(client);
        }
    }

    std::string toRead_;
    std::string toWrite_;
    Descriptor listener_{::socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0), "socket"};
    int port_ = 0;
    std::jthread thread_;
};

std::string reply(const std::string& body, const std::string& statusAndHeaders = "200 OK") {
    return fmt::format("HTTP/1.1 {}\r\nETag: \"1\"\r\nConnection: close\r\nContent-Length: {}\r\n\r\n{}",
                       statusAndHeaders, body.size(), body);
}

std::string forwardingRule(const std::string& id, const std::string& conditions, const std::string& target) {
    return fmt::format("<cp:rule id=\"{}\"><cp:conditions>{}</cp:conditions><cp:actions><forward-to><target>{}</target>"
                       "</forward-to></cp:actions></cp:rule>",
                       id, conditions, target);
}

std::string diversion(const std::string& rules) {
    return simservs("<communication-diversion active='true'><cp:ruleset>" + rules +
                    "</cp:ruleset></communication-diversion>");
}

/// No C0 or C1 control but the line feed, no direction override, and only UTF-8 as iconv knows it.
AssertionResult safeForATerminal(const std::string& text) {
    const auto isControl = [](unsigned char byte) { return (byte < 0x20 && byte != '\n') || byte == 0x7F; };
    if (std::ranges::any_of(text, isControl) || contains(text, "\xC2\x9B") || contains(text, "\xE2\x80\xAE") ||
        !succeeded(run({tool("iconv"), "-f", "UTF-8", "-t", "UTF-16"}, {}, text))) {
        return testing::AssertionFailure() << testing::PrintToString(text);
    }
    return testing::AssertionSuccess();
}

/// Runs the command for people and with --json. Returns the latter.
Outcome expectSafeOutput(const Daemon& daemon, const Words& command) {
    const auto plain = daemon.ctl(command);
    auto json = daemon.json(command);
    EXPECT_EQ(plain.code, json.code);
    EXPECT_TRUE(safeForATerminal(plain.out + plain.err + json.out + json.err + daemon.log()));
    return json;
}

Words unmaskedLog() {
    return {"--verbose", "--set", "log-identities=yes"};
}

TEST(PeoplesInput, AFileFromAWindowsEditorWorksAndItsLongPasswordIsWhole) {
    const auto password = "#a ;b #c=\"d\"" + std::string(5000, 'x') + ";";
    Network network({"--auth", "digest", "--digest-password", password});
    const Folder folder;
    const auto file = folder.write(
        "xcapd.conf",
        fmt::format("\xEF\xBB\xBF; Saved in Notepad\r\n[Daemon]\r\nState-Dir=\"{}\"\r\n\r\n  [line work]\r\n"
                    "\tXCAP-ROOT\t=\t\"{}\"  \r\n    xui = '{}'\r\n Digest-Username={}\r\ndigest-password = {}",
                    folder.path(), network.xcapRoot(), network.xui(), network.impi(), password));
    const Bus bus;
    Process xcapd({program("xcapd"), "--config", file}, bus.environment());
    bus.waitForName(busName, xcapd);
    EXPECT_TRUE(succeeded(run({program("xcapctl"), "--line", "work", "activate", "cw"}, bus.environment())));
    EXPECT_EQ(activeServices(network.document()), Words{"cw"});
    EXPECT_TRUE(succeeded(xcapd.stop()));
}

TEST(PeoplesInput, PastedNumbersWork) {
    Network network;
    const Daemon daemon(network.keys() + softCard());
    // No-break spaces; an embedding with no-break hyphens; an isolate; a mark and a line end.
    for (const std::string pasted : {"+1\u00A0555\u202F555\u00A00100", "\xE2\x80\xAA+1 (555) 555\u20110100\xE2\x80\xAC",
                                     "\xE2\x81\xA6+1.555.555.0100\xE2\x81\xA9", "\u200E+15555550100\r\n"}) {
        SCOPED_TRACE(pasted);
        daemon.call({"activate", "cfu", pasted});
        daemon.call({"mmi", "*67*" + pasted.substr(0, pasted.find('\r')) + "#"});
        EXPECT_EQ(daemon.call({"activate", "icb-from", pasted})["identities"], Words{"tel:+15555550100"});
        EXPECT_EQ(targetOf(network.document(), "cfu"), "tel:+15555550100");
        EXPECT_EQ(targetOf(network.document(), "cfb"), "tel:+15555550100");
        daemon.call({"mmi", "##002#"});
    }
}

TEST(PeoplesInput, DigitsOfAnyScriptWork) {
    Network network;
    const Daemon daemon(network.keys() + softCard());
    // Full-width, Arabic-Indic, Persian, Devanagari, Bengali, Thai.
    for (const std::string typed :
         {"＋１５５５０１９０", "+١٥٥٥٠١٩٠", "+۱۵۵۵۰۱۹۰", "+१५५५०१९०", "+১৫৫৫০১৯০", "+๑๕๕๕๐๑๙๐"}) {
        EXPECT_EQ(daemon.call({"activate", "cfu", typed})["target"], "tel:+15550190") << typed;
        EXPECT_EQ(daemon.call({"mmi", "*67*" + typed + "#"})["cfb"]["target"], "tel:+15550190") << typed;
    }
    // A superscript or a circled digit is a footnote's mark, not a part of the number.
    for (const auto* typed : {"+15550190²", "+15550190①"}) {
        EXPECT_TRUE(failedWith(daemon.json({"activate", "cfu", typed}), "InvalidArgs", "telephone number"));
    }
}

TEST(PeoplesInput, EveryLegalSpellingOfADocumentReadsLikeThePlainOne) {
    const auto with = [](const std::string& target) { return diversion(forwardingRule("r", "", target)); };
    const auto body = [&with](const std::string& target) {
        return with(target).substr(with(target).find("<simservs"));
    };
    const auto plain = body("sip:andr\u00E9@example.net");
    for (const auto& document : Words{
             "\xEF\xBB\xBF" + plain,
             "<?xml version='1.0' encoding='iso-8859-1'?>\r\n" + body("sip:andr\xE9@example.net"),
             run({tool("iconv"), "-f", "UTF-8", "-t", "UTF-16"}, {}, plain).out,
             body("<![CDATA[sip:andr\u00E9]]>&#64;example.net"),
             "<!-- a --><?b c?>" + body("\r\n\t sip:andr&#xE9;<!-- d -->@example<?e?>.net\n") + "<!-- f -->\n",
         }) {
        const CannedServer server(reply(document));
        const auto status = Daemon(server.keys()).call({"status", "cfu"});
        EXPECT_EQ(status["state"], "active") << document;
        EXPECT_EQ(status["target"], "sip:andr\u00E9@example.net") << document;
    }
}

TEST(TextStaysText, InTargetsAndIdentities) {
    Network network;
    const Daemon daemon(network.keys() + softCard());
    const auto before = network.document().outline(service("cfu").ownNodes() + "|" + service("icb-from").ownNodes());
    for (const std::string uri :
         {"sip:o'neil%20%2F/x@example.net?a=b&amp;c=%0D%0A", "sip:\"/></target><x>]]>&#10;@example.net"}) {
        EXPECT_EQ(daemon.call({"activate", "cfu", uri})["target"], uri);
        EXPECT_EQ(daemon.call({"activate", "icb-from", uri})["identities"], Words{uri});
        EXPECT_EQ(targetOf(network.document(), "cfu"), uri);
        EXPECT_EQ(network.document().value("//cp:one/@id"), uri);
    }
    EXPECT_EQ(network.document().outline(service("cfu").ownNodes() + "|" + service("icb-from").ownNodes()), before);

    network.forgetEvents();
    for (const auto* noUri : {"sip:a@example.net\r\nX-Evil: 1", "sip:a\x1B[2J@example.net", "sip:a\xFF@example.net"}) {
        for (const auto* name : {"cfu", "icb-from"}) {
            EXPECT_TRUE(failedWith(expectSafeOutput(daemon, {"activate", name, noUri}), "InvalidArgs"));
        }
    }
    EXPECT_TRUE(network.requests().empty());
}

TEST(TextStaysText, InRuleIds) {
    Network network;
    const Daemon daemon(network.keys() + softCard());
    for (const auto* id : {"a&quot;b", "a'b", "&quot;]/x[@id='&amp;&lt;", "%2F/~~/..?#+ %", "a&#13;&#10;X: 1&#9;"}) {
        SCOPED_TRACE(id);
        network.load(
            diversion(forwardingRule(id, "<rule-deactivated/>", "tel:+1") + forwardingRule("a", "<busy/>", "tel:+2")));
        const auto ids = network.document().values("//cp:rule/@id");
        daemon.call({"activate", "cfu", "+15555550100"});
        EXPECT_EQ(network.document().values("//cp:rule/@id"), ids);
        EXPECT_EQ(network.document().values("//ss:target"), (Words{"tel:+15555550100", "tel:+2"}));
        EXPECT_EQ(activeServices(network.document()), (Words{"cfu", "cfb"}));
    }
}

TEST(TextStaysText, WhenADocumentHoldsControlCharacters) {
    // What XML allows of them: CSI, CR, a direction override, and a noncharacter that sd-bus refuses.
    const std::string odd = "&#x9B;2J&#13;&#x202E;&#xFDD0;";
    const CannedServer server(reply(diversion(forwardingRule("r", "", "sip:" + odd + "@a") +
                                              forwardingRule("x" + odd, "<cp:sphere value='" + odd + "'/>", odd))));
    const Daemon daemon(server.keys(), unmaskedLog());
    const auto outcome = expectSafeOutput(daemon, {"status"});
    EXPECT_TRUE(succeeded(outcome));
    EXPECT_EQ(outcome.json()["cfu"]["target"], "sip:\xC2\x9B"
                                               "2J\r\xE2\x80\xAE\uFFFD@a"); // NOLINT(misc-misleading-bidirectional)
    EXPECT_TRUE(succeeded(expectSafeOutput(daemon, {"lines"})));
    EXPECT_TRUE(succeeded(expectSafeOutput(daemon, {"activate", "cfu", "+15555550100", "--dry-run"})));
}

TEST(TextStaysText, WhenAServerSendsEscapesAndInvalidBytes) {
    const std::string odd = "\x1B]0;x\x07\x1B[2J\x9B\xFF\xC0\x80";
    const auto good = reply(simservs("<communication-waiting active='false'/>"));
    const auto conflict = [](const std::string& phrase) {
        return reply("<xcap-error xmlns='urn:ietf:params:xml:ns:xcap-error'><constraint-failure phrase='" + phrase +
                         "'/></xcap-error>",
                     "409 Conflict\r\nContent-Type: application/xcap-error+xml");
    };
    for (const auto& [toRead, toWrite, error, cause] : std::vector<std::array<std::string, 4>>{
             {reply(odd, "403 " + odd), "", "Forbidden", "403"},
             {reply("", "401 No\r\nWWW-Authenticate: Digest nonce=\"n\", realm=\"3GPP-bootstrapping@\x9B\xFF\""), "",
              "AuthFailed", ""},
             {reply(simservs("<a" + odd + "/>")), "", "BadResponse", "XML"},
             {good, conflict(odd), "Rejected", "409"},
             {good, conflict("Gesperrt f\u00FCr Sie&#x9B;2J&#10;"), "Rejected", "Gesperrt f\u00FCr Sie"},
         }) {
        const CannedServer server(toRead, toWrite);
        const Daemon daemon(server.keys(), unmaskedLog());
        EXPECT_TRUE(failedWith(expectSafeOutput(daemon, {"activate", "cw"}), error, cause));
    }
}

TEST(TextStaysText, WhenACardSendsEscapesAndInvalidBytes) {
    const Folder folder;
    const Network network;
    const auto statusWith = [&](const std::string& identities) {
        const Modem modem({"--subscriber", folder.write("card", identities)});
        return expectSafeOutput(Daemon(network.keys() + modem.keys(), unmaskedLog()), {"status"});
    };
    EXPECT_TRUE(failedWith(statusWith("impi = a\x1B[2J\xFF\"@example.net\n"), "SimError", "EF_IMPI"));
    // An unusable public identity is passed over.
    EXPECT_TRUE(succeeded(statusWith("impu = sip:\x1B[2J\x9B\xFF@example.net\nimpu = " + network.xui() + "\n")));
}

} // namespace harness::input
