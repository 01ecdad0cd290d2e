#include "http/date.hpp"
#include "http/failure_of.hpp"

#include <gmock/gmock.h>

namespace xcapclient::http {

TEST(Url, KeepsTheTargetAndFillsInThePort) {
    const auto url = Url::parse("HTTPS://xcap.example/a/../%2b?xmlns(cp=urn:x)");
    EXPECT_TRUE(url.tls);
    EXPECT_EQ(url.port, 443U);
    EXPECT_EQ(url.target, "/a/../%2b?xmlns(cp=urn:x)");
    EXPECT_EQ(url.origin(), "https://xcap.example");
    EXPECT_EQ(Url::parse("http://bsf.example:80").target, "/");
    EXPECT_EQ(Url::parse("http://[::1]:8080?q").host, "::1");
    EXPECT_EQ(Url::parse("http://[::1]:8080/x").origin(), "http://[::1]:8080");
}

TEST(Url, RefusesWhatCannotBeSentAndNeverQuotesAPassword) {
    for (const auto* text : {"", "xcap.example", "ftp://x/", "http://", "http://x:0/", "http://x:65536/", "http://x:y/",
                             "http://u:hunter2@x/", "http://x/#f", "http://x/a b", "http://x/\r\n", "http://[x]/",
                             "http://[::1", "http://[::1]x/", "http://a..b/", "http://a\\b/"}) {
        const auto failure = failureOf([text] { Url::parse(text); });
        EXPECT_THAT(failure, testing::StartsWith("InvalidArgs: not a usable URL")) << text;
        EXPECT_THAT(failure, testing::Not(testing::HasSubstr("hunter2")));
    }
}

// The defaults are those of CURLOPT_PROXY(3).
TEST(Proxy, HasLibcurlsDefaults) {
    const auto spelt = [](std::string_view text) {
        const auto proxy = Proxy::parse(text);
        return proxy ? proxy->scheme + ' ' + proxy->host + ' ' + std::to_string(proxy->port) : "refused";
    };
    EXPECT_EQ(spelt("proxy.example"), "http proxy.example 1080");
    EXPECT_EQ(spelt("HTTPS://u:p@[2001:db8::1]/"), "https 2001:db8::1 443");
    EXPECT_EQ(spelt("socks5h://[2001:db8::1]:80"), "socks5h 2001:db8::1 80");
    for (const auto* text : {"", "ftp://proxy.example", "proxy.example/path", "u p@proxy.example"}) {
        EXPECT_EQ(spelt(text), "refused") << text;
    }
}

TEST(HttpDate, RetryAfterIsADelayOrADateByTheServersClock) {
    using namespace std::chrono_literals;
    const Header date{"date", "Fri, 31 Dec 1999 23:59:00 GMT"};
    EXPECT_EQ(retryAfter({503, {{"Retry-After", "120"}}}), 120s);
    EXPECT_EQ(retryAfter({503, {date, {"Retry-After", "Fri, 31 Dec 1999 23:59:59 GMT"}}}), 59s);
    EXPECT_EQ(retryAfter({503, {date, {"Retry-After", "Fri, 31 Dec 1999 23:00:00 GMT"}}}), 0s);
    EXPECT_GT(retryAfter({503, {{"Retry-After", "99999999999999999999"}}}), 24h);
    EXPECT_FALSE(retryAfter({503, {{"Retry-After", "soon"}}}));
    EXPECT_FALSE(retryAfter({503}));
}

} // namespace xcapclient::http
