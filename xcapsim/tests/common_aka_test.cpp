#include "common/crypto.hpp"
#include "common/subscriber.hpp"

#include <array>
#include <cstdio>
#include <fmt/format.h>
#include <gtest/gtest.h>
#include <map>
#include <memory>

namespace xcapsim {
namespace {

struct MilenageSet {
    const char *k, *op, *rand, *sqn, *amf, *opc, *autn, *res, *ck, *ik, *resyncAk;
};

// TS 35.207, test sets 1 to 3.
constexpr std::array<MilenageSet, 3> milenageSets{{
    {"465b5ce8b199b49faa5f0a2ee238a6bc", "cdc202d5123e20f62b6d676ac72cb318", "23553cbe9637a89d218ae64dae47bf35",
     "ff9bb4d0b607", "b9b9", "cd63cb71954a9f4e48a5994e37a02baf", "55f328b43577b9b94a9ffac354dfafb3", "a54211d5e3ba50bf",
     "b40ba9a3c58b2a05bbf0d987b21bf8cb", "f769bcd751044604127672711c6d3441", "451e8beca43b"},
    {"0396eb317b6d1c36f19c1c84cd6ffd16", "ff53bade17df5d4e793073ce9d7579fa", "c00d603103dcee52c4478119494202e8",
     "fd8eef40df7d", "af17", "53c15671c60a4b731c55b4a441c0bde2", "39f96cd9800faf175df5b31807e258b0", "d3a628ed988620f0",
     "58c433ff7a7082acd424220f2b67c556", "21a8c1f929702adb3e738488b9f5c5da", "30f1197061c1"},
    {"fec86ba6eb707ed08905757b1bb44b8f", "dbc59adcb6f9a0ef735477b7fadf8374", "9f7c8d021accf4db213ccff0c7f71a6a",
     "9d0277595ffc", "725c", "1006020f0a478bf6b699f15c062e42b3", "ae4a3a9b4c97725c9cabc3e99baf7281", "8011c48c0c214ed2",
     "5dbdbb2954e8f3cde665b046179a5098", "59a92d3b476a0443487055cf88b2307b", "deacdd848cc6"},
}};

TEST(SimAka, MilenageMatchesThePublishedSets) {
    for (const auto& set : milenageSets) {
        EXPECT_EQ(toHex(deriveOpc(hex(set.k), hex(set.op))), set.opc);
        const Aka aka(Algorithm::Milenage, hex(set.k), hex(set.opc));
        const auto sqn = fromBigEndian(hex(set.sqn));
        const auto vector = aka.makeVector(hex(set.rand), sqn, hex(set.amf));
        EXPECT_EQ(toHex(vector.autn), set.autn);
        EXPECT_EQ(toHex(vector.res), set.res);
        EXPECT_EQ(toHex(vector.ck), set.ck);
        EXPECT_EQ(toHex(vector.ik), set.ik);
        EXPECT_EQ(toHex(slice(aka.makeAuts(hex(set.rand), 0), 0, 6)), set.resyncAk);
        EXPECT_EQ(aka.openChallenge(hex(set.rand), hex(set.autn)).value().sqn, sqn);
    }
}

TEST(SimAka, NoticesAnyChangedByte) {
    const auto aka = defaultSubscriber().aka();
    const auto rand = hex(milenageSets[0].rand);
    const auto auts = parseBase64("RR6L7KQb+O5YnUbYNck=").value();
    EXPECT_EQ(aka.openAuts(rand, auts), 32U);
    for (std::size_t i = 0; i < 16; ++i) {
        auto change = Bytes(16);
        change[i] = 1;
        EXPECT_FALSE(aka.openChallenge(rand, exclusiveOr(hex(milenageSets[0].autn), change)));
        EXPECT_EQ(aka.openAuts(rand, exclusiveOr(auts, change)).has_value(), i >= auts.size());
    }
    EXPECT_FALSE(aka.openAuts(rand, {}));
}

// No vector is published for GBA. These values were computed from set 1 with the openssl program.
TEST(SimAka, DerivesGbaKeys) {
    const auto& set = milenageSets[0];
    const auto key = [&](const char* protocol) {
        return deriveNafKey(concat({hex(set.ck), hex(set.ik)}), hex(set.rand), defaultSubscriber().impi,
                            concat({toBytes("xcap.ims.mnc001.mcc001.pub.3gppnetwork.org"), hex(protocol)}));
    };
    EXPECT_EQ(toBase64(key("0100000002")), "/RrI0J6XSoPYZOQPFY3bFzN5oTMW3nWn9lnTtKtN/6s=");
    EXPECT_EQ(toHex(key("010001c02f")), "1b1864e473732e8d221187a496a2104870043ab3014cc669fd55cb9eccc21f46");
    const auto opened =
        defaultSubscriber().aka().openChallenge(hex(set.rand), hex("55f328b43577b9b98c7f3f0d723fb244"), Hash::Sha1);
    EXPECT_EQ(toHex(opened.value().vector.res), "a54211d5e3ba50be");
}

/// The "NAME:\tVALUE" lines that the program prints. Empty where it is not installed.
std::map<std::string, std::string> osmoAucGen(const std::string& arguments) {
    const std::unique_ptr<std::FILE, int (*)(std::FILE*)> output(
        ::popen(("osmo-auc-gen -3 " + arguments + " 2>/dev/null").c_str(), "r"), ::pclose);
    std::map<std::string, std::string> fields;
    for (std::array<char, 256> buffer{}; output && std::fgets(buffer.data(), buffer.size(), output.get()) != nullptr;) {
        const std::string line = buffer.data();
        fields[line.substr(0, line.find(':'))] = trim(line.substr(line.find(':') + 1));
    }
    return fields;
}

/// Newer versions of the program have renamed it.
const char* osmocomXorName() {
    static const bool renamed = osmoAucGen(fmt::format("-a XOR-3G -k {0} -O {0}", toHex(Bytes(16)))).contains("RES");
    return renamed ? "XOR-3G" : "XOR";
}

void compareWithOsmocom(Algorithm algorithm) {
    const auto k = randomBytes(16);
    const auto op = randomBytes(16);
    const auto rand = randomBytes(16);
    const auto amf = randomBytes(2);
    const auto arguments =
        fmt::format("-a {} -k {} -O {} -r {} -f {}", algorithm == Algorithm::Xor ? osmocomXorName() : "MILENAGE",
                    toHex(k), toHex(op), toHex(rand), toHex(amf));
    const auto wanted = 64 + fromBigEndian(randomBytes(5));
    SCOPED_TRACE(fmt::format("{} -s {}", arguments, wanted));
    auto theirs = osmoAucGen(fmt::format("{} -s {}", arguments, wanted));
    // With XOR it steps the SQN that it was given, so take the one that it reports.
    const auto sqn = parseNumber(theirs["SQN"]).value();

    const Aka aka(algorithm, k, deriveOpc(k, op));
    EXPECT_EQ(toHex(aka.makeVector(rand, sqn, amf).autn), theirs["AUTN"]);
    const auto opened = aka.openChallenge(rand, hex(theirs["AUTN"])).value();
    EXPECT_EQ(opened.sqn, sqn);
    EXPECT_EQ(toHex(opened.vector.res), theirs["RES"]);
    EXPECT_EQ(toHex(opened.vector.ck), theirs["CK"]);
    EXPECT_EQ(toHex(opened.vector.ik), theirs["IK"]);
    EXPECT_EQ(osmoAucGen(arguments + " -A " + toHex(aka.makeAuts(rand, sqn)))["SQN.MS"], std::to_string(sqn));
}

TEST(SimAka, AgreesWithOsmocomOnRandomInputs) {
    if (osmoAucGen("-h").empty()) {
        GTEST_SKIP() << "osmo-auc-gen is missing (Debian: libosmocore-utils)";
    }
    for (int round = 0; round < 10; ++round) {
        compareWithOsmocom(Algorithm::Milenage);
        compareWithOsmocom(Algorithm::Xor);
    }
}

} // namespace
} // namespace xcapsim
