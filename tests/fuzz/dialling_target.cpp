#include "sim/formats.hpp"
#include "simservs/number.hpp"
#include "targets.hpp"
#include "text/text.hpp"
#include "xml/xml.hpp"

#include <xcapclient/client.hpp>

namespace xcapclient::fuzz {
namespace {

/// On the cards of countries whose numbers are read in different ways, and of a test network.
void readAsOwnNumber(std::string_view stored) {
    for (const auto* imsi : {"001010", "216010", "222010", "250010", "262010", "310260", "340010", "628010"}) {
        sim::Identity card{.imsi = imsi};
        sim::addOwnNumber(card, stored);
        for (const auto& number : card.msisdns) {
            require(number.starts_with('+') && text::isDigits(number.substr(1)) && number.size() <= 16,
                    "a card's own number is one of E.164");
        }
    }
}

} // namespace

/// The first line is what a user typed, and the rest what a server stored.
bool numbers(std::string_view input) {
    using namespace simservs;
    const auto end = std::min(input.find('\n'), input.size());
    const std::string typed(input.substr(0, end));
    const std::string stored(input.substr(std::min(end + 1, input.size())));
    dialledNumber(stored);
    numberStyle(stored);
    sipHost(stored);
    require(isRespelling(stored, stored), "a URI means what it means");
    require(isRespelling(typed, stored) == isRespelling(stored, typed), "respelling goes both ways");
    require(keepsNumber(stored, stored), "a URI keeps its own number");
    keepsNumber(typed, stored);
    readAsOwnNumber(typed);
    accepts({ErrorCode::InvalidArgs}, [&] { Address::parseTarget(typed); });
    accepts({ErrorCode::InvalidArgs}, [&] { Address::parseHeld(stored, "identity"); });

    std::optional<Address> address;
    if (!accepts({ErrorCode::InvalidArgs}, [&] { address = Address::parse(typed, "target"); })) {
        return false;
    }
    const auto tel = address->uri(NumberStyle::Tel, "ims.example");
    const auto sip = address->uri(NumberStyle::Sip, "ims.example");
    require(xml::isCharacterData(tel) && tel.find_first_of(" \t\r\n") == std::string::npos, "a target fits into XML");
    require(partyKey(tel) == partyKey(sip), "both styles name the same party");
    require(!address->isNumber() || (dialledNumber(tel) && dialledNumber(tel) == dialledNumber(sip)),
            "a number can be shown again");
    return true;
}

bool mmiCodes(std::string_view input) {
    return accepts({ErrorCode::InvalidArgs, ErrorCode::NotSupported}, [input] {
        const bool asks = validateMmi(input, {}) == Action::Query;
        require(asks || !input.starts_with("*#"), "an interrogation changes nothing");
    });
}

} // namespace xcapclient::fuzz
