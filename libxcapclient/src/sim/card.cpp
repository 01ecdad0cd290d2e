#include "sim/card.hpp"

#include "sim/formats.hpp"
#include "sim/pin.hpp"
#include "sim/subscriber.hpp"

#include <fmt/core.h>

namespace xcapclient::sim {
namespace {

/// P2 and the tags of AUTHENTICATE (TS 31.102 7.1.2).
constexpr std::uint8_t akaContext = 0x81;
constexpr std::uint8_t gbaContext = 0x84;
constexpr std::uint8_t bootstrappingMode = 0xDD;
constexpr std::uint8_t derivationMode = 0xDE;

constexpr unsigned mostInterruptions = 2;
constexpr Context::Duration recoveryPause{500}; ///< pcscd looks for a new card every 400 ms

/// Closes a transport when it goes.
class Closer {
public:
    Closer(Transport& transport, const Context& context) : transport_(transport), context_(context) {}
    Closer(const Closer&) = delete;
    Closer& operator=(const Closer&) = delete;
    ~Closer() { transport_.close(context_); }

private:
    Transport& transport_;
    const Context& context_;
};

/// Appends each field after its length. False where one is too long for that.
bool appendCounted(Bytes& data, std::initializer_list<ByteView> fields) {
    for (const auto field : fields) {
        if (field.size() > 0xFF) {
            return false;
        }
        data.push_back(static_cast<std::uint8_t>(field.size()));
        data.insert(data.end(), field.begin(), field.end());
    }
    return true;
}

class Card : public Sim {
public:
    Card(std::unique_ptr<Transport> transport, const Config& config)
        : transport_(std::move(transport)),
          config_{
              .application = config.application, .mncLength = config.mncLength, .readingByCard = config.readingByCard},
          pin_(config) {}

    const Identity& open(const Context& context) override {
        if (!known_ || known_->lacksIsim || !isStillIn(context)) {
            known_.reset();
            learn(context);
        }
        return identity_;
    }

    Answer authenticate(const Challenge& challenge, SecurityContext security, const Context& context) override {
        const bool gba = security == SecurityContext::GbaBootstrap;
        auto data = gba ? Bytes{bootstrappingMode} : Bytes{};
        if (challenge.rand.size() != 16 || challenge.autn.size() != 16) {
            throw fault(transport_->place(), "RAND and AUTN must have 16 bytes each");
        }
        appendCounted(data, {challenge.rand, challenge.autn});
        const auto response = sendAuthenticate(gba ? gbaContext : akaContext, data, context);
        if (response.status == Status::WrongMac) {
            return {.outcome = Answer::Outcome::WrongMac};
        }
        if (gba && !response.ok() && !response.malfunction()) {
            return {.outcome = Answer::Outcome::ContextUnsupported}; // 9864 by the book, but cards differ
        }
        const auto answer = response.ok() ? parseAnswer(response.data, security) : std::nullopt;
        if (!answer) {
            throw unusable(response);
        }
        return *answer;
    }

    /// TS 31.102 4.2.79. The file is a note for the terminal, and keys can be derived without it: a card on which
    /// it is missing or too small is still used.
    void storeBootstrap(ByteView rand, std::string_view btid, std::string_view lifetime,
                        const Context& context) override {
        auto status = Status::WrongLength;
        if (Bytes content; appendCounted(content, {rand, asBytes(btid), asBytes(lifetime)})) {
            const auto& file = identity_.application == Application::Usim ? ef::usimGbabp : ef::isimGbabp;
            visitKnown(context, [&](ApduSession& session) { status = Files(session, context).write(file, content); });
        }
        if (status != Status::Ok) {
            context.trace("card", "EF_GBABP was not written: " + describe(status));
        }
    }

    std::optional<Secret> deriveNafKey(ByteView nafId, std::string_view impi, const Context& context) override {
        Bytes data{derivationMode};
        // TS 31.103 7.1.2.3: an ISIM knows its IMPI, and refuses to be told it.
        const bool fits = identity_.application == Application::Usim ? appendCounted(data, {nafId, asBytes(impi)})
                                                                     : appendCounted(data, {nafId});
        if (!fits || data.size() > 0xFF) {
            throw fault(transport_->place(), "the XCAP server's name is too long for the card; set gba = me");
        }
        const auto response = sendAuthenticate(gbaContext, data, context);
        if (response.status == Status::ConditionsNotMet || response.status == Status::DataNotFound) {
            return std::nullopt;
        }
        auto key = response.ok() ? parseNafKey(response.data) : std::nullopt;
        if (!key) {
            throw unusable(response);
        }
        return key;
    }

    std::string voicemail(const Context& context) override {
        std::string number;
        visit(Application::Usim, context, [&](ApduSession& session) {
            if (parseImsi(readSubject(Application::Usim, session, context).data).value_or("") != identity_.imsi) {
                throw fault(session.place(), "the card was changed during the call; try again");
            }
            number = readVoicemail(session, context);
        });
        return number;
    }

    void reset() override {
        known_.reset();
        transport_->reset();
        pin_.forgetRefusals();
    }

private:
    using Step = std::function<void(ApduSession&)>;

    struct Known {
        Bytes iccid;
        Bytes subject;          ///< of the application that authenticates
        bool lacksIsim = false; ///< for want of a channel
    };

    /// The ICCID tells cards apart, and EF_IMSI or EF_IMPI the subscribers that one card may hold in turn.
    bool isStillIn(const Context& context) {
        bool same = false;
        visit(identity_.application, context, [&](ApduSession& session) {
            same = hasKnownSubject(session, context) && Files(session, context).iccid() == known_->iccid;
        });
        return same;
    }

    bool hasKnownSubject(ApduSession& session, const Context& context) {
        const auto& subject = known_->subject;
        return readSubject(identity_.application, session, context, subject.size()).data == subject;
    }

    void learn(const Context& context) {
        CardFiles card;
        const auto read = [&](Application application) {
            visit(application, context, [&](ApduSession& session) {
                (application == Application::Usim ? card.usim : card.isim) =
                    readApplication(application, session, context);
                if (card.iccid.empty()) {
                    card.iccid = Files(session, context).iccid();
                }
            });
        };
        read(Application::Usim);
        bool lacksIsim = false;
        try {
            // Even where the USIM authenticates: the XCAP server's name follows the ISIM (TS 23.003 13.9.1).
            read(Application::Isim);
        } catch (const ChannelsTaken& taken) {
            const auto imsi = card.usim ? parseImsi(card.usim->subject.data) : std::nullopt;
            if (config_.readingOf(imsi.value_or("")).application != Application::Usim) {
                throw Error(taken.code(), fmt::format("{}, or set sim-app = usim to do without it", taken.what()));
            }
            lacksIsim = true;
        }
        identity_ = identify(card, config_, transport_->place());
        known_ = {card.iccid, (identity_.application == Application::Usim ? card.usim : card.isim)->subject.data,
                  lacksIsim};
    }

    Response sendAuthenticate(std::uint8_t securityContext, const Bytes& data, const Context& context) {
        Response response;
        visitKnown(context, [&](ApduSession& session) {
            try {
                response = session.send({.instruction = Instruction::Authenticate, .p2 = securityContext, .data = data},
                                        context);
            } catch (const Interrupted& error) {
                // The card may have used the sequence number, and would take a second try for a replay.
                throw Error(error.code(), error.what());
            }
            if (response.status == Status::PinNeeded) {
                throw PinNeeded(session.place());
            }
            if (response.status == Status::ChannelUnsupported) {
                throw Interrupted(session.place(), "the card lost its logical channel; try again");
            }
        });
        return response;
    }

    [[nodiscard]] Error unusable(const Response& response) const {
        return fault(transport_->place(),
                     fmt::format("the card's answer to AUTHENTICATE is {}; try again, or with another sim-app",
                                 response.ok() ? "malformed" : describe(response.status)));
    }

    /// Runs `step` on the application that authenticates, unless another card has come in since open().
    void visitKnown(const Context& context, const Step& step) {
        bool done = false;
        if (known_) {
            visit(identity_.application, context, [&](ApduSession& session) {
                if (hasKnownSubject(session, context)) {
                    step(session);
                    done = true;
                }
            });
        }
        if (!done) {
            throw fault(transport_->place(),
                        "the card was changed, or lost its logical channel, during the call; try again");
        }
    }

    /// Runs `step` on an application, if the card has it. Starts again after a reset, and after giving the PIN.
    void visit(Application application, const Context& context, const Step& step) {
        for (unsigned interruptions = 0;; ++interruptions) {
            try {
                try {
                    return run(application, context, step);
                } catch (const PinNeeded&) {
                    return runWithPin(application, context, step);
                }
            } catch (const Interrupted&) {
                if (interruptions == mostInterruptions || context.remaining() <= recoveryPause) {
                    throw;
                }
                context.pause(recoveryPause * interruptions);
            }
        }
    }

    void runWithPin(Application application, const Context& context, const Step& step) {
        if (unlockModem(context)) {
            return run(application, context, step);
        }
        Bytes iccid;
        run(application, context, [&](ApduSession& session) { iccid = Files(session, context).iccid(); });
        run(application, context, [&](ApduSession& session) {
            CardPinEntry entry(session, iccid, context);
            pin_.present(entry, session.place(), context);
            step(session);
        });
    }

    bool unlockModem(const Context& context) {
        const Closer closer(*transport_, context);
        const auto modem = transport_->lockedModem(context);
        if (modem) {
            pin_.present(*modem, transport_->place(), context);
        }
        return modem != nullptr;
    }

    void run(Application application, const Context& context, const Step& step) {
        const Closer closer(*transport_, context);
        if (transport_->open(aidPrefix(application), context)) {
            ApduSession session(std::bind_front(&Transport::transmit, transport_.get()), transport_->place());
            step(session);
        }
    }

    std::unique_ptr<Transport> transport_;
    Config config_;
    PinKeeper pin_;
    Identity identity_;
    std::optional<Known> known_;
};

} // namespace

std::unique_ptr<Sim> makeCard(std::unique_ptr<Transport> transport, const Config& config) {
    return std::make_unique<Card>(std::move(transport), config);
}

} // namespace xcapclient::sim
