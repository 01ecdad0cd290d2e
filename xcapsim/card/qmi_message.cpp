#include "card/qmi_message.hpp"

namespace xcapsim::card::qmi {

Bytes counted(const Bytes& bytes, std::size_t prefixSize) {
    return concat({littleEndian(bytes.size(), prefixSize), bytes});
}

Request Request::parse(const Bytes& frame) {
    Request request{static_cast<Service>(frame.at(4)), frame.at(5)};
    request.transaction = slice(frame, 7, request.service == Service::Control ? 1 : 2);
    const auto start = 7 + request.transaction.size();
    request.id = static_cast<std::uint16_t>(fromLittleEndian(slice(frame, start, 2)));
    const auto body = slice(frame, start + 4, fromLittleEndian(slice(frame, start + 2, 2)));
    for (std::size_t at = 0; at < body.size();) {
        const auto length = fromLittleEndian(slice(body, at + 1, 2));
        request.tlvs[body[at]] = slice(body, at + 3, length);
        at += 3 + length;
    }
    return request;
}

const Bytes& Request::tlv(std::uint8_t type) const {
    require(tlvs.contains(type), Error::MissingArgument);
    return tlvs.at(type);
}

std::uint8_t Request::byte(std::uint8_t type) const {
    require(tlv(type).size() == 1, Error::MalformedMessage);
    return tlv(type).front();
}

Bytes Request::array(std::uint8_t type, std::size_t prefixSize) const {
    const auto& value = tlv(type);
    require(value.size() >= prefixSize, Error::MalformedMessage);
    auto elements = slice(value, prefixSize, value.size() - prefixSize);
    require(counted(elements, prefixSize) == value, Error::MalformedMessage);
    return elements;
}

Bytes Request::reply(Answer answer, std::size_t missing) const {
    constexpr std::uint8_t fromService = 0x80;
    const std::uint8_t response = service == Service::Control ? 0x01 : 0x02;
    answer.tlvs[0x02] = concat({littleEndian(answer.error == Error::None ? 0 : 1, 2),
                                littleEndian(static_cast<std::uint16_t>(answer.error), 2)});
    Bytes body;
    for (const auto& [type, value] : answer.tlvs) {
        body = concat({body, {type}, counted(value, 2)});
    }
    auto rest = concat({{fromService, static_cast<std::uint8_t>(service), client, response},
                        transaction,
                        littleEndian(id, 2),
                        counted(body, 2)});
    rest.resize(rest.size() - missing);
    return concat({{0x01}, littleEndian(rest.size() + 2, 2), rest});
}

} // namespace xcapsim::card::qmi
