#include "card/usb_function.hpp"

#include "card/usb_descriptors.hpp"

#include <algorithm>

namespace xcapsim::card::usb {
namespace {

/// bmRequestType and bRequest: USB 2.0 9.4, and MBIM 1.0 8.1.
enum ControlRequest : std::uint16_t {
    GetStatus = 0x8000,
    GetDescriptor = 0x8006,
    SetConfiguration = 0x0009,
    SetInterface = 0x010B,
    ClearEndpointFeature = 0x0201,
    SendEncapsulatedCommand = 0x2100,
    GetEncapsulatedResponse = 0xA101,
    GetNtbParameters = 0xA180,
    SetNtbInputSize = 0x2186,
};

/// For a host that is not reading, the oldest beyond these are lost.
void pushBounded(std::deque<Bytes>& queue, Bytes element) {
    constexpr std::size_t longest = 1024;
    queue.push_back(std::move(element));
    if (queue.size() > longest) {
        queue.pop_front();
    }
}

} // namespace

void Function::receive(const Bytes& input) {
    input_.insert(input_.end(), input.begin(), input.end());
    while (const auto command = usbip::takeCommand(input_)) {
        handle(*command);
    }
}

void Function::respond(Bytes message) {
    pushBounded(responses_, std::move(message));
}

void Function::send(const mbim::Datagram& datagram) {
    pushBounded(blocks_, mbim::encodeNtb(datagram, sequence_++));
}

Bytes Function::takeOutput() {
    if (!responses_.empty() && !announced_) {
        const Bytes responseAvailable{0xA1, 0x01, 0, 0, 0, 0, 0, 0};
        announced_ = complete(NotificationEndpoint, responseAvailable);
    }
    while (!blocks_.empty() && complete(DataEndpoint, blocks_.front())) {
        blocks_.pop_front();
    }
    return std::exchange(output_, {});
}

void Function::handle(const usbip::Command& command) {
    if (command.unlinks) {
        const auto cancelled = std::erase_if(pending_, [&](const auto& in) { return in.sequence == command.unlinks; });
        write(usbip::unlinked(command, cancelled != 0));
        // A host that closes its port may miss a notification, and would then stay one response behind.
        announced_ = false;
    } else if (command.endpoint == ControlEndpoint) {
        const auto answer = control(command);
        write(answer ? usbip::completed(command, *answer) : usbip::stalled(command));
    } else if (command.in) {
        pending_.push_back(command);
    } else {
        std::ranges::move(mbim::decodeNtb(command.data), std::back_inserter(datagrams_));
        write(usbip::completed(command));
    }
}

std::optional<Bytes> Function::control(const usbip::Command& transfer) {
    switch (fromBigEndian(slice(transfer.setup, 0, 2))) {
    case GetStatus:
        return Bytes(2);
    case GetDescriptor:
        return descriptor(transfer.setup[3], transfer.setup[2]);
    case GetNtbParameters:
        return ntbParameters();
    case SendEncapsulatedCommand:
        commands_ = concat({commands_, transfer.data});
        return Bytes{};
    case GetEncapsulatedResponse: {
        Bytes response;
        if (!responses_.empty()) {
            response = std::move(responses_.front());
            responses_.pop_front();
        }
        announced_ = false;
        return response;
    }
    case SetConfiguration:
    case SetInterface:
    case ClearEndpointFeature:
    case SetNtbInputSize:
        return Bytes{};
    default:
        return std::nullopt;
    }
}

bool Function::complete(std::uint32_t endpoint, const Bytes& data) {
    const auto transfer = std::ranges::find(pending_, endpoint, &usbip::Command::endpoint);
    if (transfer == pending_.end()) {
        return false;
    }
    write(usbip::completed(*transfer, data));
    pending_.erase(transfer);
    return true;
}

} // namespace xcapsim::card::usb
