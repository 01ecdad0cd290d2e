#pragma once

#include "common/bytes.hpp"

namespace xcapsim::card::usb {

/// Without the bit for the direction.
enum Endpoint : std::uint32_t { ControlEndpoint = 0, NotificationEndpoint = 1, DataEndpoint = 2 };

/// The modem's answer to GET_DESCRIPTOR (USB 2.0 9.4.3); nothing where it has no such descriptor.
std::optional<Bytes> descriptor(std::uint8_t type, std::uint8_t index);
/// Its answer to GetNtbParameters (NCM 1.0 6.2.1).
Bytes ntbParameters();

} // namespace xcapsim::card::usb
