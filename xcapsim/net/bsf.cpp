#include "net/bsf.hpp"

#include "common/crypto.hpp"

#include <fmt/core.h>

#include <array>
#include <ctime>

namespace xcapsim {
namespace {

/// TS 33.102 C.3.2: the low five bits of SQN are an index, and the rest counts.
constexpr std::uint64_t sqnStep = 32;
constexpr std::uint64_t defaultKeyLifetime = 3600;

/// TS 33.102 C.3.3: a count taken from the clock is above what a card has seen from an earlier run of this program.
std::uint64_t sqnFromClock(BsfSources::Time now) {
    const auto elapsed = std::chrono::duration_cast<std::chrono::milliseconds>(now.time_since_epoch());
    return static_cast<std::uint64_t>(elapsed.count()) * sqnStep;
}

std::string formatUtc(BsfSources::Time time, const char* format) {
    const auto seconds = std::chrono::system_clock::to_time_t(time);
    std::tm parts{};
    gmtime_r(&seconds, &parts);
    std::array<char, 64> text{};
    return {text.data(), std::strftime(text.data(), text.size(), format, &parts)};
}

} // namespace

AuthVector BsfSources::randomVector(const Aka& aka, std::uint64_t sqn) {
    return aka.makeVector(randomBytes(16), sqn);
}

Bsf::Bsf(Subscriber subscriber, Switches& switches, BsfSources sources)
    : subscriber_(std::move(subscriber)), switches_(switches), sources_(std::move(sources)),
      sqn_(sqnFromClock(sources_.now())) {}

Response Bsf::handle(const Request& request) {
    try {
        return answer(request);
    } catch (const Refusal& refusal) {
        return refusal.response();
    }
}

std::optional<Bytes> Bsf::nafKey(const std::string& btid, const Bytes& nafId) {
    const auto* session = sessions_.find(btid);
    if (session == nullptr || sources_.now() >= session->expiry) {
        return std::nullopt;
    }
    return deriveNafKey(session->ks, session->rand, session->impi, nafId);
}

/// TS 24.109 4.2.
Response Bsf::answer(const Request& request) {
    if (request.method != "GET") {
        auto response = plainResponse(405, "bootstrapping uses GET");
        response.headers.add("Allow", "GET");
        return response;
    }
    const auto credentials = DigestCredentials::of(request);
    if (!credentials) {
        throw Refusal(400, "a request to the BSF names the user in an Authorization header of HTTP Digest");
    }
    credentials->requireComplete(request);
    const auto* pending = challenges_.find(credentials->get("nonce"));
    if (pending == nullptr) {
        return challenge(request, credentials->get("username"));
    }

    // RFC 3310 5.3: a vector serves once.
    const auto asked = *pending;
    challenges_.erase(credentials->get("nonce"));
    if (credentials->get("username") != asked.username || credentials->get("realm") != asked.realm ||
        credentials->get("opaque") != asked.opaque || credentials->get("qop") != "auth-int" ||
        !sameIgnoringCase(credentials->algorithm(), "AKAv1-MD5")) {
        throw Refusal(400, "username, realm, opaque, qop and algorithm must be those of the challenge");
    }
    if (credentials->has("auts")) {
        resynchronise(request, *credentials, asked);
        return challenge(request, asked.username);
    }
    return confirm(request, *credentials, asked);
}

std::string Bsf::identify(const std::string& username) {
    if (username != subscriber_.impi && username != subscriber_.imsiImpi()) {
        throw Refusal(403, "there is no subscriber with this private identity");
    }
    return username;
}

/// RFC 3310 3.2.
Response Bsf::challenge(const Request& request, const std::string& username) {
    Challenge asked{username, identify(username), request.hostName(), toHex(randomBytes(8)), {}};
    sqn_ += sqnStep;
    asked.vector = sources_.vector(subscriber_.aka(), sqn_);
    const auto nonce = toBase64(concat({asked.vector.rand, asked.vector.autn}));

    Response response{.status = 401};
    response.headers.add("WWW-Authenticate",
                         fmt::format(R"(Digest realm={}, nonce="{}", algorithm=AKAv1-MD5, qop="auth-int", opaque="{}")",
                                     quotedString(asked.realm), nonce, asked.opaque));
    challenges_.add(nonce, std::move(asked));
    return response;
}

/// RFC 3310 3.4 and TS 33.102 6.3.5.
void Bsf::resynchronise(const Request& request, const DigestCredentials& credentials, const Challenge& asked) {
    if (!credentials.proves("", request)) {
        throw Refusal(403, "with auts, the response is computed with an empty password");
    }
    const auto auts = parseBase64(credentials.get("auts"));
    const auto cardSqn = auts ? subscriber_.aka().openAuts(asked.vector.rand, *auts) : std::nullopt;
    if (!cardSqn) {
        throw Refusal(403, "auts does not verify");
    }
    sqn_ = *cardSqn;
}

/// TS 33.220 4.5.2, steps 6 to 8.
Response Bsf::confirm(const Request& request, const DigestCredentials& credentials, const Challenge& asked) {
    const auto password = toText(asked.vector.res);
    if (!credentials.proves(password, request)) {
        throw Refusal(403, "the response was not computed from the expected RES");
    }
    const auto now = sources_.now();
    const auto lifetime = switches_.number("key-lifetime", 1).value_or(defaultKeyLifetime);
    const auto expiry = now + std::chrono::seconds(lifetime);
    const auto btid = toBase64(asked.vector.rand) + '@' + asked.realm;
    sessions_.add(btid, {asked.impi, asked.vector.rand, concat({asked.vector.ck, asked.vector.ik}), expiry});

    Response response;
    response.body = fmt::format(
        R"(<BootstrappingInfo xmlns="uri:3gpp-gba"><btid>{}</btid><lifetime>{}</lifetime></BootstrappingInfo>)", btid,
        formatUtc(expiry, "%Y-%m-%dT%H:%M:%SZ"));
    response.headers.add("Content-Type", "application/vnd.3gpp.bsf+xml");
    response.headers.add("Date", formatUtc(now, "%a, %d %b %Y %H:%M:%S GMT"));
    response.headers.add("Authentication-Info", credentials.authenticationInfo(password, response.body));
    return response;
}

} // namespace xcapsim
