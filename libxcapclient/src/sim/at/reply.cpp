#include "sim/at/reply.hpp"

#include "text/text.hpp"

#include <algorithm>
#include <array>
#include <fmt/format.h>

namespace xcapclient::sim::at {
namespace {

struct Wording {
    std::string_view text;
    Result result;
    std::string_view number = text; ///< what a modem that numbers its errors says instead
};

constexpr std::array<Wording, 8> equipmentErrors{{
    {"SIM not inserted", Result::NoCard, "10"},
    {"SIM PIN required", Result::PinNeeded, "11"},
    {"SIM PUK required", Result::PukNeeded, "12"},
    {"SIM failure", Result::CardFailure, "13"},
    {"SIM busy", Result::CardBusy, "14"},
    {"SIM wrong", Result::CardFailure, "15"},
    {"memory full", Result::MemoryFull, "20"},
    {"SIM removed", Result::NoCard},
}};

constexpr std::array<Wording, 6> cardStates{{
    {"SIM PIN", Result::PinNeeded},
    {"SIM PUK", Result::PukNeeded},
    {"NOT INSERTED", Result::NoCard},
    {"SIM REMOVED", Result::NoCard},
    {"NOT READY", Result::CardBusy},
    {"BUSY", Result::CardBusy},
}};

Result lookUp(std::span<const Wording> wordings, std::string_view said, Result otherwise) {
    const auto found = std::ranges::find_if(wordings, [said](const Wording& one) {
        return said == one.number || text::equalsIgnoringCase(one.text, said);
    });
    return found == wordings.end() ? otherwise : found->result;
}

std::optional<std::string_view> afterName(std::string_view line, std::string_view name) {
    if (!text::startsWithIgnoringCase(line, name)) {
        return std::nullopt;
    }
    const auto rest = text::trim(line.substr(name.size()));
    return rest.starts_with(':') ? std::optional(text::trim(rest.substr(1))) : std::nullopt;
}

std::string_view unquoted(std::string_view field) {
    field = text::trim(field);
    return field.size() >= 2 && field.starts_with('"') && field.ends_with('"') ? field.substr(1, field.size() - 2)
                                                                               : field;
}

bool isSessionId(std::string_view word) {
    return !word.empty() && word.size() <= 20 &&
           word.find_first_not_of("0123456789abcdefABCDEF") == std::string_view::npos;
}

} // namespace

std::optional<std::string_view> Reply::value(std::string_view name) const {
    std::optional<std::string_view> last;
    for (const auto& line : lines) {
        if (const auto found = afterName(line.reveal(), name)) {
            last = found;
        }
    }
    return last;
}

std::optional<Result> parseResult(std::string_view line) {
    if (line == "OK") {
        return Result::Ok;
    }
    if (const auto cause = afterName(line, "+CME ERROR")) {
        return lookUp(equipmentErrors, unquoted(*cause), Result::Error);
    }
    // NO CARRIER and its like end only a dialling command; here they are unsolicited.
    if (line == "ERROR" || line == "COMMAND NOT SUPPORT" || afterName(line, "+CMS ERROR")) {
        return Result::Error;
    }
    return std::nullopt;
}

std::optional<Bytes> parseApdu(const Reply& reply, std::string_view name) {
    const auto fields = text::split(reply.value(name).value_or(""), ',');
    if (fields.size() != 2) {
        return std::nullopt;
    }
    const auto length = text::parseUnsigned(text::trim(fields[0]));
    auto apdu = fromHex(unquoted(fields[1]));
    // The length counts characters; some modems count bytes. Anything else shows that part of the line was lost.
    if (!apdu || !length || apdu->size() < 2 || (*length != apdu->size() * 2 && *length != apdu->size())) {
        return std::nullopt;
    }
    return apdu;
}

std::optional<Bytes> parseRestricted(const Reply& reply) {
    const auto fields = text::split(reply.value("+CRSM").value_or(""), ',');
    auto apdu = fromHex(fields.size() > 2 ? unquoted(fields[2]) : "");
    if (fields.size() < 2 || !apdu) {
        return std::nullopt;
    }
    for (const auto field : {fields[0], fields[1]}) {
        const auto byte = text::parseUnsigned(text::trim(field));
        if (!byte || *byte > 0xFF) {
            return std::nullopt;
        }
        apdu->push_back(static_cast<std::uint8_t>(*byte));
    }
    return apdu;
}

std::optional<std::string> parseSessionId(const Reply& reply) {
    if (const auto named = reply.value("+CCHO")) {
        return isSessionId(unquoted(*named)) ? std::optional(std::string(unquoted(*named))) : std::nullopt;
    }
    std::optional<std::string> last;
    for (const auto& line : reply.lines) {
        if (isSessionId(line.reveal())) {
            last = line.reveal();
        }
    }
    return last;
}

std::optional<unsigned> parsePinAttempts(const Reply& reply) {
    for (const auto& line : reply.lines) {
        const auto fields = text::split(afterName(line.reveal(), "+CPINR").value_or(""), ',');
        if (fields.size() >= 2 && unquoted(fields[0]) == "SIM PIN") {
            return text::parseUnsigned(text::trim(fields[1]));
        }
    }
    return std::nullopt;
}

Result parseCardState(const Reply& reply) {
    if (!reply.ok()) {
        return reply.result;
    }
    // PIN2 and the locks of the phone itself do not keep us from the card.
    const auto state = reply.value("+CPIN");
    return state ? lookUp(cardStates, unquoted(*state), Result::Ok) : Result::Error;
}

std::string masked(std::string_view line) {
    if (parseResult(line) || afterName(line, "+CPIN") || afterName(line, "+CPINR") || afterName(line, "+CCHO")) {
        return text::excerpt(line);
    }
    // Anything else may be part of an APDU or of an echo, or a caller's number.
    const auto name = line.substr(0, line.find_first_of(":="));
    if (name.size() < line.size() && name.size() <= 12 && name.find_first_of("0123456789") == std::string_view::npos) {
        return fmt::format("{} {}", line.substr(0, name.size() + 1), Secret::mask);
    }
    return fmt::format("({} characters)", line.size());
}

} // namespace xcapclient::sim::at
