#include "base/bytes.hpp"
#include "http/failure_of.hpp"
#include "http/reply_reader.hpp"
#include "http/transport.hpp"
#include "http/wire_server.hpp"

#include <future>
#include <gmock/gmock.h>
#include <optional>
#include <zlib.h>

namespace xcapclient::http {

using namespace std::chrono_literals;
using testing::AllOf;
using testing::HasSubstr;
using testing::Not;
using testing::StartsWith;

class HttpTransport : public testing::Test {
protected:
    static std::string ok(std::string_view body = "", std::string_view headers = "") {
        return fmt::format("HTTP/1.1 200 OK\r\n{}Content-Length: {}\r\n\r\n{}", headers, body.size(), body);
    }

    void use(const Route& route) { transport = makeTransport({"the server", "xcap-root", "3gpp-gba", true}, route); }
    void SetUp() override { use({}); }

    Response send(const Request& request, const Authoriser& authorise = {}) {
        return transport->exchange(request, authorise, context);
    }
    std::string failure(const Request& request, const Authoriser& authorise = {}) {
        return failureOf([&] { send(request, authorise); });
    }
    std::string failureOn(std::string reply) {
        const WireServer server({{std::move(reply), true}});
        return failure({.url = server.url()});
    }

    Context context{10s};
    std::unique_ptr<Transport> transport;
};

TEST_F(HttpTransport, SendsExactlyWhatItIsGivenOnOneConnection) {
    const WireServer server({{ok()}, {ok("doc", "etag:  \"1\" \r\n")}, {ok()}});
    const std::string target = "/a/../sip:%2b1@x/~~/r%5B@id=%22a%22%5D?xmlns(cp=urn:x)";
    const std::string body(2'000'000, 'x');
    send({Method::Put, server.url(target), {{"If-Match", "\"0\""}}, body});
    const auto response = send({.url = server.url()});
    send({Method::Delete, server.url()});

    EXPECT_EQ(response.body, "doc");
    EXPECT_EQ(response.header("ETag"), "\"1\"");
    const auto requests = server.requests();
    EXPECT_THAT(requests[0].substr(0, requests[0].size() - body.size()),
                AllOf(StartsWith("PUT " + target + " HTTP/1.1\r\n"), HasSubstr("If-Match: \"0\"\r\n"),
                      HasSubstr(" 3gpp-gba\r\n"), Not(HasSubstr("Expect")), Not(HasSubstr("Content-Type")),
                      Not(HasSubstr("Accept-Encoding"))));
    EXPECT_THAT(requests[1], AllOf(StartsWith("GET / "), Not(HasSubstr("If-Match")), Not(HasSubstr("Content-Length"))));
    EXPECT_THAT(requests[2], StartsWith("DELETE / "));
    EXPECT_EQ(server.connections(), 1);
}

TEST_F(HttpTransport, ConnectsEarlyDuringAnotherRequestAndKeepsThatConnection) {
    const WireServer next({{ok()}, {ok("", "Connection: close\r\n"), true}, {ok()}});
    const auto early = makeTransport({"the next server", "bsf", ""}, {});
    std::promise<void> connected;
    const WireServer first({{ok(), false, [&connected] { connected.get_future().wait_for(10s); }}});
    transport->duringNextRequest([&connected, advance = early->connectEarly(next.url()), &next] {
        if (advance() || next.connections() == 0) {
            return true;
        }
        connected.set_value();
        return false;
    });
    send({.url = first.url()});
    EXPECT_EQ(next.connections(), 1);
    EXPECT_TRUE(next.requests().empty());

    for (const int connections : {1, 1, 2}) {
        EXPECT_EQ(early->exchange({.url = next.url()}, {}, context).status, 200);
        EXPECT_EQ(next.connections(), connections);
    }
}

TEST_F(HttpTransport, SpeaksTlsOnAnEarlyConnection) {
    const WireServer server({{ok("doc")}}, "ECDHE-ECDSA-AES128-GCM-SHA256");
    use({.caFile = server.certificateFile()});
    for (const auto advance = transport->connectEarly(server.url()); advance() && !context.expired();) {
    }
    EXPECT_EQ(send({.url = server.url()}).body, "doc");
    EXPECT_EQ(server.connections(), 1);
}

TEST_F(HttpTransport, LeavesTheFailureOfAnEarlyConnectionToTheRequest) {
    const auto url = WireServer({}).url();
    const auto usual = failure({.url = url});
    for (const auto advance = transport->connectEarly(url); advance() && !context.expired();) {
    }
    EXPECT_THAT(usual, StartsWith("Unreachable"));
    EXPECT_EQ(failure({.url = url}), usual);
}

TEST_F(HttpTransport, ReadsInterimRepliesFoldedLinesChunksAndTrailers) {
    const WireServer server(
        {{"HTTP/1.1 103 Early\r\nLink: x\r\n\r\nHTTP/1.1 302 Found\r\nLocation: /b\r\nX: a,\r\n b\r\n"
          "Transfer-Encoding: chunked\r\n\r\n2\r\nab\r\n1\r\nc\r\n0\r\nX: last\r\n\r\n"}});
    const auto response = send({.url = server.url()});
    EXPECT_EQ(response.status, 302);
    EXPECT_EQ(response.body, "abc");
    EXPECT_THAT(response.all("x"), testing::ElementsAre("a, b", "last"));
    EXPECT_FALSE(response.header("Link"));
    EXPECT_EQ(server.requests().size(), 1U);
}

TEST_F(HttpTransport, NeverSendsAWriteTwice) {
    for (const auto method : {Method::Put, Method::Delete, Method::Post}) {
        const WireServer server({{ok()}, {"", true}, {ok()}});
        send({.url = server.url()});
        EXPECT_THAT(failure({method, server.url()}), StartsWith("NoReply Unreachable: the connection to the server"));
        EXPECT_EQ(server.requests().size(), 2U);
    }
}

TEST_F(HttpTransport, DoesNotRepeatAWriteThatMeetsSilence) {
    const WireServer server({{ok()}, {""}});
    send({.url = server.url()});
    context = Context(3s); // a read would be repeated by then
    int count = 0;
    EXPECT_THAT(failure({Method::Put, server.url()}, [&](const Channel&) { return std::to_string(++count); }),
                StartsWith("NoReply Timeout"));
    EXPECT_EQ(count, 1);
}

TEST_F(HttpTransport, SendsAGetAgainWithNewCredentials) {
    const WireServer server({{ok()}, {"", true}, {ok("doc")}});
    int count = 0;
    send({.url = server.url()});
    EXPECT_EQ(send({.url = server.url()}, [&](const Channel&) { return std::to_string(++count); }).body, "doc");
    EXPECT_THAT(server.requests().at(2), AllOf(HasSubstr("Authorization: 2\r\n"), Not(HasSubstr("Authorization: 1"))));
}

TEST_F(HttpTransport, SendsAGetAgainHoweverOftenThatWasNeededBefore) {
    std::vector<WireServer::Step> steps{{ok()}};
    for (int round = 0; round < 8; ++round) {
        steps.insert(steps.end(), {{"", true}, {ok()}});
    }
    const WireServer server(steps);
    for (int request = 0; request <= 8; ++request) {
        EXPECT_EQ(failure({.url = server.url()}), "no failure") << request;
    }
}

TEST_F(HttpTransport, TellsWhenNothingWentOut) {
    const WireServer server({{ok()}});
    EXPECT_THAT(failure({Method::Put, server.url(), {{"If-Match", "a\r\nX: y"}}}), StartsWith("InvalidArgs"));
    EXPECT_THAT(failure({Method::Put, server.url("/a b")}), StartsWith("InvalidArgs"));
    EXPECT_THAT(failure({Method::Put, server.url()}, [](const Channel&) { return "a\nb"; }), StartsWith("InvalidArgs"));
    EXPECT_EQ(failure({Method::Put, server.url()},
                      [](const Channel&) -> std::string { throw Error(ErrorCode::SimError, "no card"); }),
              "SimError: no card");
    context = Context(0s);
    EXPECT_THAT(failure({Method::Put, server.url()}), StartsWith("Timeout"));
    EXPECT_TRUE(server.requests().empty());

    context = Context(10s);
    const auto closed = WireServer({}).url();
    EXPECT_THAT(failure({Method::Put, closed}),
                StartsWith("Unreachable: cannot reach the server at " + closed.authority() + ": Connection refused"));
}

TEST_F(HttpTransport, EndsAWaitAtTheDeadlineOrWhenStopped) {
    std::stop_source stop;
    std::optional<WireServer> server;
    std::string late;
    // On a busy machine a short time can end before the request has gone out.
    for (auto time = 50ms; !late.starts_with("NoReply") && time < 30s; time *= 2) {
        server.emplace(std::vector<WireServer::Step>{
            {"HTTP/1.1 200 OK\r\n"}, {"", false, [&stop] { stop.request_stop(); }}, {ok("next")}});
        context = Context(1h);
        late = failure({.url = server->url()}, [this, time](const Channel&) {
            context = Context(time);
            return "x";
        });
    }
    EXPECT_THAT(late, StartsWith("NoReply Timeout: the time ran out while waiting"));
    context = Context(1h, stop.get_token());
    EXPECT_THAT(failure({.url = server->url()}), StartsWith("NoReply Failed"));
    context = Context(10s);
    EXPECT_EQ(send({.url = server->url()}).body, "next");
}

TEST_F(HttpTransport, NamesEachLimitAndEachBrokenReply) {
    const std::string head = "HTTP/1.1 200 OK\r\n";
    const auto names = [](const char* cause) { return AllOf(StartsWith("NoReply BadResponse"), HasSubstr(cause)); };
    std::string lines;
    while (lines.size() <= maxHeaderSize) {
        lines += "X-Filler: 0123456789\r\n";
    }
    std::string bomb(16384, '\0');
    uLongf size = bomb.size();
    compress(reinterpret_cast<Bytef*>(bomb.data()), &size, Bytes(maxBodySize + 1).data(), maxBodySize + 1);
    bomb.resize(size);

    EXPECT_THAT(failureOn(head + "Content-Length: 4194305\r\n\r\n"), names("4 MiB"));
    EXPECT_THAT(failureOn(head + "\r\n" + std::string(maxBodySize + 1, 'x')), names("4 MiB"));
    EXPECT_EQ(failureOn(ok(std::string(maxBodySize, 'x'), "Connection: close\r\n")), "no failure");
    EXPECT_THAT(failureOn(ok(bomb, "Content-Encoding: deflate\r\n")), names("4 MiB"));
    EXPECT_THAT(failureOn(head + lines), names("64 KiB"));
    EXPECT_THAT(failureOn(head + "X: " + std::string(200'000, 'x')), names("64 KiB"));
    EXPECT_THAT(failureOn(ok("plain", "Content-Encoding: gzip\r\n")), names("damaged"));
    EXPECT_THAT(failureOn(ok("x", "Content-Encoding: br\r\n")), names("\"br\""));
    EXPECT_THAT(failureOn("SSH-2.0-OpenSSH\r\n"), names("not valid HTTP"));
    EXPECT_THAT(failureOn(head + "Content-Length: 9\r\n\r\nshort"), StartsWith("NoReply Unreachable"));
    EXPECT_THAT(failureOn(head + "ETag: \"1\"\r\n"), StartsWith("NoReply Unreachable"));
}

TEST_F(HttpTransport, UndoesGzipAndKeepsTheBodyAsSent) {
    // printf hello | gzip -n
    const std::string packed(asText(fromHex("1f8b0800000000000003cb48cdc9c9070086a6103605000000").value()));
    const WireServer server({{ok(packed, "Content-Encoding: GZIP\r\n")}});
    const auto response = send({.url = server.url()});
    EXPECT_EQ(response.body, "hello");
    EXPECT_EQ(response.encodedBody, packed);
}

TEST_F(HttpTransport, KeepsCookiesAndResolveEntriesOverADisconnection) {
    const WireServer server({{ok("", "Set-Cookie: node=7; Path=/\r\n")}, {ok()}});
    auto url = server.url();
    url.host = "bsf.localhost";
    use({.resolve = {url.authority() + ":127.0.0.1"}});
    send({.url = url});
    transport->disconnect();
    send({.url = url});
    EXPECT_THAT(server.requests().at(1), AllOf(HasSubstr("Cookie: node=7\r\n"), HasSubstr("Host: bsf.localhost:")));
    EXPECT_EQ(server.connections(), 2);
}

TEST_F(HttpTransport, UsesTheConfiguredProxyAndNotTheEnvironments) {
    const WireServer server({{ok("direct")}});
    const WireServer proxy({{ok("proxied")}});
    setenv("http_proxy", proxy.url().origin().c_str(), 1);
    EXPECT_EQ(send({.url = server.url()}).body, "direct");
    unsetenv("http_proxy");

    use({.proxy = proxy.url().authority()});
    setenv("no_proxy", "*", 1);
    EXPECT_EQ(send({.url = server.url("/a%5B?q")}).body, "proxied");
    unsetenv("no_proxy");
    EXPECT_THAT(proxy.requests().at(0), StartsWith("GET " + server.url().origin() + "/a%5B?q HTTP/1.1"));
}

// libcurl does not promise that a header which is set once the connection stands goes out. GBA over HTTPS needs it.
TEST_F(HttpTransport, AuthorisesWithTheCipherSuiteOfTheConnection) {
    for (const auto& [suite, number] :
         {std::pair{"ECDHE-ECDSA-AES128-GCM-SHA256", "c02b"}, {"TLS_CHACHA20_POLY1305_SHA256", "1303"}}) {
        const WireServer server({{ok()}, {ok()}}, suite);
        const Authoriser authorise = [](const Channel& channel) {
            return fmt::format("{:x}", channel.cipherSuite.value_or(0));
        };
        use({.caFile = server.certificateFile()});
        send({.url = server.url()}, authorise);
        send({Method::Put, server.url()}, authorise);
        EXPECT_THAT(server.requests(), testing::Each(HasSubstr(fmt::format("Authorization: {}\r\n", number))));
        EXPECT_EQ(server.connections(), 1);
    }
}

TEST_F(HttpTransport, RefusesACertificateThatDoesNotVerify) {
    const WireServer server({{ok()}}, "TLS_AES_128_GCM_SHA256");
    const WireServer other({}, "TLS_AES_128_GCM_SHA256");
    use({.caFile = other.certificateFile()});
    EXPECT_THAT(failure({.url = server.url()}), AllOf(StartsWith("Unreachable"), HasSubstr("does not verify")));
    EXPECT_TRUE(server.requests().empty());
}

TEST_F(HttpTransport, TracesMessagesWithoutTheirSecrets) {
    const WireServer server({{ok("<doc/>", "Set-Cookie: a=SECRET\r\nAuthentication-Info: RspAuth = SECRET, nc=1\r\n")},
                             {ok("no /u:SECRET@x", "Location: /u:SECRET@x\r\n")}});
    std::string trace;
    context = Context(10s, {}, [&trace](std::string_view, std::string_view text) { trace.append(text).append("\n"); });
    send({.url = server.url()});
    send({Method::Post,
          server.url("/u:SECRET@x"),
          {{"X-3GPP-Intended-Identity", "u:SECRET@x"}},
          "SECRET",
          "/u:***@x",
          "<new>***</new>"},
         [](const Channel&) { return R"(Digest uri="/u:SECRET@x", response="SECRET", nc=00000001)"; });
    EXPECT_THAT(trace, AllOf(Not(HasSubstr("SECRET")), HasSubstr("> GET http://127.0.0.1:"), HasSubstr("< 200\n"),
                             HasSubstr("<doc/>"), HasSubstr("\nCookie: ***"), HasSubstr("<new>***</new>"),
                             HasSubstr(R"(Digest uri="/u:***@x", response="***", nc=00000001)")));
}

} // namespace xcapclient::http
