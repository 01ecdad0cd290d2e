#include "sim/aka.hpp"
#include "sim/sources.hpp"

#include <algorithm>
#include <array>
#include <functional>
#include <openssl/crypto.h>

namespace xcapclient::sim {
namespace {

constexpr std::size_t sqnSize = 6;

Bytes concealed(ByteView sqn, ByteView ak) {
    Bytes result(sqnSize);
    std::ranges::transform(sqn.first(sqnSize), ak, result.begin(), std::bit_xor<std::uint8_t>());
    return result;
}

class SoftSim : public Sim {
public:
    explicit SoftSim(const Config& config)
        : identity_{.cardId = "soft-" + config.imsi,
                    .imsi = config.imsi,
                    .mncLength = config.readingOf(config.imsi).mncLength.value_or(2)},
          functions_{config.algorithm, config.k, config.op.empty() ? config.opc : deriveOpc(config.k, config.op)} {}

    const Identity& open(const Context& /*context*/) override { return identity_; }

    /// TS 33.102 6.3.3. AUTN is (SQN xor AK) || AMF || MAC.
    Answer authenticate(const Challenge& challenge, SecurityContext security, const Context& context) override {
        if (security != SecurityContext::Aka) {
            return {.outcome = Answer::Outcome::ContextUnsupported};
        }
        if (challenge.rand.size() != 16 || challenge.autn.size() != 16) {
            throw Error(ErrorCode::SimError, "soft card: RAND and AUTN must have 16 bytes each");
        }
        context.trace("card", "AUTHENTICATE, in software");
        const auto keys = functions_.keys(challenge.rand);
        const auto sqn = concealed(challenge.autn, keys.ak);
        const auto amf = ByteView(challenge.autn).subspan(sqnSize, 2);
        const auto mac = functions_.macs(challenge.rand, sqn, amf).network;
        if (CRYPTO_memcmp(mac.data(), &challenge.autn[sqnSize + 2], mac.size()) != 0) {
            return {.outcome = Answer::Outcome::WrongMac};
        }
        if (const auto own = objection(sqn, amf)) {
            auto auts = concealed(*own, keys.resyncAk);
            const auto macS = functions_.macs(challenge.rand, *own, Bytes{0, 0}).resync;
            auts.insert(auts.end(), macS.begin(), macS.end());
            return {.outcome = Answer::Outcome::Resynchronise, .auts = auts};
        }
        return {.res = keys.res, .ck = keys.ck, .ik = keys.ik};
    }

    [[nodiscard]] std::string place() const override { return "soft card"; }

private:
    /// Accepts and records a sequence number, or returns the one to resynchronise to.
    std::optional<Bytes> objection(const Bytes& sqn, ByteView amf) {
        if (functions_.algorithm == Algorithm::Xor) {
            // TS 34.108 8.1.2.2: a test USIM keeps no counter, and objects when the AMF tells it to.
            return amf[0] == 0xFF && amf[1] == 0xFF ? std::optional(sqn) : std::nullopt;
        }
        auto& highest = accepted_[sqn.back() % accepted_.size()];
        if (sqn <= highest) {
            return *std::ranges::max_element(accepted_);
        }
        highest = sqn;
        return std::nullopt;
    }

    Identity identity_;
    AkaFunctions functions_;
    std::array<Bytes, 32> accepted_; ///< TS 33.102 C.2: the highest SQN for each value of a 5-bit IND
};

} // namespace

std::unique_ptr<Sim> makeSoftSim(const Config& config) {
    const auto require = [](bool holds, std::string_view complaint) {
        if (!holds) {
            throw Error(ErrorCode::InvalidArgs, complaint);
        }
    };
    require(!config.imsi.empty(), "imsi: a soft card needs it");
    require(!config.k.empty(), "k: a soft card needs it");
    require(config.op.empty() || config.opc.empty(), "opc: give op or opc, not both");
    require(config.algorithm == Algorithm::Xor || !config.op.empty() || !config.opc.empty(),
            "opc: a soft card with Milenage needs op or opc");
    require(config.application != Application::Isim, "sim-app: a soft card has no ISIM; leave it out");
    return std::make_unique<SoftSim>(config);
}

} // namespace xcapclient::sim
