#include "sim/channel.hpp"
#include "sim/files.hpp"
#include "sim/pcsc/connection.hpp"
#include "sim/sources.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <utility>

namespace xcapclient::sim::pcsc {
namespace {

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
        const auto sent = toSecret(onChannel(apdu, channel_));
        return connection_.transmit(asBytes(sent.reveal()), context);
    }

    void close(const Context& context) noexcept override {
        if (const auto channel = std::exchange(channel_, 0); channel != 0) {
            context.trace("card",
                          "> MANAGE CHANNEL " + toHex(closeChannelCommand(channel).encode(), LetterCase::Upper));
        }
        connection_.disconnect(context);
    }

    [[nodiscard]] std::string place() const override { return connection_.place(); }
    void reset() override { directory_ = {}; }

private:
    ApduSession session(const Context& context) {
        return {std::bind_front(&ReaderTransport::transmit, this), place(), context};
    }

    /// A channel of our own leaves another program's selection as it was. Without one, the basic channel does.
    void connect(const std::string& reader, const Context& context) {
        connection_.connect(reader, context);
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
            throw fault("PC/SC", fmt::format("no reader holds a USIM or ISIM ({}); insert one", all));
        }
        if (readers.size() > 1) { // a guess could change the wrong subscriber's services
            throw fault("PC/SC", fmt::format("several readers hold a card ({}); choose one with sim = pcsc:READER",
                                             namesOf(readers)));
        }
        return readers.front().name;
    }

    std::vector<Reader> matchingReaders(const Context& context) {
        auto readers = connection_.readers(context);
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

    std::string wanted_;
    Connection connection_;
    unsigned channel_ = 0;
    Directory directory_;
    Response selection_; ///< the answer to the last SELECT of an application
};

} // namespace

std::unique_ptr<Transport> makeTransport(const std::string& wanted) {
    return std::make_unique<ReaderTransport>(wanted);
}

} // namespace xcapclient::sim::pcsc
