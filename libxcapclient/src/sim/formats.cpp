#include "sim/formats.hpp"

#include "text/text.hpp"

#include <algorithm>
#include <array>

namespace xcapclient::sim {
namespace {

constexpr std::uint8_t tagSuccess = 0xDB;
constexpr std::uint8_t tagResynchronise = 0xDC;
constexpr std::uint8_t tagFcp = 0x62;

std::optional<ByteView> takeBytes(ByteView& rest, std::size_t count) {
    if (count > rest.size()) {
        return std::nullopt;
    }
    const auto taken = rest.first(count);
    rest = rest.subspan(count);
    return taken;
}

std::size_t bigEndian(ByteView bytes) {
    std::size_t value = 0;
    for (const auto byte : bytes) {
        value = value << 8U | byte;
    }
    return value;
}

/// A length byte, and that many bytes.
std::optional<ByteView> takeCounted(ByteView& rest) {
    const auto length = takeBytes(rest, 1);
    return length ? takeBytes(rest, length->front()) : std::nullopt;
}

struct Tlv {
    std::uint8_t tag; ///< its first byte
    ByteView value;
};

/// BER-TLV (ISO/IEC 7816-4 5.2.2).
std::optional<Tlv> takeTlv(ByteView& rest) {
    const auto tag = takeBytes(rest, 1);
    if (!tag || tag->front() == 0xFF || ((tag->front() & 0x1FU) == 0x1F && !takeBytes(rest, 1))) {
        return std::nullopt;
    }
    auto length = takeBytes(rest, 1);
    if (length && length->front() >= 0x80) {
        const std::size_t width = length->front() - 0x80U;
        length = width == 1 || width == 2 ? takeBytes(rest, width) : std::nullopt;
    }
    const auto value = length ? takeBytes(rest, bigEndian(*length)) : std::nullopt;
    return value ? std::optional(Tlv{tag->front(), *value}) : std::nullopt;
}

/// Empty where the tag is missing.
ByteView findTag(ByteView objects, std::uint8_t tag) {
    while (const auto object = takeTlv(objects)) {
        if (object->tag == tag) {
            return object->value;
        }
    }
    return {};
}

/// Low nibble first, as hex digits, without the padding.
std::string swappedDigits(ByteView bytes) {
    auto digits = toHex(bytes);
    for (std::size_t i = 0; i < digits.size(); i += 2) {
        std::swap(digits[i], digits[i + 1]);
    }
    digits.resize(digits.find_last_not_of('f') + 1);
    return digits;
}

bool isPadding(std::uint8_t byte) {
    return byte == 0xFF || byte == 0x00;
}

/// Nothing that ends or quotes a token in a header, and nothing that a terminal would act on.
bool isOneToken(std::string_view word) {
    return !word.empty() && word.find_first_of(" \"<>\\") == std::string_view::npos && text::printable(word) == word;
}

bool isDomainName(std::string_view name) {
    const auto labels = text::split(name, '.');
    return name.size() <= 253 && std::ranges::all_of(labels, [](std::string_view label) {
               return !label.empty() && label.size() <= 63 &&
                      text::lower(label).find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-_") ==
                          std::string::npos;
           });
}

} // namespace

ByteView parseApplicationName(ByteView fcp) {
    return findTag(findTag(fcp, tagFcp), 0x84);
}

FileLayout parseLayout(ByteView response) {
    FileLayout layout;
    if (response.size() >= 15 && response[0] == 0x00) {
        layout.size = bigEndian(response.subspan(2, 2));
        layout.recordLength = response[14];
        layout.recordCount = response[14] == 0 ? 0 : static_cast<unsigned>(layout.size / response[14]);
        return layout;
    }
    const auto fcp = findTag(response, tagFcp);
    if (const auto size = findTag(fcp, 0x80); size.size() <= 4) {
        layout.size = bigEndian(size);
    }
    if (const auto descriptor = findTag(fcp, 0x82); descriptor.size() >= 5) {
        layout.recordLength = descriptor[3];
        layout.recordCount = descriptor[4];
    }
    return layout;
}

std::optional<std::uint8_t> parsePinReference(ByteView fcp) {
    constexpr std::uint8_t universalPin = 0x11;
    auto objects = findTag(findTag(fcp, tagFcp), 0xC6);
    const auto enabled = findTag(objects, 0x90);
    std::optional<std::uint8_t> found;
    std::size_t index = 0;
    while (const auto object = takeTlv(objects)) {
        if (object->tag != 0x83 || object->value.size() != 1) {
            continue;
        }
        const auto reference = object->value.front();
        if (index / 8 < enabled.size() && (enabled[index / 8] & (0x80U >> index % 8)) != 0) {
            if (reference >= 0x01 && reference <= 0x08) {
                return reference;
            }
            if (reference == universalPin) { // it stands in only for an application PIN that is off
                found = reference;
            }
        }
        ++index;
    }
    return found;
}

std::optional<Bytes> parseDirectoryRecord(ByteView record) {
    const auto aid = findTag(findTag(record, 0x61), 0x4F);
    return aid.empty() || aid.size() > 16 ? std::nullopt : std::optional(Bytes(aid.begin(), aid.end()));
}

std::optional<std::string> parseImsi(ByteView file) {
    const auto digits = swappedDigits(takeCounted(file).value_or(ByteView()));
    // The first nibble holds the parity and the kind of identity.
    if (digits.size() < 7 || digits.size() > 16 || !text::isDigits(digits.substr(1))) {
        return std::nullopt;
    }
    return digits.substr(1);
}

std::optional<unsigned> parseMncLength(ByteView file) {
    const unsigned length = file.size() < 4 ? 0 : file[3] & 0x0FU;
    return length == 2 || length == 3 ? std::optional(length) : std::nullopt;
}

std::optional<unsigned> usualMncLength(std::string_view imsi) {
    // ITU-T E.212: three digits are used in the Americas and in part of India.
    const auto mcc = text::parseUnsigned(imsi.substr(0, 3)).value_or(0);
    if (mcc == 302 || (mcc >= 310 && mcc <= 316)) {
        return 3;
    }
    return mcc / 100 == 3 || mcc / 100 == 7 || mcc == 405 ? std::nullopt : std::optional(2U);
}

bool hasService(ByteView table, unsigned service) {
    const auto bit = service - 1;
    return bit / 8 < table.size() && (table[bit / 8] & (1U << bit % 8)) != 0;
}

bool hasExtension(ByteView record) {
    return record.size() >= 14 && !isPadding(record.back());
}

std::optional<std::string> parseDiallingNumber(ByteView record, std::span<const Bytes> extensions) {
    constexpr std::uint8_t additionalData = 0x02; // the other type is a subaddress (TS 31.102 4.4.2.4)
    if (record.size() < 14) {
        return std::nullopt;
    }
    auto tail = record.last(14).first(12);
    const auto number = takeCounted(tail).value_or(ByteView());
    if (number.empty()) {
        return std::nullopt;
    }
    auto digits = swappedDigits(number.subspan(1));
    std::size_t next = record.back();
    for (auto left = extensions.size(); left > 0 && next >= 1 && next <= extensions.size(); --left) {
        const ByteView extension = extensions[next - 1];
        if (extension.size() < 13) {
            break;
        }
        if (auto data = extension.subspan(1, 11); extension.front() == additionalData) {
            digits += swappedDigits(takeCounted(data).value_or(ByteView()));
        }
        next = extension[12];
    }
    digits = digits.substr(0, digits.find('c')); // what follows a pause is sent as tones
    std::ranges::replace(digits, 'a', '*');
    std::ranges::replace(digits, 'b', '#');
    if (digits.empty() || digits.find_first_of("def") != std::string::npos) {
        return std::nullopt;
    }
    return ((number.front() & 0x70U) == 0x10 ? "+" : "") + digits;
}

std::optional<std::string> parseMsisdn(ByteView record, std::span<const Bytes> extensions) {
    const auto number = parseDiallingNumber(record, extensions);
    return number && number->find_first_of("*#") == std::string::npos ? number : std::nullopt;
}

std::optional<std::string> parseText(ByteView file) {
    if (std::ranges::all_of(file, isPadding) ||
        (file.front() == 0x80 && std::ranges::all_of(file.subspan(1), isPadding))) {
        return "";
    }
    const auto object = takeTlv(file);
    if (!object || object->tag != 0x80) {
        return std::nullopt;
    }
    auto value = object->value;
    while (!value.empty() && isPadding(value.back())) {
        value = value.first(value.size() - 1);
    }
    return std::string(asText(value));
}

bool isPrivateIdentity(std::string_view text) {
    const auto parts = text::split(text, '@');
    return parts.size() == 2 && isOneToken(parts[0]) && isDomainName(parts[1]);
}

bool isPublicIdentity(std::string_view text) {
    constexpr std::array<std::string_view, 3> schemes{"sip:", "sips:", "tel:"};
    return isOneToken(text) && std::ranges::any_of(schemes, [text](std::string_view scheme) {
               return text.size() > scheme.size() && text::startsWithIgnoringCase(text, scheme);
           });
}

std::optional<Answer> parseAnswer(ByteView data, SecurityContext security) {
    const auto tag = takeBytes(data, 1);
    const auto first = takeCounted(data).value_or(ByteView());
    if (tag && tag->front() == tagResynchronise && first.size() == 14) {
        return Answer{.outcome = Answer::Outcome::Resynchronise, .auts = {first.begin(), first.end()}};
    }
    if (!tag || tag->front() != tagSuccess || first.size() < 4 || first.size() > 16) {
        return std::nullopt;
    }
    Answer answer{.res = Secret(asText(first))};
    if (security == SecurityContext::Aka) {
        for (auto* key : {&answer.ck, &answer.ik}) {
            *key = Secret(asText(takeCounted(data).value_or(ByteView())));
            if (key->reveal().size() != 16) {
                return std::nullopt;
            }
        }
    }
    return answer;
}

std::optional<Secret> parseNafKey(ByteView data) {
    const auto tag = takeBytes(data, 1);
    const auto key = takeCounted(data).value_or(ByteView());
    return tag && tag->front() == tagSuccess && key.size() == 32 ? std::optional(Secret(asText(key))) : std::nullopt;
}

} // namespace xcapclient::sim
