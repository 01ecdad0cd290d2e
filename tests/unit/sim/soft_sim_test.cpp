#include "sim/aka.hpp"
#include "sim/fake_card.hpp"
#include "text/text.hpp"

#include <array>
#include <cstdio>
#include <fmt/format.h>

namespace xcapclient::sim::test {
namespace {

Secret keyOf(std::string_view hex) {
    return toSecret(bytesOf(hex));
}

Config firstSet() {
    return {.source = Source::Soft,
            .imsi = "001010123456789",
            .k = keyOf("465b5ce8b199b49faa5f0a2ee238a6bc"),
            .op = keyOf("cdc202d5123e20f62b6d676ac72cb318")};
}

Answer answerOf(Sim& sim, const Challenge& challenge) {
    return sim.authenticate(challenge, SecurityContext::Aka, Context(std::chrono::seconds(10)));
}

/// The "NAME: value" lines that osmo-auc-gen prints.
std::map<std::string, std::string> osmoAucGen(const std::string& arguments) {
    std::map<std::string, std::string> values;
    const std::unique_ptr<FILE, int (*)(FILE*)> output(popen(("osmo-auc-gen -3 " + arguments + " 2>&1").c_str(), "r"),
                                                       pclose);
    std::array<char, 256> line{};
    while (output && std::fgets(line.data(), static_cast<int>(line.size()), output.get()) != nullptr) {
        if (const auto parts = text::split(line.data(), ':'); parts.size() == 2) {
            values[std::string(parts[0])] = text::trim(parts[1]);
        }
    }
    return values;
}

} // namespace

class SoftSimAgainstOsmocom : public testing::Test {
protected:
    void SetUp() override {
        if (!osmoAucGen("-a milenage -k " + hexOf(firstSet().k) + " -O " + hexOf(firstSet().op)).contains("RES")) {
            GTEST_SKIP() << "osmo-auc-gen is not installed (package libosmocore-utils)";
        }
    }
};

TEST(Milenage, MatchesTheFirstThreeSetsOfTs35207) {
    struct Set {
        std::string k, op, rand, sqn, amf, opc, f1, f1Star, f2, f3, f4, f5, f5Star;
    };
    for (const auto& set : std::vector<Set>{
             {"465b5ce8b199b49faa5f0a2ee238a6bc", "cdc202d5123e20f62b6d676ac72cb318",
              "23553cbe9637a89d218ae64dae47bf35", "ff9bb4d0b607", "b9b9", "cd63cb71954a9f4e48a5994e37a02baf",
              "4a9ffac354dfafb3", "01cfaf9ec4e871e9", "a54211d5e3ba50bf", "b40ba9a3c58b2a05bbf0d987b21bf8cb",
              "f769bcd751044604127672711c6d3441", "aa689c648370", "451e8beca43b"},
             {"0396eb317b6d1c36f19c1c84cd6ffd16", "ff53bade17df5d4e793073ce9d7579fa",
              "c00d603103dcee52c4478119494202e8", "fd8eef40df7d", "af17", "53c15671c60a4b731c55b4a441c0bde2",
              "5df5b31807e258b0", "a8c016e51ef4a343", "d3a628ed988620f0", "58c433ff7a7082acd424220f2b67c556",
              "21a8c1f929702adb3e738488b9f5c5da", "c47783995f72", "30f1197061c1"},
             {"fec86ba6eb707ed08905757b1bb44b8f", "dbc59adcb6f9a0ef735477b7fadf8374",
              "9f7c8d021accf4db213ccff0c7f71a6a", "9d0277595ffc", "725c", "1006020f0a478bf6b699f15c062e42b3",
              "9cabc3e99baf7281", "95814ba2b3044324", "8011c48c0c214ed2", "5dbdbb2954e8f3cde665b046179a5098",
              "59a92d3b476a0443487055cf88b2307b", "33484dc2136b", "deacdd848cc6"}}) {
        EXPECT_EQ(hexOf(deriveOpc(keyOf(set.k), keyOf(set.op))), set.opc);
        const AkaFunctions milenage{Algorithm::Milenage, keyOf(set.k), keyOf(set.opc)};
        const auto keys = milenage.keys(bytesOf(set.rand));
        const auto macs = milenage.macs(bytesOf(set.rand), bytesOf(set.sqn), bytesOf(set.amf));
        EXPECT_EQ((std::vector{toHex(macs.network), toHex(macs.resync), hexOf(keys.res), hexOf(keys.ck), hexOf(keys.ik),
                               toHex(keys.ak), toHex(keys.resyncAk)}),
                  (std::vector{set.f1, set.f1Star, set.f2, set.f3, set.f4, set.f5, set.f5Star}));
    }
}

TEST(SoftSim, RefusesAFalseNetworkAndAReplay) {
    const auto sim = makeSim(firstSet());
    auto forged = firstChallenge();
    forged.autn.back() ^= 1U;
    EXPECT_EQ(answerOf(*sim, forged).outcome, Answer::Outcome::WrongMac);
    EXPECT_EQ(hexOf(answerOf(*sim, firstChallenge()).res), "a54211d5e3ba50bf");
    EXPECT_EQ(answerOf(*sim, firstChallenge()).outcome, Answer::Outcome::Resynchronise);
}

TEST(SoftSim, NamesTheKeyThatIsMissing) {
    auto config = firstSet();
    config.op = {};
    EXPECT_THAT([&config] { makeSim(config); }, testing::ThrowsMessage<Error>(testing::HasSubstr("op or opc")));
}

TEST_F(SoftSimAgainstOsmocom, AgreesOnRandomInputs) {
    // Newer versions of the program have renamed the test algorithm.
    const bool renamed = osmoAucGen(fmt::format("-a xor-3g -k {0} -O {0}", hexOf(firstSet().k))).contains("RES");
    const auto* xorName = renamed ? "xor-3g" : "xor";
    for (int round = 0; round < 8; ++round) {
        auto config = firstSet();
        config.k = toSecret(randomBytes(16));
        config.op = toSecret(randomBytes(16));
        config.algorithm = round % 2 == 0 ? Algorithm::Milenage : Algorithm::Xor;
        const auto arguments = fmt::format("-a {} -k {} -O {} -r {} -s 0x{} -f 80{}",
                                           round % 2 == 0 ? "milenage" : xorName, hexOf(config.k), hexOf(config.op),
                                           toHex(randomBytes(16)), toHex(randomBytes(5)), toHex(randomBytes(1)));
        SCOPED_TRACE(arguments);
        const auto vector = osmoAucGen(arguments);
        const auto answer = answerOf(*makeSim(config), {bytesOf(vector.at("RAND")), bytesOf(vector.at("AUTN"))});
        EXPECT_EQ(hexOf(answer.res), vector.at("RES"));
        EXPECT_EQ(hexOf(answer.ck), vector.at("CK"));
        EXPECT_EQ(hexOf(answer.ik), vector.at("IK"));
    }
}

TEST_F(SoftSimAgainstOsmocom, ItsAutsIsAccepted) {
    const auto config = firstSet();
    const auto sim = makeSim(config);
    answerOf(*sim, firstChallenge());
    const auto auts = answerOf(*sim, firstChallenge()).auts;
    const auto vector = osmoAucGen(fmt::format("-a milenage -k {} -O {} -r {} -A {}", hexOf(config.k), hexOf(config.op),
                                               toHex(firstChallenge().rand), toHex(auts)));
    EXPECT_EQ(vector.at("SQN.MS"), std::to_string(0xff9bb4d0b607));
    EXPECT_EQ(answerOf(*sim, {bytesOf(vector.at("RAND")), bytesOf(vector.at("AUTN"))}).outcome,
              Answer::Outcome::Accepted);
}

} // namespace xcapclient::sim::test
