#include "sim/aka_sim.hpp"

#include "sim/agent.hpp"
#include "sim/formats.hpp"
#include "sim/own_number.hpp"
#include "sim/subscriber.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <fmt/format.h>

namespace xcapclient::sim {
namespace {

class AkaSim : public Sim {
public:
    explicit AkaSim(Config config) : config_(std::move(config)) {}

    const Identity& open(const Context& context) override {
        const auto given = askAgent(*config_.akaAgent, config_.address, context,
                                    [this](const Wait& wait) { return config_.akaAgent->identity(wait); });
        identity_ = identityFrom(given);
        voicemail_ = given.voicemail;
        return identity_;
    }

    Answer authenticate(const Challenge& challenge, SecurityContext security, const Context& context) override {
        if (security != SecurityContext::Aka) {
            return {.outcome = Answer::Outcome::ContextUnsupported};
        }
        require(challenge.rand.size() == 16 && challenge.autn.size() == 16, "RAND and AUTN must have 16 bytes each");
        context.trace("card", "AUTHENTICATE, by the agent");
        return answerFrom(askAgent(*config_.akaAgent, config_.address, context, [this, &challenge](const Wait& wait) {
            return config_.akaAgent->authenticate(challenge.rand, challenge.autn, wait);
        }));
    }

    void storeBootstrap(ByteView /*rand*/, std::string_view /*btid*/, std::string_view /*lifetime*/,
                        const Context& /*context*/) override {
        require(false, "it allows no GBA_U; set gba = me or auto");
    }

    std::optional<Secret> deriveNafKey(ByteView /*nafId*/, std::string_view /*impi*/,
                                       const Context& /*context*/) override {
        return std::nullopt;
    }

    std::string voicemail(const Context& /*context*/) override { return voicemail_; }

    void reset() override {}

    [[nodiscard]] std::string place() const override {
        return placeOf(*config_.akaAgent, config_.address) + ", with AKA only";
    }

private:
    void require(bool holds, std::string_view complaint) const {
        if (!holds) {
            throw fault(placeOf(*config_.akaAgent, config_.address), complaint);
        }
    }

    /// The values are personal, so none is quoted.
    void check(const AkaAgent::Identity& given) const {
        constexpr std::size_t longest = 1024;
        require(text::isDigits(given.imsi) && given.imsi.size() >= 6 && given.imsi.size() <= 15,
                "the agent's imsi is not an IMSI of 6 to 15 digits");
        require(given.mncLength == 0 || given.mncLength == 2 || given.mncLength == 3,
                "the agent's mnc-length is neither 2 nor 3");
        require(given.impi.empty() || (given.impi.size() <= longest && isPrivateIdentity(given.impi)),
                "the agent's impi is not a private identity of the form user@domain");
        const auto usable = [](const std::string& impu) {
            return impu.empty() || (impu.size() <= longest && isPublicIdentity(impu));
        };
        require(given.impus.size() <= 100 && std::ranges::all_of(given.impus, usable),
                "the agent's impus are not up to 100 SIP or tel URIs");
    }

    [[nodiscard]] Identity identityFrom(AkaAgent::Identity given) const {
        check(given);
        std::erase(given.impus, "");
        Identity identity{.cardId = fingerprint(asBytes(fmt::format("{} {} {}", given.iccid, given.imsi, given.impi))),
                          .application = given.impi.empty() ? Application::Usim : Application::Isim,
                          .imsi = given.imsi,
                          .impi = given.impi,
                          .impus = given.impus};
        const auto reading = config_.readingOf(given.imsi);
        require(reading.application.value_or(identity.application) == identity.application,
                fmt::format("the agent authenticates with the {}, and has no other; leave sim-app out",
                            given.impi.empty() ? "USIM" : "ISIM"));

        identity.mncLength =
            reading.mncLength.value_or(given.mncLength != 0 ? given.mncLength : usualMncLength(given.imsi).value_or(0));
        require(identity.mncLength != 0,
                "the agent does not say how many digits the card's MNC has; set mnc-length to 2 or 3");
        addOwnNumber(identity, given.number);
        return identity;
    }

    /// The sizes are those of TS 33.102 6.3.7.
    [[nodiscard]] Answer answerFrom(const AkaAgent::Answer& given) const {
        const auto sized = [this](std::string_view name, const Secret& value, std::size_t least, std::size_t most) {
            const auto size = value.reveal().size();
            require(size >= least && size <= most,
                    fmt::format("the agent's {} has {} bytes instead of {}{}", name, size, least,
                                least == most ? "" : fmt::format(" to {}", most)));
            return value;
        };
        if (given.auts.empty()) {
            return {.res = sized("res", given.res, 4, 16),
                    .ck = sized("ck", given.ck, 16, 16),
                    .ik = sized("ik", given.ik, 16, 16)};
        }
        require(given.res.empty(), "the agent's answer has both res and auts");
        const auto auts = sized("auts", given.auts, 14, 14);
        return {.outcome = Answer::Outcome::Resynchronise, .auts = Bytes(auts.reveal().begin(), auts.reveal().end())};
    }

    Config config_;
    Identity identity_;
    std::string voicemail_;
};

} // namespace

std::unique_ptr<Sim> makeAkaSim(const Config& config) {
    return std::make_unique<AkaSim>(config);
}

} // namespace xcapclient::sim
