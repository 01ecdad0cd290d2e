#include "harness/harness.hpp"

#include <algorithm>
#include <filesystem>
#include <fmt/format.h>
#include <sstream>

/// Looks for keys, PINs and passwords in all that the daemon leaves behind. The keys of each run are worked out by
/// osmo-auc-gen and openssl.
namespace harness::secrets {

constexpr const char* rightPin = "73915648";
constexpr const char* wrongPin = "82046157";
constexpr const char* opc = "cd63cb71954a9f4e48a5994e37a02baf"; // TS 35.207, set 1

std::string toHex(std::string_view bytes) {
    std::string hex;
    for (const auto byte : bytes) {
        hex += fmt::format("{:02x}", static_cast<unsigned char>(byte));
    }
    return hex;
}

std::string fromHex(const std::string& hex) {
    std::string bytes;
    for (std::size_t position = 0; position + 1 < hex.size(); position += 2) {
        bytes += static_cast<char>(std::stoi(hex.substr(position, 2), nullptr, 16));
    }
    return bytes;
}

std::string toBase64(const std::string& bytes) {
    return run({tool("base64"), "--wrap=0"}, {}, bytes).out;
}

/// What follows `label`, up to one of `ends`.
std::string after(const std::string& text, const std::string& label, const char* ends) {
    const auto found = text.find(label);
    if (found == std::string::npos) {
        throw std::runtime_error(fmt::format("no '{}' in: {}", label, text));
    }
    const auto begin = found + label.size();
    return text.substr(begin, text.find_first_of(ends, begin) - begin);
}

/// Whether any 8 bytes of the secret show: as they are; in hex of either case, spaced or not; or in base64, at any
/// offset in what was encoded.
bool shows(const std::string& text, const std::string& secret) {
    std::string packed = text;
    std::erase_if(packed, [](char c) { return c == ' ' || c == ':'; });
    std::ranges::transform(packed, packed.begin(), [](unsigned char c) { return static_cast<char>(std::tolower(c)); });
    for (std::size_t offset = 0; offset + 8 <= secret.size(); ++offset) {
        const auto piece = secret.substr(offset, 8);
        if (contains(text, piece) || contains(packed, toHex(piece))) {
            return true;
        }
    }
    // Every 6 bytes are 8 characters, whatever surrounds them. Three starts cover the three alignments.
    std::string windows;
    for (std::size_t offset = 0; offset + 6 <= secret.size(); ++offset) {
        windows += secret.substr(offset, 6);
    }
    const auto encoded = toBase64(windows);
    for (std::size_t offset = 0; offset < encoded.size(); offset += 8) {
        if (contains(text, encoded.substr(offset, 8))) {
            return true;
        }
    }
    return false;
}

/// The log, and the name and content of every state file.
std::string leftBehind(const Daemon& daemon) {
    auto all = daemon.log();
    std::error_code noFolder;
    for (const auto& file : std::filesystem::recursive_directory_iterator(daemon.stateDir(), noFolder)) {
        all += file.path().string() + (file.is_regular_file() ? readFile(file.path()) : "");
    }
    return all;
}

/// The masking of identities hides all hex and all long numbers. It is off, so that it cannot cover a leak.
Words loudest() {
    return {"--verbose", "--set", "log-identities=yes"};
}

/// TS 33.220 B.2 and B.3, for HTTP Digest at a NAF on loopback (annex H.3).
std::string nafKey(const std::string& ks, const std::string& rand, const std::string& impi) {
    std::string input = "\x01";
    for (const auto& parameter : Words{"gba-me", rand, impi, "127.0.0.1" + fromHex("0100000002")}) {
        input += parameter + fromHex(fmt::format("{:04x}", parameter.size()));
    }
    return run({tool("openssl"), "dgst", "-sha256", "-binary", "-mac", "HMAC", "-macopt", "hexkey:" + toHex(ks)}, {},
               input)
        .out;
}

/// The subscriber's keys, and those of the bootstrap that the log tells of.
Keys keysOfTheRun(const Daemon& daemon, const Network& network) {
    // TS 33.220 4.5.2: the B-TID starts with RAND in base64.
    const auto btid = after(daemon.log(), "<btid>", "<");
    const auto rand = run({tool("base64"), "--decode"}, {}, btid.substr(0, btid.find('@'))).out;
    const auto vector = run(
        {tool("osmo-auc-gen"), "-3", "-a", "milenage", "-k", subscriber::k, "-O", subscriber::op, "-r", toHex(rand)});
    Keys keys{{"K", fromHex(subscriber::k)}, {"OP", fromHex(subscriber::op)}, {"OPc", fromHex(opc)}, {"PIN", rightPin}};
    for (const std::string name : {"CK", "IK", "RES"}) {
        keys[name] = fromHex(after(vector.out, "\n" + name + ":\t", "\n"));
    }
    keys["Ks_NAF"] = nafKey(keys["CK"] + keys["IK"], rand, network.impi());
    keys["the Ua password"] = toBase64(keys["Ks_NAF"]);
    // The search means something only if these are the keys that were used.
    EXPECT_TRUE(succeeded(curl({"--digest", "--user", btid + ":" + keys["the Ua password"], "--user-agent", "3gpp-gba",
                                network.documentUrl()})));
    return keys;
}

void expectNoKeyAfterAChange(const Network& network, const Keys& line) {
    Daemon daemon(network.keys() + line, loudest());
    daemon.call({"activate", "cfu", "+15555550100"});
    daemon.call({"deactivate", "cfu"});
    daemon.restart();
    const auto text = leftBehind(daemon);
    EXPECT_TRUE(contains(text, "Authorization"));
    for (const auto& [name, secret] : keysOfTheRun(daemon, network)) {
        EXPECT_GE(secret.size(), 8U) << name;
        EXPECT_FALSE(shows(text, secret)) << name << " = " << toHex(secret);
    }
}

Words lockedCard() {
    return {"--quirk", fmt::format("pin={}", rightPin)};
}

TEST(Secrets, TheSearchFindsEverySpelling) {
    const auto key = fromHex(subscriber::k);
    for (const auto& leak : Words{key, "5CE8B199B49FAA5F", "46 5b 5c e8 b1 99 b4 9f", toBase64(key),
                                  toBase64("a" + key), toBase64("ab" + key)}) {
        EXPECT_TRUE(shows("log: " + leak, key)) << leak;
    }
    EXPECT_TRUE(shows("VERIFY 0020000108 3733393135363438", rightPin));
    EXPECT_FALSE(shows(subscriber::op, key));
}

TEST(Secrets, NoneFromASoftCard) {
    expectNoKeyAfterAChange(Network({"--auth", "gba"}), softCard());
}

TEST(Secrets, NoneFromAModem) {
    for (const auto& options : {Words{}, Words{"--usim-only"}}) {
        const Modem modem(lockedCard() + options);
        expectNoKeyAfterAChange(Network({"--auth", "gba"}), modem.keys() + Keys{{"pin", rightPin}});
    }
}

TEST(Secrets, NoneFromAReader) {
    Pcscd pcscd;
    const ReaderCard card(pcscd, lockedCard());
    expectNoKeyAfterAChange(Network({"--auth", "gba"}), Pcscd::keys() + Keys{{"pin", rightPin}});
}

TEST(Secrets, NoneFromAGbaUCard) {
    const Modem modem(lockedCard() + Words{"--quirk", "gba-u"});
    expectNoKeyAfterAChange(Network({"--auth", "gba", "--quirk", "gba-u"}),
                            modem.keys() + Keys{{"pin", rightPin}, {"gba", "u"}});
}

TEST(Secrets, ARefusedPinIsMarkedButNotKept) {
    const Network network({"--auth", "gba"});
    const Modem modem(lockedCard());
    const Daemon daemon(network.keys() + modem.keys() + Keys{{"pin", wrongPin}}, loudest());
    const auto outcome = daemon.json({"status"});
    EXPECT_TRUE(failedWith(outcome, "SimError", "PIN"));
    EXPECT_FALSE(std::filesystem::is_empty(daemon.stateDir()));
    EXPECT_FALSE(shows(leftBehind(daemon) + outcome.out + outcome.err, wrongPin));
}

TEST(Secrets, NoDigestPassword) {
    const std::string password = "Qz7#kW;p9Xv2Lm";
    const Network network({"--auth", "digest", "--digest-password", password});
    const Daemon daemon(network.digestKeys(password), loudest());
    daemon.call({"activate", "cfu", "+15555550100"});
    EXPECT_TRUE(contains(daemon.log(), "Authorization"));
    EXPECT_FALSE(shows(leftBehind(daemon), password));
}

/// Whether a password of four digits stands in the text. They may well be part of a nonce or a port.
bool showsPassword(const std::string& text, const std::string& digits) {
    for (auto at = text.find(digits); at != std::string::npos; at = text.find(digits, at + 1)) {
        const bool starts =
            std::isalnum(static_cast<unsigned char>(text[at - 1])) == 0 || text.substr(at - 3, 2) == "%3";
        if (starts && std::isalnum(static_cast<unsigned char>(text[at + digits.size()])) == 0) {
            return true;
        }
    }
    return false;
}

TEST(Secrets, NoneInATraceOrADryRun) {
    Network network({"--quirk", "barring-password=4857"});
    const Modem modem(lockedCard());
    const Daemon daemon(network.keys() + modem.keys() + Keys{{"pin", rightPin}}, loudest());
    std::string text;
    for (const auto& command : std::vector<Words>{{"activate", "ocb", "--password", "4857", "--dry-run"},
                                                  {"activate", "ocb", "--password", "4857", "--dry-run", "--json"},
                                                  {"mmi", "*33*4857#", "--dry-run"},
                                                  {"activate", "ocb", "--password", "4857"},
                                                  {"deactivate", "ocb", "--password", "6392"},
                                                  {"change-password", "4857", "7164"}}) {
        const auto outcome = daemon.ctl(command + Words{"--trace"});
        EXPECT_EQ(outcome.code, command.back() == "6392" ? 4 : 0) << outcome;
        text += "\n" + outcome.out + outcome.err;
    }
    for (const auto* traced : {"VERIFY PIN", "AUTHENTICATE", "Authorization", "PUT "}) {
        EXPECT_TRUE(contains(text, traced));
    }
    EXPECT_TRUE(showsPassword("sip:a:4857@b", "4857") && showsPassword("sip%3Aa%3A4857%40b", "4857"));
    for (const auto* password : {"4857", "6392", "7164"}) {
        EXPECT_FALSE(showsPassword(text, password)) << password << " in " << text;
    }
    for (const auto& [name, secret] : keysOfTheRun(daemon, network)) {
        EXPECT_FALSE(shows(text, secret)) << name;
    }
    for (auto at = text.find("response="); at != std::string::npos; at = text.find("response=", at + 1)) {
        EXPECT_EQ(std::isalnum(static_cast<unsigned char>(text.at(at + 10))), 0) << "a digest: " << text.substr(at, 44);
    }
}

TEST(Secrets, CoreDumpsAreOffEvenIfTheCallerHasThemOn) {
    Daemon daemon(DaemonOptions{
        .lines = {{"default", softCard()}},
        .wrapper = {tool("sh"), "-c", "ulimit -S -c \"$(ulimit -H -c)\" && exec \"$@\"", "sh"},
    });
    const auto limits = readFile(fmt::format("/proc/{}/limits", daemon.process().pid()));
    std::string soft;
    std::string hard;
    std::istringstream(after(limits, "Max core file size", "\n")) >> soft >> hard;
    EXPECT_EQ(soft, "0");
    EXPECT_EQ(hard, "0");
}

} // namespace harness::secrets
