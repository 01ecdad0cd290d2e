#include "sim/files.hpp"
#include "sim/pcsc/worker.hpp"
#include "sim/sources.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <utility>
#include <winscard.h>

namespace xcapclient::sim::pcsc {
namespace {

constexpr std::string_view noReaderYet = "PC/SC";
constexpr DWORD eitherProtocol = SCARD_PROTOCOL_T0 | SCARD_PROTOCOL_T1;
constexpr Context::Duration sharingPatience{2000};
constexpr Context::Duration sharingPause{50};

std::string_view explain(LONG result) {
    switch (result) {
    case SCARD_E_NO_SERVICE:
    case SCARD_E_SERVICE_STOPPED:
        return "no reader can be reached, as pcscd is not running; install and start it";
    case SCARD_W_SECURITY_VIOLATION:
        return "pcscd denies access; allow the daemon's user org.debian.pcsc-lite.access_pcsc and access_card in "
               "polkit";
    case SCARD_E_NO_SMARTCARD:
        return "there is no card in the reader; insert one";
    case SCARD_W_REMOVED_CARD:
        return "the card was removed; insert it and try again";
    case SCARD_W_RESET_CARD:
        return "another program keeps resetting the card; stop it and try again";
    case SCARD_E_SHARING_VIOLATION:
        return "the reader is busy: another program holds the card for itself; stop it, or have it share the card";
    case SCARD_E_UNKNOWN_READER:
    case SCARD_E_READER_UNAVAILABLE:
        return "the reader went away; plug it in and try again";
    default:
        return "the card does not answer; check that it is in, the right way round";
    }
}

struct Reader {
    std::string name;
    bool hasCard = false;
};

/// The calls of pcsc-lite, which run on the worker. The card is shared with other programs, which a transaction keeps
/// out from connect() to release().
struct Handles {
    std::optional<SCARDCONTEXT> service;
    std::optional<SCARDHANDLE> card;
    DWORD protocol = 0;
    std::optional<unsigned> channel;

    LONG result = SCARD_S_SUCCESS;
    std::vector<Reader> readers;
    Bytes response;

    LONG list() {
        readers.clear();
        if (SCARDCONTEXT opened = 0; !service) {
            if (const auto failure = SCardEstablishContext(SCARD_SCOPE_SYSTEM, nullptr, nullptr, &opened)) {
                return failure;
            }
            service = opened;
        }
        std::string names(std::size_t{64} * MAX_READERNAME, '\0');
        auto size = static_cast<DWORD>(names.size());
        if (const auto failure = SCardListReaders(*service, nullptr, names.data(), &size)) {
            return failure == SCARD_E_NO_READERS_AVAILABLE ? SCARD_S_SUCCESS : failure;
        }
        for (const auto name : text::split(std::string_view(names).substr(0, size), '\0')) {
            if (!name.empty()) {
                SCARD_READERSTATE state{.szReader = name.data(), .dwCurrentState = SCARD_STATE_UNAWARE};
                SCardGetStatusChange(*service, 0, &state, 1);
                readers.push_back({std::string(name), (state.dwEventState & SCARD_STATE_PRESENT) != 0});
            }
        }
        return SCARD_S_SUCCESS;
    }

    LONG connect(const std::string& reader) {
        releaseCard();
        SCARDHANDLE opened = 0;
        if (const auto failure =
                SCardConnect(*service, reader.c_str(), SCARD_SHARE_SHARED, eitherProtocol, &opened, &protocol)) {
            return failure;
        }
        card = opened;
        return SCardBeginTransaction(opened);
    }

    LONG transmit(ByteView apdu) {
        const bool blocks = protocol == SCARD_PROTOCOL_T1;
        auto sent = blocks ? withLe(apdu) : Bytes(apdu.begin(), apdu.end());
        response.assign(MAX_BUFFER_SIZE, 0);
        auto size = static_cast<DWORD>(response.size());
        const auto failure = SCardTransmit(*card, blocks ? SCARD_PCI_T1 : SCARD_PCI_T0, sent.data(),
                                           static_cast<DWORD>(sent.size()), nullptr, response.data(), &size);
        wipe(sent);
        response.resize(failure == SCARD_S_SUCCESS ? size : 0);
        if (Instruction{apdu[1]} == Instruction::ManageChannel && response.size() >= 2) {
            channel = channelNumber(ByteView(response).first(response.size() - 2));
        }
        return failure;
    }

    /// Closes any logical channel that was opened, even if the caller gave up waiting for it.
    void releaseCard() {
        if (card) {
            if (channel) {
                const auto closing = closeChannelCommand(*channel).encode();
                if (transmit(closing) == SCARD_S_SUCCESS && response == Bytes{0x67, 0x00}) {
                    transmit(ByteView(closing).first(4)); // T=1 reads P3 as an Le
                }
            }
            SCardEndTransaction(*card, SCARD_LEAVE_CARD);
            SCardDisconnect(*card, SCARD_LEAVE_CARD);
        }
        card.reset();
        channel.reset();
        wipe(response);
    }

    void release() {
        releaseCard();
        if (service) {
            SCardReleaseContext(*service);
        }
        service.reset();
    }
};

std::string namesOf(const std::vector<Reader>& readers) {
    std::vector<std::string> names;
    names.reserve(readers.size());
    for (const auto& reader : readers) {
        names.push_back(fmt::format("\"{}\"", reader.name));
    }
    return text::join(names, ", ");
}

class ReaderTransport : public Transport {
public:
    explicit ReaderTransport(std::string wanted) : wanted_(std::move(wanted)) {}

    bool open(ByteView aid, const Context& context) override {
        connect(chooseReader(context), context);
        if (select(aid, directory_, context)) {
            return true;
        }
        if (mayOpenLater(aid) && selection_.malfunction()) {
            throw NotOpened(place(), fmt::format("the card answered {} when an application was selected; try again",
                                                 describe(selection_.status)));
        }
        return false;
    }

    [[nodiscard]] bool mayOpenLater(ByteView aid) const override {
        return !directory_.rulesOut(aid) && selection_.status != Status::FileNotFound;
    }

    Bytes transmit(ByteView apdu, const Context& context) override {
        const auto job = [sent = toSecret(onChannel(apdu, channel_))](Handles& handles) {
            return handles.transmit(asBytes(sent.reveal()));
        };
        check(
            call("the card did not answer before the deadline; reseat it, or plug the reader in again", job, context));
        return std::move(handles_->response);
    }

    void close(const Context& context) noexcept override {
        if (const auto channel = std::exchange(channel_, 0); channel != 0) {
            context.trace("card",
                          "> MANAGE CHANNEL " + toHex(closeChannelCommand(channel).encode(), LetterCase::Upper));
        }
        if (std::exchange(used_, false)) {
            // Not done in time, it is still done as soon as the reader lets it.
            static_cast<void>(worker_.run([handles = handles_] { handles->release(); }, tidyingTime(context)));
            worker_.rest();
        }
    }

    [[nodiscard]] std::string place() const override { return place_; }
    void reset() override { directory_ = {}; }

private:
    ApduSession session(const Context& context) {
        return {std::bind_front(&ReaderTransport::transmit, this), place(), context};
    }

    /// A channel of our own leaves another program's selection as it was. Without one, the basic channel does.
    void connect(const std::string& reader, const Context& context) {
        place_ = fmt::format("reader \"{}\"", reader);
        const auto patience = context.within(sharingPatience);
        while (true) {
            const auto result = call(
                "the reader stayed busy until the deadline; stop the program that holds the card, or try again",
                [reader](Handles& handles) { return handles.connect(reader); }, context);
            if ((result != SCARD_E_SHARING_VIOLATION && result != SCARD_W_RESET_CARD) ||
                patience.remaining() <= sharingPause) {
                check(result);
                break;
            }
            patience.pause(sharingPause);
        }
        channel_ = 0;
        channel_ = channelNumber(session(context).send(openChannelCommand()).data).value_or(0);
    }

    bool select(ByteView prefix, Directory& directory, const Context& context) {
        auto channel = session(context);
        return directory.select(
            prefix, [&] { return Files(channel).applications(); },
            [&](ByteView aid) {
                selection_ = channel.send(selectByAid(aid), ApduSession::Fetch::StatusOnly);
                return selection_.ok();
            });
    }

    std::string chooseReader(const Context& context) {
        auto readers = matchingReaders(context);
        const auto all = namesOf(readers);
        std::erase_if(readers, [](const Reader& reader) { return !reader.hasCard; });
        if (readers.empty()) {
            throw fault(place(), fmt::format("there is no card in the reader ({}); insert one", all));
        }
        if (readers.size() > 1) { // a security key or a bank card is no rival
            std::erase_if(readers, [&](const Reader& reader) { return !holdsUicc(reader, context); });
        }
        if (readers.empty()) {
            throw fault(noReaderYet, fmt::format("no reader holds a USIM or ISIM ({}); insert one", all));
        }
        if (readers.size() > 1) { // a guess could change the wrong subscriber's services
            throw fault(noReaderYet, fmt::format("several readers hold a card ({}); choose one with sim = pcsc:READER",
                                                 namesOf(readers)));
        }
        return readers.front().name;
    }

    std::vector<Reader> matchingReaders(const Context& context) {
        if (!worker_.finish(context)) {
            throw fault(place_, "an earlier command is still waiting for the card; stop the program that holds it, or "
                                "plug the reader in again");
        }
        place_ = noReaderYet;
        check(call("pcscd did not answer before the deadline; restart it", &Handles::list, context));
        auto readers = handles_->readers;
        if (readers.empty()) {
            throw fault(place(), "there is no reader; plug one in, and check that pcscd has a driver for it");
        }
        if (const auto exact = std::ranges::find(readers, wanted_, &Reader::name); exact != readers.end()) {
            return {*exact};
        }
        const auto all = namesOf(readers);
        std::erase_if(readers, [part = text::lower(wanted_)](const Reader& reader) {
            return text::lower(reader.name).find(part) == std::string::npos;
        });
        if (readers.empty()) {
            throw fault(place(), fmt::format("no reader has \"{}\" in its name; put part of one of these after "
                                             "sim = pcsc: {}",
                                             wanted_, all));
        }
        return readers;
    }

    /// A card that cannot be asked might be one, and counts.
    bool holdsUicc(const Reader& reader, const Context& context) {
        try {
            connect(reader.name, context);
            Directory directory;
            return select(aidPrefix(Application::Usim), directory, context) ||
                   select(aidPrefix(Application::Isim), directory, context);
        } catch (const Error& error) {
            if (error.code() != ErrorCode::SimError || context.expired()) {
                throw;
            }
            return true;
        }
    }

    /// Runs a call of pcsc-lite on the worker, and returns its result.
    LONG call(std::string_view whenLate, std::function<LONG(Handles&)> job, const Context& context) {
        context.throwIfCancelled();
        used_ = true;
        if (context.expired() ||
            !worker_.run([handles = handles_, job = std::move(job)] { handles->result = job(*handles); }, context)) {
            throw fault(place_, whenLate);
        }
        return handles_->result;
    }

    void check(LONG result) const {
        if (result == SCARD_S_SUCCESS) {
            return;
        }
        const auto message =
            fmt::format("{} (PC/SC error {:08X})", explain(result), static_cast<std::uint32_t>(result));
        // pcscd learns of a new card a moment after it came, and fails in one of these ways until then.
        if (result == SCARD_W_RESET_CARD || result == SCARD_W_REMOVED_CARD || result == SCARD_W_UNPOWERED_CARD ||
            result == SCARD_W_UNRESPONSIVE_CARD || result == SCARD_E_NOT_TRANSACTED || result == SCARD_F_COMM_ERROR) {
            throw Interrupted(place_, message);
        }
        throw fault(place_, message);
    }

    std::string wanted_;
    std::shared_ptr<Handles> handles_ = std::make_shared<Handles>(); ///< ours to read only while the worker is idle
    Worker worker_;
    std::string place_{noReaderYet};
    bool used_ = false; ///< the worker has had a job since close()
    unsigned channel_ = 0;
    Directory directory_;
    Response selection_; ///< the answer to the last SELECT of an application
};

} // namespace

std::unique_ptr<Transport> makeTransport(const std::string& wanted) {
    return std::make_unique<ReaderTransport>(wanted);
}

} // namespace xcapclient::sim::pcsc
