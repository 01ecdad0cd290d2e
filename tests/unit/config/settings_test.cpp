#include "base/bytes.hpp"
#include "config/parse_value.hpp"

#include <filesystem>
#include <fstream>
#include <gmock/gmock.h>
#include <xcapclient/client.hpp>

namespace xcapclient {
namespace {

using SettingList = std::vector<std::pair<std::string_view, std::string_view>>;

/// Why the settings are refused; empty where they are not.
std::string settingsComplaint(const SettingList& list) {
    try {
        Settings settings;
        for (const auto& [key, value] : list) {
            settings.set(key, value);
        }
        settings.validate();
    } catch (const Error& error) {
        EXPECT_EQ(error.code(), ErrorCode::InvalidArgs);
        return error.what();
    }
    return "";
}

std::string complaintBesideAModem(std::string_view key, std::string_view value) {
    return settingsComplaint({{"sim", "at:/dev/modem"}, {key, value}});
}

} // namespace

TEST(Settings, TakesTheDocumentedSpellings) {
    for (const auto& [key, value] : SettingList{{"sim-app", "ISIM"},
                                                {"pin", "0000"},
                                                {"xcap-root", "https://xcap.example.com:8443/root"},
                                                {"bsf", "bsf.example.com:8080"},
                                                {"xui", "sip:+15551234567@example.com"},
                                                {"naf-host", "naf.example.com"},
                                                {"dns", "192.0.2.1, [2001:db8::1]:5353"},
                                                {"proxy", "192.0.2.1:8080"},
                                                {"proxy", "socks5h://user:secret@[2001:db8::1]:1080/"},
                                                {"timeout", "120"},
                                                {"write", "conditions"},
                                                {"verify", "no"}}) {
        EXPECT_EQ(complaintBesideAModem(key, value), "");
    }
}

TEST(Settings, ABadValueIsRefusedByItsKey) {
    for (const auto& [key, value] : SettingList{{"sim", "at:"},
                                                {"sim", "modem"},
                                                {"mnc-length", "4"},
                                                {"xcap-root", "ftp://example.com"},
                                                {"xcap-root", "http:/example.com"},
                                                {"xcap-root", "https//example.com"},
                                                {"bsf", "http://example.com/?a=b"},
                                                {"naf-host", "naf.example.com:80"},
                                                {"naf-host", "http://naf.example.com"},
                                                {"digest-username", "a\r\nb"},
                                                {"ca-file", "/"},
                                                {"dns", "example.com"},
                                                {"proxy", "ftp://example.com"},
                                                {"proxy", "example.com:port"},
                                                {"resolve", "example.com:80"},
                                                {"timeout", "0"},
                                                {"timeout", "121"},
                                                {"verify", "maybe"}}) {
        EXPECT_THAT(complaintBesideAModem(key, value), testing::StartsWith(std::string(key) + ": ")) << value;
    }
}

TEST(Settings, ARefusalQuotesNoSecret) {
    for (const auto& [key, value] : SettingList{{"pin", "471"},
                                                {"k", "471"},
                                                {"opc", "471"},
                                                {"proxy", "http://user:471@example.com:0"},
                                                {"xcap-root", "http://user:471@example.com/?a"}}) {
        EXPECT_THAT(complaintBesideAModem(key, value),
                    testing::AllOf(testing::StartsWith(std::string(key)), testing::Not(testing::HasSubstr("471"))));
    }
}

TEST(Settings, AMisspeltKeyGetsASuggestion) {
    EXPECT_THAT(complaintBesideAModem("xcap_root", ""), testing::HasSubstr("\"xcap-root\""));
}

TEST(Settings, KeysMustFitTogether) {
    using testing::StartsWith;
    constexpr auto key = "000102030405060708090a0b0c0d0e0f";
    EXPECT_THAT(settingsComplaint({}), StartsWith("xcap-root"));
    EXPECT_THAT(settingsComplaint({{"xcap-root", "example.com"}, {"auth", "gba"}}), StartsWith("auth"));
    EXPECT_THAT(complaintBesideAModem("auth", "digest"), StartsWith("digest-password"));

    SettingList soft{{"sim", "soft"}, {"imsi", "001010123456789"}, {"k", key}};
    EXPECT_THAT(settingsComplaint(soft), StartsWith("opc"));
    soft.emplace_back("op", key);
    EXPECT_EQ(settingsComplaint(soft), "");
    soft.emplace_back("opc", key);
    EXPECT_THAT(settingsComplaint(soft), testing::HasSubstr("not both"));
}

TEST(Settings, ARefusedValueLeavesTheEarlierOne) {
    Settings settings;
    settings.set("sim", "at:/nonexistent/first");
    EXPECT_THROW(settings.set("sim", "ta:/nonexistent/second"), Error);
    Client client(settings);
    EXPECT_THAT([&client] { client.query("cfu"); },
                testing::ThrowsMessage<Error>(testing::HasSubstr("/nonexistent/first")));
    EXPECT_EQ(client.info().state, LineState::NoSim);
}

TEST(Settings, ResolveKeepsSeveralAddressesOfOneHostTogether) {
    EXPECT_THAT(config::resolveEntries("a.test:80:192.0.2.1,[2001:db8::1], b.test:443:192.0.2.2"),
                testing::ElementsAre("a.test:80:192.0.2.1,[2001:db8::1]", "b.test:443:192.0.2.2"));
}

TEST(Settings, ASecretFileGivesItsFirstLine) {
    const auto path = testing::TempDir() + "xcapd-secret-" + toHex(randomBytes(8));
    std::ofstream(path) << "\xEF\xBB\xBF pass word\r\nsecond line\n";
    EXPECT_EQ(config::secretFile(path).reveal(), " pass word");
    std::filesystem::remove(path);
    EXPECT_THAT(complaintBesideAModem("pin-file", path), testing::HasSubstr("cannot read " + path));
}

} // namespace xcapclient
