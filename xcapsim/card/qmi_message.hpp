#pragma once

#include "common/bytes.hpp"

#include <map>

namespace xcapsim::card::qmi {

/// The numbers and layouts are those of libqmi's data/qmi-service-*.json.
enum class Service : std::uint8_t { Control = 0, Wds = 1, Uim = 11 };

enum class Error : std::uint16_t {
    None = 0,
    MalformedMessage = 1,
    Internal = 3,
    ClientIdsExhausted = 5,
    InvalidClientId = 7,
    MissingArgument = 17,
    InvalidServiceType = 31,
    InvalidArgument = 48,
    DeviceNotReady = 52,
    InsufficientResources = 68,
    InvalidCommand = 71,
    SimFileNotFound = 80,
    AccessDenied = 82,
};

using Tlvs = std::map<std::uint8_t, Bytes>;

/// Also thrown, to end a request early.
struct Answer {
    Tlvs tlvs;
    Error error = Error::None;
};

inline void require(bool condition, Error otherwise) {
    if (!condition) {
        throw Answer{{}, otherwise};
    }
}

/// A QMUX frame from the host.
struct Request {
    Service service{};
    std::uint8_t client = 0;
    /// One byte for the control service, two for the others.
    Bytes transaction;
    std::uint16_t id = 0;
    Tlvs tlvs;

    /// Throws std::out_of_range where the lengths do not add up.
    static Request parse(const Bytes& frame);
    /// These throw Answer where the TLV is missing or has the wrong length.
    const Bytes& tlv(std::uint8_t type) const;
    std::uint8_t byte(std::uint8_t type) const;
    Bytes array(std::uint8_t type, std::size_t prefixSize) const;

    /// The frame that answers it, without the last `missing` bytes that its message announces.
    Bytes reply(Answer answer, std::size_t missing = 0) const;
};

/// The bytes after their count.
Bytes counted(const Bytes& bytes, std::size_t prefixSize);

} // namespace xcapsim::card::qmi
