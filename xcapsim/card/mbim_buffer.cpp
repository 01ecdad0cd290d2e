#include "card/mbim_buffer.hpp"

#include <algorithm>

namespace xcapsim::card::mbim {

std::uint32_t wordAt(const Bytes& bytes, std::size_t index) {
    return static_cast<std::uint32_t>(fromLittleEndian(slice(bytes, 4 * index, 4)));
}

Bytes words(std::initializer_list<std::size_t> values) {
    Bytes bytes;
    for (const auto value : values) {
        bytes = concat({bytes, littleEndian(value, 4)});
    }
    return bytes;
}

std::uint32_t Request::word(std::size_t index) const {
    return wordAt(buffer, index);
}

std::string Request::text(std::size_t index) const {
    const auto utf16 = slice(buffer, word(index), word(index + 1));
    std::string ascii;
    for (std::size_t i = 0; i + 1 < utf16.size(); i += 2) {
        ascii += utf16[i] < 0x80 && utf16[i + 1] == 0 ? static_cast<char>(utf16[i]) : '?';
    }
    return ascii;
}

Bytes Request::sizedBytes(std::size_t index) const {
    return slice(buffer, word(index + 1), word(index));
}

Buffer& Buffer::raw(const Bytes& bytes) {
    fixed_ = concat({fixed_, bytes});
    return *this;
}

Buffer& Buffer::offset(const Bytes& data) {
    if (!data.empty()) {
        referenced_.emplace_back(fixed_.size(), data);
    }
    return add({0});
}

Buffer& Buffer::text(std::string_view ascii) {
    Bytes utf16(2 * ascii.size());
    for (std::size_t i = 0; i < ascii.size(); ++i) {
        utf16[2 * i] = static_cast<std::uint8_t>(ascii[i]);
    }
    return offsetAndSize(utf16);
}

Buffer& Buffer::list(const std::vector<Bytes>& elements) {
    for (const auto& element : elements) {
        offsetAndSize(element);
    }
    return *this;
}

Bytes Buffer::bytes() const {
    auto whole = fixed_;
    for (const auto& [place, data] : referenced_) {
        std::ranges::copy(words({whole.size()}), &whole[place]);
        whole = concat({whole, data, Bytes((4 - data.size() % 4) % 4)});
    }
    return whole;
}

} // namespace xcapsim::card::mbim
