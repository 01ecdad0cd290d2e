#include "sim/formats.hpp"
#include "sim/sources.hpp"
#include "sim/subscriber.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <utility>

/// The cards that the two kinds of agent lend.
namespace xcapclient::sim {
namespace {

/// The agent lends AT commands in place of a channel to the card.
class CommandsLent : public Error {
public:
    explicit CommandsLent(std::string_view place)
        : Error(fault(place, "no USIM could be reached with AT+CCHO or AT+CSIM; check that a USIM is in")) {}
};

/// Throws the SimError that stands for an agent's failure. `sought` is what was being opened, such as "the ISIM".
[[noreturn]] void throwForAgent(std::string_view place, const std::exception& failure, std::string_view sought) {
    const std::string_view said = failure.what();
    const auto detail = said.empty() ? "" : fmt::format(" ({})", said);
    if (const auto* known = dynamic_cast<const AgentFailure*>(&failure)) {
        switch (known->kind()) {
        case AgentFailure::Kind::NoChannel:
            throw ChannelsTaken(place, sought, detail);
        case AgentFailure::Kind::Refused:
            throw NotOpened(place, said);
        case AgentFailure::Kind::NoCard:
            throw fault(place, fmt::format("there is no card{}; insert one", detail));
        case AgentFailure::Kind::Locked:
            throw Locked(
                fmt::format("{}: the card is locked{}; enter its PIN or PUK in the modem manager", place, detail));
        case AgentFailure::Kind::UseCommands:
            throw CommandsLent(place);
        default:
            break;
        }
    }
    throw fault(place, said);
}

template <typename Agent>
struct NamedAgent {
    std::shared_ptr<Agent> agent;
    std::string name;

    /// For messages: what the agent says of itself, or else its name.
    [[nodiscard]] std::string place() const {
        auto description = agent->description();
        return description.empty() ? "agent " + name : description;
    }

    /// Gives `question` the call's time, and turns whatever it throws into a SimError.
    auto ask(const Context& context, const auto& question, std::string_view sought = "the card") const {
        context.throwIfCancelled();
        if (context.expired()) {
            throw fault(place(), "the time ran out while the card was being read; allow more time");
        }
        try {
            return question(Wait{context.remaining(), context.stop()});
        } catch (const std::exception& failure) {
            context.throwIfCancelled();
            throwForAgent(place(), failure, sought);
        }
    }
};

class AgentTransport : public Transport {
public:
    explicit AgentTransport(const Config& config) : lender_{config.agent, config.address} {}

    bool open(ByteView aid, const Context& context) override {
        try {
            return openByAgent(aid, context);
        } catch (const CommandsLent&) {
            byCommands_ = true;
        }
        if (!modem_ || modem_->place() != place()) {
            modem_ = at::makeTransport({.place = place(), .lent = std::bind_front(&AgentTransport::command, this)});
        }
        const bool opened = modem_->open(aid, context);
        if (opened || !isUsimAid(aid) || !modem_->mayOpenLater(aid)) {
            return opened;
        }
        modem_->close(context);
        return openByAgent(aid, context); // it may have another way, or else says why not
    }

    [[nodiscard]] bool mayOpenLater(ByteView aid) const override { return byCommands_ && modem_->mayOpenLater(aid); }

    Bytes transmit(ByteView apdu, const Context& context) override {
        if (byCommands_) {
            return modem_->transmit(apdu, context);
        }
        return lender_.ask(context, [this, apdu](const Wait& wait) { return lender_.agent->transmit(apdu, wait); });
    }

    void close(const Context& context) noexcept override {
        try {
            if (std::exchange(open_, false)) {
                if (byCommands_) {
                    modem_->close(context);
                }
                lender_.agent->close({tidyingTime(context).remaining()});
            }
        } catch (const std::exception& error) {
            context.trace("card", error.what());
        }
    }

    void reset() override {
        modem_.reset();
        byCommands_ = false;
    }

    [[nodiscard]] bool isSlow() const override { return true; }
    [[nodiscard]] std::string place() const override { return lender_.place(); }

private:
    bool openByAgent(ByteView aid, const Context& context) {
        byCommands_ = false;
        open_ = true; // an agent that answers too late may still have opened a channel
        open_ = lender_.ask(
            context, [this, aid](const Wait& wait) { return lender_.agent->open(aid, wait); },
            isUsimAid(aid) ? "the USIM" : "the ISIM");
        return open_;
    }

    Secret command(std::string_view line, const Context& context) {
        return lender_.ask(context, [this, line](const Wait& wait) { return lender_.agent->command(line, wait); });
    }

    NamedAgent<CardAgent> lender_;
    std::unique_ptr<Transport> modem_; ///< once the agent has lent AT commands
    bool byCommands_ = false;          ///< it did so at the last open()
    bool open_ = false;
};

class AkaSim : public Sim {
public:
    explicit AkaSim(Config config) : config_(std::move(config)) {}

    const Identity& open(const Context& context) override {
        const auto given = lender_.ask(context, [this](const Wait& wait) { return lender_.agent->identity(wait); });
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
        return answerFrom(lender_.ask(context, [this, &challenge](const Wait& wait) {
            return lender_.agent->authenticate(challenge.rand, challenge.autn, wait);
        }));
    }

    std::string voicemail(const Context& /*context*/) override { return voicemail_; }

    [[nodiscard]] std::string place() const override { return lender_.place() + ", with AKA only"; }

private:
    void require(bool holds, std::string_view complaint) const {
        if (!holds) {
            throw fault(lender_.place(), complaint);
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
    NamedAgent<AkaAgent> lender_{config_.akaAgent, config_.address};
    Identity identity_;
    std::string voicemail_;
};

} // namespace

std::unique_ptr<Transport> makeAgentTransport(const Config& config) {
    return std::make_unique<AgentTransport>(config);
}

std::unique_ptr<Sim> makeAkaSim(const Config& config) {
    return std::make_unique<AkaSim>(config);
}

} // namespace xcapclient::sim
