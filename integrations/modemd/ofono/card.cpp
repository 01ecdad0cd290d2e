#include "ofono/ofono.hpp"

#include "text/text.hpp"

#include <fmt/format.h>
#include <optional>

namespace modemd::ofono {
namespace {

GVariant* byteArray(const Bytes& bytes) {
    return g_variant_new_fixed_array(G_VARIANT_TYPE_BYTE, bytes.data(), bytes.size(), 1);
}

/// oFono declares an a{sv} and sends an a{say}. The lookup takes either.
Bytes bytesIn(const Variant& dictionary, const char* key) {
    const Variant value(g_variant_lookup_value(dictionary.get(), key, nullptr));
    if (!value || g_variant_is_of_type(value.get(), G_VARIANT_TYPE_BYTESTRING) == FALSE) {
        return {};
    }
    gsize size = 0;
    const auto* first = static_cast<const std::uint8_t*>(g_variant_get_fixed_array(value.get(), &size, 1));
    return {first, first + size};
}

class Card final : public AkaCard {
public:
    explicit Card(const Modem& modem) : ofono_(serviceOf(modem.owner, Failure::Kind::Failed)), modem_(modem.path) {}

    Identity identity() override {
        const auto sim = readySim();
        application_ = chooseApplication(sim);
        const auto numbers = sim.texts("SubscriberNumbers");
        return {.imsi = sim.text("SubscriberIdentity"),
                .mncLength = sim.text("MobileNetworkCode").size() == 3 ? 3U : 2U,
                .iccid = sim.text("CardIdentifier"),
                .impi = application_->impi,
                .number = numbers.empty() ? "" : numbers.front(),
                .voicemail = ofono_.readIfThere(modem_, "org.ofono.MessageWaiting").text("VoicemailMailboxNumber")};
    }

    Answer authenticate(const Bytes& rand, const Bytes& autn) override {
        const auto sim = readySim();
        if (!application_) {
            application_ = chooseApplication(sim);
        }
        const auto keys = remote::child(challenge(rand, autn), 0);
        if (auto auts = bytesIn(keys, "AUTS"); !auts.empty()) {
            return {.auts = std::move(auts)};
        }
        Answer answer{bytesIn(keys, "RES"), bytesIn(keys, "CK"), bytesIn(keys, "IK")};
        if (answer.res.empty() || answer.ck.empty() || answer.ik.empty()) {
            throw Failure("oFono's answer to the challenge lacks RES, CK or IK");
        }
        return answer;
    }

private:
    /// An ISIM where there is an IMPI, and else a USIM.
    struct Application {
        std::string path;
        std::string impi;
    };

    [[nodiscard]] remote::Properties readySim() const {
        auto sim = ofono_.read(modem_, simManager);
        if (!sim.flag("Present")) {
            throw Failure(Failure::Kind::NoCard, fmt::format("oFono finds no card in the modem {}", modem_));
        }
        // PIN2 guards only such things as fixed dialling.
        if (const auto code = sim.text("PinRequired"); !code.empty() && code != "none" && !code.ends_with('2')) {
            throw Failure(
                Failure::Kind::Locked,
                fmt::format("the card is locked, and oFono asks for \"{}\"; enter it in the phone's settings, "
                            "or with oFono's SimManager",
                            xcapclient::text::printable(code)));
        }
        if (sim.text("SubscriberIdentity").empty()) {
            throw Failure("oFono has not read the card yet; try again");
        }
        return sim;
    }

    /// TS 33.220 4.4.8 prefers the ISIM, but its keys go only with its own IMPI, which oFono does not always read.
    /// NetworkAccessIdentity is no substitute: oFono makes one up, and takes every MNC for two digits long.
    [[nodiscard]] Application chooseApplication(const remote::Properties& sim) const {
        if (!ofono_.read(modem_, modemInterface).lists("Interfaces", simAuthentication)) {
            throw Failure(fmt::format("oFono offers no SimAuthentication for the modem {}, as with its QMI and MBIM "
                                      "drivers; give xcapd a port of the modem: add a line to xcapd.conf with `sim = "
                                      "qmi:DEVICE`, `mbim:DEVICE` or `at:DEVICE`, or use ModemManager",
                                      modem_));
        }
        const auto impi = sim.text("ImsPrivateIdentity");
        std::optional<Application> usim;
        for (const auto& [path, properties] :
             remote::entries(ofono_.call(modem_, {simAuthentication, "GetApplications", "(a{oa{sv}})"}))) {
            if (properties.text("Type") == "Ims" && !impi.empty()) {
                return {path, impi};
            }
            if (properties.text("Type") == "Umts" && !usim) {
                usim = {path, ""};
            }
        }
        if (!usim) {
            throw Failure(Failure::Kind::NoApplication, "oFono finds no USIM on the card, and GBA needs one");
        }
        return *usim;
    }

    [[nodiscard]] Variant challenge(const Bytes& rand, const Bytes& autn) const {
        constexpr remote::Method usim{"org.ofono.USimApplication", "UmtsAuthenticate", "(a{s*})"};
        constexpr remote::Method isim{"org.ofono.ISimApplication", "ImsAuthenticate", "(a{s*})"};
        try {
            return ofono_.call(application_->path, application_->impi.empty() ? usim : isim,
                               g_variant_new("(@ay@ay)", byteArray(rand), byteArray(autn)));
        } catch (const remote::CallFailure& failure) {
            // Its word for every answer of the card that it cannot parse.
            if (failure.isNamed(".NotSupported")) {
                throw Failure("the card has rejected the network's challenge, or oFono cannot "
                              "read its answer: oFono 1.31 needs a RES of 8 bytes");
            }
            throw;
        }
    }

    remote::Service ofono_;
    std::string modem_;
    /// The one whose identity xcapd has been told.
    std::optional<Application> application_;
};

} // namespace

std::unique_ptr<AkaCard> makeCard(const Modem& modem) {
    return std::make_unique<Card>(modem);
}

} // namespace modemd::ofono
