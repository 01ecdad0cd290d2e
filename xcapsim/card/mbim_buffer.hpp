#pragma once

#include "common/bytes.hpp"

namespace xcapsim::card::mbim {

/// MBIM 1.0 9.4.5, and Microsoft's "MB low level UICC access".
enum class Result : std::uint32_t {
    Success = 0,
    Busy = 1,
    Failure = 2,
    SimNotInserted = 3,
    PinRequired = 5,
    NotRegistered = 7,
    NoDeviceSupport = 9,
    MaxActivatedContexts = 13,
    ContextNotActivated = 16,
    InvalidParameters = 21,
    AuthIncorrectAutn = 35,
    AuthSyncFailure = 36,
    NoLogicalChannels = 0x87430001,
    SelectFailed = 0x87430002,
    InvalidLogicalChannel = 0x87430003,
};

/// Also thrown, to end a command early.
struct Answer {
    Bytes buffer;
    Result result = Result::Success;
};

inline void require(bool condition, Result otherwise) {
    if (!condition) {
        throw Answer{{}, otherwise};
    }
}

/// A command, put together from its fragments. The accessors throw std::out_of_range.
struct Request {
    std::uint32_t transaction = 0;
    Bytes service;
    std::uint32_t cid = 0;
    bool set = false;
    Bytes buffer;

    std::uint32_t word(std::size_t index) const;
    /// The string whose offset and size start at this word. What is not ASCII becomes '?'.
    std::string text(std::size_t index) const;
    /// The bytes whose size and offset start at this word.
    Bytes sizedBytes(std::size_t index) const;
};

std::uint32_t wordAt(const Bytes& bytes, std::size_t index);
Bytes words(std::initializer_list<std::size_t> values);

/// Lays an information buffer out (MBIM 1.0 10.3): the fixed fields, and then what their offsets point to.
class Buffer {
public:
    Buffer& add(std::initializer_list<std::size_t> values) { return raw(words(values)); }
    Buffer& raw(const Bytes& bytes);
    Buffer& offset(const Bytes& data);
    Buffer& offsetAndSize(const Bytes& data) { return offset(data).add({data.size()}); }
    Buffer& sizeAndOffset(const Bytes& data) { return add({data.size()}).offset(data); }
    Buffer& text(std::string_view ascii);
    Buffer& list(const std::vector<Bytes>& elements);
    Bytes bytes() const;

private:
    Bytes fixed_;
    /// Where each offset stands, and its data.
    std::vector<std::pair<std::size_t, Bytes>> referenced_;
};

} // namespace xcapsim::card::mbim
