#include "card/mbim_modem.hpp"

#include "card/mbim_auth.hpp"
#include "card/mbim_uicc.hpp"

#include <nlohmann/json.hpp>

#include <algorithm>
#include <stdexcept>

namespace xcapsim::card::mbim {
namespace {

/// 9.3 and 9.4. The answer to a message has its type with `Done` set.
enum MessageType : std::uint32_t { Open = 1, Close = 2, Command = 3, Error = 4, Indicate = 7, Done = 0x80000000 };
enum ProtocolError : std::uint32_t { OutOfSequence = 2, LengthMismatch = 3, NotOpened = 5, UnknownError = 6 };

constexpr std::size_t headerSize = 12;
constexpr std::size_t fragmentHeaderSize = 20;
constexpr std::size_t minTransfer = 64;
constexpr std::size_t maxMessage = 65536;

std::string shortMessage(std::uint32_t type, std::uint32_t transaction, std::uint32_t status) {
    return toText(words({type | Done, headerSize + 4, transaction, status}));
}

/// For events, and for the faults that take a command's name.
std::string commandName(const Request& request) {
    static const std::map<std::pair<Bytes, std::uint32_t>, const char*> names{
        {{uiccService, 2}, "OPEN-CHANNEL"},
        {{uiccService, 3}, "CLOSE-CHANNEL"},
        {{uiccService, 4}, "APDU"},
        {{uiccService, 7}, "APPLICATION-LIST"},
        {{authService, 1}, "AKA"},
        {{basicConnectService, 2}, "SUBSCRIBER-STATUS"},
        {{basicConnectService, 12}, "CONNECT"},
    };
    const auto found = names.find({request.service, request.cid});
    return found == names.end() ? "OTHER" : found->second;
}

} // namespace

std::string Function::receive(std::string_view input) {
    auto output = unasked();
    input_ = concat({input_, toBytes(input)});
    while (input_.size() >= headerSize) {
        const std::size_t length = wordAt(input_, 1);
        if (length < headerSize || length > maxMessage) {
            output += shortMessage(Error, wordAt(std::exchange(input_, {}), 2), LengthMismatch);
        } else if (length <= input_.size()) {
            output += handle(slice(input_, 0, length));
            output += unasked();
            input_ = slice(input_, length, input_.size() - length);
        } else {
            break;
        }
    }
    return output;
}

std::string Function::handle(const Bytes& message) {
    const auto transaction = wordAt(message, 2);
    try {
        switch (wordAt(message, 0)) {
        case Open:
            countCommand();
            maxTransfer_ = std::max<std::size_t>(wordAt(message, 3), minTransfer);
            return deliver(shortMessage(Open, transaction, 0), {"OPEN"});
        case Close:
            countCommand();
            maxTransfer_.reset();
            held_.clear();
            return deliver(shortMessage(Close, transaction, 0), {"CLOSE"});
        case Command:
            return maxTransfer_ ? collect(message) : deliver(shortMessage(Error, transaction, NotOpened), {});
        case Error:
            return {};
        default:
            return shortMessage(Error, transaction, UnknownError);
        }
    } catch (const std::out_of_range&) {
        return shortMessage(Error, transaction, LengthMismatch);
    }
}

// 9.5.
std::string Function::collect(const Bytes& fragment) {
    const auto transaction = wordAt(fragment, 2);
    const auto current = wordAt(fragment, 4);
    if (current == 0) {
        partial_ = {transaction};
    }
    if (transaction != partial_.transaction || current != partial_.nextFragment++ ||
        partial_.body.size() > maxMessage) {
        partial_ = {};
        return shortMessage(Error, transaction, OutOfSequence);
    }
    partial_.body = concat({partial_.body, slice(fragment, fragmentHeaderSize, fragment.size() - fragmentHeaderSize)});
    if (partial_.nextFragment < wordAt(fragment, 3)) {
        return {};
    }
    const auto body = std::exchange(partial_, {}).body;
    const Request request{transaction, slice(body, 0, 16), wordAt(body, 4), wordAt(body, 5) != 0,
                          slice(body, 28, wordAt(body, 6))};
    if (const auto activation = BasicConnect::activationOf(request); activation && network_.holds(*activation)) {
        observer_.event({{"event", "connect-held"}, {"apn", activation->apn}});
        held_.push_back(request);
        return {};
    }
    return answer(request);
}

Answer Function::execute(const Request& request) {
    try {
        if (request.service == uiccService) {
            return accessUicc(request, slot_, channels_, switches());
        }
        if (request.service == authService) {
            return authenticate(request, channels_.terminal(), switches());
        }
        if (request.service == qmiService && request.cid == 1 && request.set && switches().on("qmi-in-mbim")) {
            return {toBytes(qmi_.receive(toText(request.buffer)))};
        }
        require(request.service == basicConnectService, Result::NoDeviceSupport);
        return connect_.execute(request);
    } catch (const Answer& early) {
        return early;
    } catch (const CardMissing&) {
        return {{}, Result::SimNotInserted};
    } catch (const std::out_of_range&) {
        return {{}, Result::InvalidParameters};
    }
}

std::string Function::answer(const Request& request) {
    countCommand();
    const auto name = commandName(request);
    if (name != "OTHER") {
        observer_.event({{"event", "mbim"}, {"command", name}});
    }
    const auto [buffer, result] = execute(request);
    const auto body =
        concat({request.service, words({request.cid, static_cast<std::size_t>(result), buffer.size()}), buffer});
    auto reply = fragments(Command, request.transaction, body);
    if (name == "APDU" && switches().consume("truncated")) {
        reply.resize(reply.size() / 2);
    } else if (name == "APDU" && switches().consume("malformed")) {
        reply = fragments(Command, request.transaction, slice(body, 0, 18));
    }
    auto names = channels_.terminal().takeApduNames();
    names.push_back(name);
    return deliver(reply, names);
}

/// Indications, and the answers to connects that are no longer held.
std::string Function::unasked() {
    channels_.followCard();
    std::string output;
    for (const auto& [cid, state] : connect_.takeIndications()) {
        if (maxTransfer_ && !hung()) {
            const auto header = words({static_cast<std::size_t>(cid), state.size()});
            output += fragments(Indicate, 0, concat({basicConnectService, header, state}));
        }
    }
    for (auto& request : std::exchange(held_, {})) {
        if (network_.holds(*BasicConnect::activationOf(request))) {
            held_.push_back(std::move(request));
        } else {
            output += answer(request);
        }
    }
    return output;
}

std::string Function::fragments(std::uint32_t type, std::uint32_t transaction, const Bytes& body) const {
    const auto room = (switches().on("fragments") ? minTransfer : *maxTransfer_) - fragmentHeaderSize;
    const auto total = (body.size() + room - 1) / room;
    std::string output;
    for (std::size_t i = 0; i < total; ++i) {
        const auto part = slice(body, i * room, std::min(room, body.size() - i * room));
        output += toText(concat({words({type | Done, fragmentHeaderSize + part.size(), transaction, total, i}), part}));
    }
    return output;
}

} // namespace xcapsim::card::mbim
