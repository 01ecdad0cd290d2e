#include "sim/card_store.hpp"
#include "sim/formats.hpp"
#include "sim/sources.hpp"
#include "sim/subscriber.hpp"
#include "sim/visitor.hpp"

#include <fmt/format.h>
#include <utility>

namespace xcapclient::sim {
namespace {

/// P2 and the tags of AUTHENTICATE (TS 31.102 7.1.2).
constexpr std::uint8_t akaContext = 0x81;
constexpr std::uint8_t gbaContext = 0x84;
constexpr std::uint8_t bootstrappingMode = 0xDD;
constexpr std::uint8_t derivationMode = 0xDE;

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

void doNothing(ApduSession& /*session*/) {}

class Card : public Sim {
public:
    Card(std::unique_ptr<Transport> transport, const Config& config)
        : transport_(std::move(transport)), config_(config), visitor_(*transport_, config),
          // A reader gives all files in a few milliseconds.
          store_(transport_->isSlow() ? config.stateDirectory : "", config.lineName, config.warn) {}

    const Identity& open(const Context& context) override {
        if (!known_ && recall(context)) {
            return identity_;
        }
        const auto imsi = known_ && known_->impiFollowsImsi ? visitor_.imsiOnBasicChannel(context) : std::nullopt;
        if (known_ && !known_->doubtful && (imsi ? imsi == identity_.imsi : isStillIn(context)) &&
            !isimTurnsUp(context)) {
            return identity_;
        }
        if (std::exchange(known_, std::nullopt)) {
            shortIds_ = ShortIds::Untried;
        }
        learn(context);
        if (isimTurnsUp(context)) {
            known_.reset();
            learn(context);
        }
        // The modem's USIM may be another one than ours.
        known_->impiFollowsImsi = known_->impiFollowsImsi && imsi.value_or(identity_.imsi) == identity_.imsi;
        if (doubted_ && !doubted_->partial && doubted_->cardId == identity_.cardId) {
            readRest(context); // or the two could not be compared
        }
        corrected_ = corrected_ || (doubted_ && *doubted_ != identity_);
        doubted_.reset();
        store();
        return identity_;
    }

    const Identity& readRest(const Context& context) override {
        for (const auto application : {Application::Isim, Application::Usim}) {
            if (auto& kept = known_.value().files.of(application); kept && kept->partial) {
                visitKnown(application, context, [&](ApduSession& session) {
                    Files files(session);
                    readNumbers(application, files, *kept);
                });
            }
        }
        identity_ = identify(known_->files, config_, place());
        identity_.partial = false;
        store();
        return identity_;
    }

    bool doubtStoredIdentity() override {
        if (!known_ || !known_->recalled || doubted_) {
            return false;
        }
        doubted_ = identity_;
        known_->doubtful = true;
        store_.discard();
        return true;
    }

    bool takeCorrection() override { return std::exchange(corrected_, false); }

    [[nodiscard]] std::string place() const override { return transport_->place(); }

    std::string model(const Context& context) override { return transport_->model(context); }

    void finish() noexcept override { transport_->finish(); }

    Answer authenticate(const Challenge& challenge, SecurityContext security, const Context& context) override {
        const bool gba = security == SecurityContext::GbaBootstrap;
        auto data = gba ? Bytes{bootstrappingMode} : Bytes{};
        if (challenge.rand.size() != 16 || challenge.autn.size() != 16) {
            throw fault(place(), "RAND and AUTN must have 16 bytes each");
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
            visitKnown(identity_.application, context,
                       [&](ApduSession& session) { status = Files(session).write(file, content); });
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
            throw fault(place(), "the XCAP server's name is too long for the card; set gba = me");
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
        if (!known_ || known_->files.usim) {
            visitKnown(Application::Usim, context, [&](ApduSession& session) { number = readVoicemail(session); });
        }
        return number;
    }

    void reset() override {
        known_.reset();
        transport_->reset();
        shortIds_ = ShortIds::Untried;
        readsModemsUsim_ = true;
        doubted_.reset();
        mayRecall_ = false;
        visitor_.forgetRefusals();
        store_.clear();
    }

private:
    struct Known : StoredCard {
        bool recalled = false;   ///< the files come from the store
        bool doubtful = false;   ///< the ISIM was not read, or an application has changed: read the card again
        bool awaitsIsim = false; ///< the USIM stands in for an ISIM that did not open, and that the card may have
    };

    /// Takes the card's files from the store, if the card confirms that they are its subscriber's.
    bool recall(const Context& context) {
        auto stored = mayRecall_ ? store_.load() : std::nullopt;
        const auto identity = stored ? identityIn(*stored) : std::nullopt;
        const bool confirmed = identity && confirms(*stored, *identity, context);
        mayRecall_ = false;
        if (!confirmed) {
            shortIds_ = stored ? ShortIds::Untried : shortIds_;
            return false;
        }
        context.trace("card", "the subscriber is the stored one: the other files are not read");
        identity_ = *identity;
        known_ = Known{std::move(*stored)};
        known_->recalled = true;
        return true;
    }

    /// No value where the settings have changed, so that the stored files do not suffice.
    [[nodiscard]] std::optional<Identity> identityIn(const StoredCard& stored) const {
        try {
            auto identity = identify(stored.files, config_, place());
            return config_.readingOf(identity.imsi).application == stored.simApp ? std::optional(std::move(identity))
                                                                                 : std::nullopt;
        } catch (const Error&) {
            return std::nullopt;
        }
    }

    /// The IMSI may change under one ICCID and one IMPI, and an IMPI under one IMSI, so both are read. An IMPI that is
    /// made from the IMSI waits for visitKnown(), which reads it before AKA.
    bool confirms(StoredCard& stored, const Identity& identity, const Context& context) {
        if (!identity.imsi.empty()) {
            const auto imsi = visitor_.imsiOnBasicChannel(context);
            if (imsi ? imsi != identity.imsi : !visitIfSame(Application::Usim, stored.files, context, doNothing)) {
                return false;
            }
        }
        try {
            return identity.impi.empty() ||
                   (stored.impiFollowsImsi && identity.impi.starts_with(identity.imsi + '@')) ||
                   visitIfSame(Application::Isim, stored.files, context, doNothing);
        } catch (const NotOpened&) {
            return false; // learn() knows when the USIM will do
        }
    }

    /// A reading that has to be repeated is not worth keeping.
    void store() {
        if (known_->doubtful || known_->awaitsIsim) {
            return store_.discard();
        }
        known_->simApp = config_.readingOf(identity_.imsi).application;
        store_.save(*known_);
    }

    /// EF_IMSI or EF_IMPI tells subscribers apart, also those that one card holds in turn. The ICCID only adds which
    /// of one subscriber's cards it is.
    bool isStillIn(const Context& context) {
        bool sameCard = false;
        visitIfSame(identity_.application, known_->files, context, [&](ApduSession& session) {
            sameCard = transport_->isSlow() || Files(session).iccid() == known_->files.iccid;
        });
        return sameCard;
    }

    bool isimTurnsUp(const Context& context) {
        return known_->awaitsIsim && visitor_.visit(Application::Isim, context, doNothing);
    }

    void learn(const Context& context) {
        Known found;
        const auto& card = found.files;
        std::optional<NotOpened> failure;
        try {
            // Even where the USIM authenticates: the XCAP server's name follows the ISIM (TS 23.003 13.9.1).
            read(Application::Isim, found, context);
        } catch (const NotOpened& error) {
            failure = error;
        }
        const bool isimMayOpen = !card.isim && transport_->mayOpenLater(aidPrefix(Application::Isim));
        if (!card.usim || !choosesIsim(card, config_)) {
            read(Application::Usim, found, context);
        }
        const auto imsi = card.usim ? parseImsi(card.usim->subject.data) : std::nullopt;
        const bool usimIsChosen = config_.readingOf(imsi.value_or("")).application == Application::Usim;
        if (failure && !usimIsChosen) {
            throw Error(failure->code(), fmt::format("{}, or set sim-app = usim to do without it", failure->what()));
        }
        identity_ = identify(card, config_, place());
        const bool impiWasRefused =
            card.isim && !card.isim->subject.ok() && card.isim->subject.status != Status::FileNotFound;
        found.doubtful = failure || (impiWasRefused && !usimIsChosen);
        found.awaitsIsim = isimMayOpen && !usimIsChosen;
        found.impiFollowsImsi =
            imsi && (identity_.application == Application::Usim || identity_.impi.starts_with(*imsi + '@'));
        known_ = std::move(found);
        if (identity_.application == Application::Usim && !identity_.impi.empty()) {
            confirmIsim(context);
        }
    }

    /// It was read before the USIM, which alone is checked from now on, so it may be the former subscriber's.
    void confirmIsim(const Context& context) {
        known_->doubtful = true;
        try {
            visitKnown(Application::Isim, context, [this](ApduSession& /*session*/) { known_->doubtful = false; });
        } catch (const NotOpened& failure) {
            context.trace("card", failure.what());
        }
    }

    void read(Application application, Known& found, const Context& context) {
        auto& card = found.files;
        visitor_.visit(application, context, [&](ApduSession& session) {
            Files files(session, &shortIds_);
            card.of(application) = readApplication(application, files);
            if (application == Application::Usim && !choosesIsim(card, config_)) {
                card.usim->serviceTable = readServices(application, files);
            }
            if (application == Application::Isim && shortIds_ == ShortIds::Work && readsModemsUsim_) {
                if (auto modemsOwn = transport_->basicChannel(context)) {
                    card.usim = readSelectedUsim(*modemsOwn);
                }
            }
            if (card.iccid.empty()) {
                card.iccid = files.iccid();
                found.needsLe = session.needsLe;
            }
        });
    }

    Response sendAuthenticate(std::uint8_t securityContext, const Bytes& data, const Context& context) {
        Response response;
        visitKnown(identity_.application, context, [&](ApduSession& session) {
            // It is forgotten unless it works, since the modem may by then take another way to the card.
            if (known_->needsLe.has_value()) {
                session.needsLe = std::exchange(known_->needsLe, std::nullopt);
            } else {
                session.send(selectById(subjectFile(identity_.application).id), ApduSession::Fetch::StatusOnly);
            }
            try {
                response =
                    session.send({.instruction = Instruction::Authenticate, .p2 = securityContext, .data = data});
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
            known_->needsLe = response.data.empty() ? std::nullopt : session.needsLe;
        });
        return response;
    }

    [[nodiscard]] Error unusable(const Response& response) const {
        return fault(place(), fmt::format("the card's answer to AUTHENTICATE is {}; try again, or with another sim-app",
                                          response.ok() ? "malformed" : describe(response.status)));
    }

    /// Runs `step` on an application. False where that is missing, or is not the subscriber's whose files are `kept`.
    bool visitIfSame(Application application, CardFiles& kept, const Context& context, const Visitor::Step& step) {
        bool done = false;
        visitor_.visit(application, context, [&](ApduSession& session) {
            Files files(session, &shortIds_);
            if (kept.of(application) && hasSubject(application, kept.of(application)->subject.data, files)) {
                step(session);
                done = true;
            }
        });
        return done;
    }

    /// Runs `step` on an application, unless another card has come in since open().
    void visitKnown(Application application, const Context& context, const Visitor::Step& step) {
        if (known_) {
            if (visitIfSame(application, known_->files, context, step)) {
                return;
            }
            known_->doubtful = true;
        }
        readsModemsUsim_ = readsModemsUsim_ && application != Application::Usim;
        throw fault(place(), "the card was changed, or lost its logical channel, during the call; try again");
    }

    std::unique_ptr<Transport> transport_;
    Config config_;
    Visitor visitor_;
    CardStore store_;
    bool mayRecall_ = true;           ///< until a card has been held against the store
    std::optional<Identity> doubted_; ///< a recalled one, until the card has been read again
    bool corrected_ = false;
    ShortIds shortIds_ = ShortIds::Untried;
    bool readsModemsUsim_ = true; ///< until there is a sign that it is another one than ours
    Identity identity_;
    std::optional<Known> known_;
};

} // namespace

std::unique_ptr<Sim> makeCard(std::unique_ptr<Transport> transport, const Config& config) {
    return std::make_unique<Card>(std::move(transport), config);
}

} // namespace xcapclient::sim
