#include "gba/names.hpp"
#include "http/message.hpp"
#include "sim/formats.hpp"
#include "sim/subscriber.hpp"
#include "targets.hpp"
#include "text/text.hpp"

#include <list>
#include <map>

namespace xcapclient::fuzz {
namespace {

/// Each piece follows its length. Each gets an allocation of its own, so that reading past its end is seen.
std::vector<Bytes> cardPieces(ByteView input) {
    std::vector<Bytes> pieces;
    while (!input.empty()) {
        const auto piece = input.subspan(1, std::min<std::size_t>(input.front(), input.size() - 1));
        pieces.emplace_back(piece.begin(), piece.end());
        input = input.subspan(1 + piece.size());
    }
    return pieces;
}

void parseAsEveryFile(ByteView file) {
    sim::parseLayout(file);
    sim::parsePinReference(file);
    sim::parseDirectoryRecord(file);
    sim::parseNafKey(file);
    sim::hasService(file, 68);
    require(sim::channelNumber(file).value_or(1) - 1 < 19, "a logical channel is 1 to 19");
    require(sim::parseMncLength(file).value_or(2) / 2 == 1, "an MNC has 2 or 3 digits");
    if (const auto imsi = sim::parseImsi(file)) {
        require(text::isDigits(*imsi) && imsi->size() <= 15, "an IMSI is up to 15 digits");
        sim::usualMncLength(*imsi);
    }
    if (const auto number = sim::parseMsisdn(file, std::vector<Bytes>{Bytes(file.begin(), file.end())})) {
        require(text::isDigits(number->substr(number->starts_with('+') ? 1 : 0)), "an MSISDN is digits");
    }
    if (const auto identity = sim::parseText(file)) {
        require(http::isFieldValue(*identity) ||
                    !(sim::isPrivateIdentity(*identity) || sim::isPublicIdentity(*identity)),
                "an identity fits into a header");
    }
    sim::parseAnswer(file, sim::SecurityContext::GbaBootstrap);
    if (const auto answer = sim::parseAnswer(file, sim::SecurityContext::Aka)) {
        const bool hasKeys = answer->ck.reveal().size() == 16 && answer->ik.reveal().size() == 16;
        require(answer->outcome != sim::Answer::Outcome::Accepted || hasKeys, "CK and IK have 16 bytes");
    }
}

/// A card whose answers are pieces that start with a key: the application, the low byte of the selected file's id,
/// and the instruction. Answers with one key are given in order, and the last is repeated.
class ScriptedCard {
public:
    static constexpr std::size_t keySize = 3;

    ScriptedCard(const std::vector<Bytes>& pieces, sim::Application application) {
        for (const auto& piece : pieces) {
            if (piece.size() >= keySize && piece[0] == static_cast<std::uint8_t>(application)) {
                answers_[{piece[1], piece[2]}].emplace_back(piece.begin() + keySize, piece.end());
            }
        }
    }

    Bytes operator()(ByteView apdu, const Context& /*context*/) {
        if (sim::Instruction{apdu[1]} == sim::Instruction::Select && apdu.size() > 6) {
            file_ = apdu[6];
        }
        auto& queue = answers_[{file_, apdu[1]}];
        auto answer = queue.empty() ? Bytes{0x6A, 0x82} : queue.front();
        if (queue.size() > 1) {
            queue.pop_front();
        }
        return answer;
    }

private:
    std::map<std::pair<std::uint8_t, std::uint8_t>, std::list<Bytes>> answers_;
    std::uint8_t file_ = 0;
};

void readAsCard(const std::vector<Bytes>& pieces) {
    const auto read = [&pieces](sim::Application application) {
        const Context context(Context::Duration::zero());
        sim::ApduSession session(ScriptedCard(pieces, application), "card", context);
        auto shortIds = sim::ShortIds::Untried;
        sim::Files files(session, &shortIds);
        auto content = sim::readApplication(application, files);
        sim::readNumbers(application, files, content);
        return content;
    };
    sim::CardFiles card;
    card.usim = read(sim::Application::Usim);
    card.isim = read(sim::Application::Isim);

    const auto identity = sim::identify(card, {}, "card");
    require(http::isFieldValue(gba::privateIdentity(identity)), "the IMPI fits into a header");
    for (const auto& uri : gba::publicIdentities(identity)) {
        require(http::isFieldValue(uri), "an IMPU fits into a header");
    }
    for (const auto derive : {gba::homeDomain, gba::bsfHost, gba::xcapHost}) {
        require(http::isHostName(derive(identity)), "a derived name is a host name");
    }
}

} // namespace

bool cardFiles(std::string_view input) {
    const auto pieces = cardPieces(asBytes(input));
    for (const auto& piece : pieces) {
        parseAsEveryFile(piece);
    }
    return accepts({ErrorCode::SimError}, [&pieces] { readAsCard(pieces); });
}

} // namespace xcapclient::fuzz
