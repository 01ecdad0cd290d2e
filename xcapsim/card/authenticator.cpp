#include "card/authenticator.hpp"

#include "common/crypto.hpp"

#include <algorithm>

namespace xcapsim::card {
namespace {

constexpr std::uint8_t akaContext = 0x81;
constexpr std::uint8_t gbaContext = 0x84;
constexpr std::uint8_t bootstrapTag = 0xDD;
constexpr std::uint8_t deriveTag = 0xDE;
constexpr std::uint8_t successTag = 0xDB;
constexpr std::uint8_t resynchroniseTag = 0xDC;

/// TS 33.102 6.8.1.2, function c3.
Bytes gsmCipherKey(const AuthVector& vector) {
    const auto both = exclusiveOr(vector.ck, vector.ik);
    return exclusiveOr(slice(both, 0, 8), slice(both, 8, 8));
}

/// The length-value fields at the start of the data, as far as they are whole.
std::vector<Bytes> splitFields(const Bytes& data) {
    std::vector<Bytes> fields;
    for (std::size_t at = 0; at < data.size() && at + data[at] < data.size(); at += 1U + data[at]) {
        fields.push_back(slice(data, at + 1, data[at]));
    }
    return fields;
}

BootstrapRecord readBootstrapRecord(const File& parameters) {
    auto fields = splitFields(parameters.content);
    fields.resize(3);
    return {toText(fields[1]), toText(fields[2])};
}

} // namespace

Authenticator::Authenticator(const Subscriber& subscriber, const Switches& switches)
    : aka_(subscriber.aka()), isimImpi_(subscriber.impi), gbaUHash_(gbaUHash(switches.value("gba-u").value_or(""))) {
    accepted_.fill(switches.on("sqn-ahead") ? 0x7000'0000'0000 : 0);
}

void Authenticator::switchTo(const Subscriber& subscriber) {
    aka_ = subscriber.aka();
    isimImpi_ = subscriber.impi;
    accepted_ = {};
    bootstrapped_.clear();
}

bool Authenticator::acceptSqn(std::uint64_t sqn) {
    auto& highest = accepted_[sqn % accepted_.size()];
    if (sqn / accepted_.size() <= highest / accepted_.size()) {
        return false;
    }
    highest = sqn;
    return true;
}

std::optional<AuthVector> Authenticator::check(const Bytes& challenge, std::optional<Hash> gbaU) {
    require(challenge.size() == 34 && challenge[0] == 16 && challenge[17] == 16, Status::WrongLength);
    ++runs_;
    const auto opened = aka_.openChallenge(slice(challenge, 1, 16), slice(challenge, 18, 16), gbaU);
    require(opened.has_value(), Status::WrongMac);
    return acceptSqn(opened->sqn) ? std::optional(opened->vector) : std::nullopt;
}

Bytes Authenticator::askToResynchronise(const Bytes& challenge) const {
    return tlv(resynchroniseTag,
               aka_.makeAuts(slice(challenge, 1, 16), *std::max_element(accepted_.begin(), accepted_.end())));
}

Bytes Authenticator::authenticate(const Command& command, File& adf) {
    require(command.p1 == 0 && (command.p2 & 0xF8U) == 0x80, Status::WrongParameters);
    if (command.p2 == akaContext) {
        return runAka(command.data, adf);
    }
    File* parameters = adf.child(bootstrapFileId(adf.application));
    require(command.p2 == gbaContext && parameters != nullptr, Status::ContextNotSupported);
    require(!command.data.empty(), Status::WrongLength);
    const auto data = slice(command.data, 1, command.data.size() - 1);
    if (command.data[0] == bootstrapTag) {
        return bootstrap(data, adf.application, *parameters);
    }
    require(command.data[0] == deriveTag, Status::WrongData);
    return deriveKey(data, adf.application, *parameters);
}

Bytes Authenticator::runAka(const Bytes& challenge, const File& adf) {
    const auto vector = check(challenge, std::nullopt);
    if (!vector) {
        return askToResynchronise(challenge);
    }
    // Kc follows on the USIM, which has service 27.
    const auto kc = adf.application == Application::Usim ? lengthValue(gsmCipherKey(*vector)) : Bytes{};
    return concat({tlv(successTag, vector->res), lengthValue(vector->ck), lengthValue(vector->ik), kc});
}

// TS 33.220 5.3.2: CK and IK stay in the card. It stores RAND, and the terminal adds the rest.
Bytes Authenticator::bootstrap(const Bytes& challenge, Application application, File& parameters) {
    const auto vector = check(challenge, gbaUHash_);
    if (!vector) {
        return askToResynchronise(challenge);
    }
    bootstrapped_[application] = *vector;
    const auto size = parameters.content.size();
    parameters.content = lengthValue(vector->rand);
    parameters.content.resize(size, 0xFF);
    lastParameters_ = &parameters;
    return tlv(successTag, vector->res);
}

// TS 33.220 G.2: the USIM is told the IMPI, and the ISIM uses its own.
Bytes Authenticator::deriveKey(const Bytes& data, Application application, const File& parameters) {
    const bool usim = application == Application::Usim;
    const auto fields = splitFields(data);
    require(fields.size() == (usim ? 2U : 1U), Status::WrongLength);
    require(data.size() == fields.size() + fields[0].size() + (usim ? fields[1].size() : 0), Status::WrongLength);
    const auto record = readBootstrapRecord(parameters);
    require(bootstrapped_.contains(application) && !record.btid.empty() && !record.lifetime.empty(),
            Status::ConditionsNotSatisfied);
    ++derivations_;
    const auto& run = bootstrapped_[application];
    return tlv(successTag,
               deriveNafKey(concat({run.ck, run.ik}), run.rand, usim ? toText(fields[1]) : isimImpi_, fields[0]));
}

BootstrapRecord Authenticator::lastBootstrap() const {
    return lastParameters_ == nullptr ? BootstrapRecord{} : readBootstrapRecord(*lastParameters_);
}

} // namespace xcapsim::card
