#include "net/bsf.hpp"

#include "common/crypto.hpp"
#include "net/clock.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace xcapsim {
namespace {

/// TS 33.102 C.3.2: the low five bits of SQN are an index, and the rest is a counter.
constexpr std::uint64_t sqnStep = 32;
constexpr std::uint64_t defaultKeyLifetime = 3600;
constexpr std::uint64_t secondsInYear = std::uint64_t{365} * 24 * 3600;
constexpr std::string_view tmpiDomain = "@tmpi.bsf.3gppnetwork.org";

/// TS 33.102 C.3.3: a count taken from the clock is above what a card has seen from an earlier run of this program.
std::uint64_t sqnFromClock(BsfSources::Time now) {
    const auto elapsed = std::chrono::duration_cast<std::chrono::milliseconds>(now.time_since_epoch());
    return static_cast<std::uint64_t>(elapsed.count()) * sqnStep;
}

/// Seconds, kept within what a time_point can hold.
std::chrono::seconds boundedSeconds(std::uint64_t count) {
    return std::chrono::seconds(std::min(count, 50 * secondsInYear));
}

/// TS 33.220 B.4.
std::string deriveTmpi(const Bytes& ks, const Bytes& rand, const std::string& impi, const std::string& bsfName) {
    const auto key = deriveNafKey(ks, rand, impi, concat({toBytes(bsfName), hex("0100000100")}));
    return toBase64(slice(key, 0, 24)) + std::string(tmpiDomain);
}

} // namespace

AuthVector BsfSources::randomVector(const Aka& aka, std::uint64_t sqn) {
    return aka.makeVector(randomBytes(16), sqn);
}

Bsf::Bsf(Hss& hss, Switches& switches, BsfSources sources)
    : hss_(hss), switches_(switches), sources_(std::move(sources)), firstSqn_(sqnFromClock(sources_.now())) {}

Response Bsf::handle(const Request& request) {
    Response response;
    try {
        response = answer(request);
    } catch (const HttpError& refusal) {
        response = refusal.response();
    }
    response.headers.add("Date", httpDate(now()));
    response.headers.add("Server", offersTmpi() ? "xcapsim 3gpp-gba-tmpi" : "xcapsim");
    return response;
}

std::optional<Bytes> Bsf::nafKey(const std::string& btid, const Bytes& nafId) {
    const auto* session = sessions_.find(btid);
    if (session == nullptr || now() >= session->expiry) {
        return std::nullopt;
    }
    return deriveNafKey(session->ks, session->rand, session->impi, nafId);
}

const Subscriber* Bsf::holderOf(const std::string& btid) {
    const auto* session = sessions_.find(btid);
    return session != nullptr ? hss_.withImpi(session->impi) : nullptr;
}

/// TS 24.109 4.2.
Response Bsf::answer(const Request& request) {
    if (const auto status = switches_.number("bsf-status", 500)) {
        throw HttpError(validStatus(*status), "the fault bsf-status is on").asProtocolError(false);
    }
    if (request.method != "GET") {
        return plainResponse(405, "bootstrapping uses GET");
    }
    const auto credentials = DigestCredentials::of(request);
    if (!credentials) {
        throw HttpError(400, "a request to the BSF names the user in an Authorization header of HTTP Digest");
    }
    credentials->requireComplete(request);
    const auto* pending = challenges_.find(credentials->get("nonce"));
    if (pending == nullptr) {
        return challenge(request, credentials->get("username"), CardSqn::Unknown);
    }

    // RFC 3310 5.3: an authentication vector is used only once.
    const auto asked = *pending;
    challenges_.erase(credentials->get("nonce"));
    requireChallengeEchoed(request, *credentials, asked);
    if (credentials->has("auts")) {
        resynchronise(request, *credentials, asked);
        return challenge(request, asked.username, CardSqn::Learnt);
    }
    return confirm(request, *credentials, asked);
}

std::string Bsf::identify(const std::string& username) {
    if (username.ends_with(tmpiDomain)) {
        const auto* impi = offersTmpi() ? impis_.find(username) : nullptr;
        const auto forgotten = switches_.number("forget-tmpi", 404);
        if (impi == nullptr || forgotten) {
            throw HttpError(validStatus(forgotten.value_or(404)), "the TMPI is unknown");
        }
        return *impi;
    }
    if (hss_.withImpi(username) == nullptr) {
        throw HttpError(403, "there is no subscriber with this private identity");
    }
    return username;
}

/// RFC 3310 3.2.
Response Bsf::challenge(const Request& request, const std::string& username, CardSqn cardSqn) {
    const auto realm = switches_.on("bsf-realm") ? "realm.example.net" : request.hostName();
    const auto impi = identify(username);
    Challenge asked{username, impi, realm, toHex(randomBytes(8)), nextVector(*hss_.withImpi(impi), cardSqn)};
    const auto serverData = switches_.on("nonce-data") ? randomBytes(9) : Bytes();
    const auto nonce = toBase64(concat({asked.vector.rand, asked.vector.autn, serverData}));

    Response response{.status = 401};
    response.headers.add("WWW-Authenticate",
                         fmt::format(R"(Digest realm={}, nonce="{}", algorithm=AKAv1-MD5, qop="auth-int", opaque="{}")",
                                     quotedString(asked.realm), nonce, asked.opaque));
    if (switches_.on("cookies")) {
        response.headers.add("Set-Cookie", fmt::format("run={}; Path=/; HttpOnly", asked.opaque));
        response.headers.add("Set-Cookie", "node=1; Expires=Fri, 01 Jan 2100 00:00:00 GMT");
    }
    challenges_.add(nonce, std::move(asked));
    return response;
}

AuthVector Bsf::nextVector(const Subscriber& subscriber, CardSqn cardSqn) {
    // Kept before it is sent, so that no crash lets it be used twice.
    const auto sqn = (hss_.state(subscriber).sqn.value_or(firstSqn_) + sqnStep) % sqnLimit;
    hss_.keepSqn(subscriber, sqn);
    const bool stale = switches_.on("endless-resync") || (switches_.on("stale-sqn") && cardSqn == CardSqn::Unknown);
    AuthVector vector;
    do {
        vector = sources_.vector(subscriber.aka(), stale ? 0 : sqn);
    } while (switches_.on("res-zero") && vector.res.front() != 0);
    if (const auto hashName = switches_.value("gba-u")) {
        vector = toggleGbaU(std::move(vector), gbaUHash(*hashName));
    }
    if (switches_.on("wrong-mac")) {
        vector.autn.back() ^= 1U;
    }
    return vector;
}

void Bsf::requireChallengeEchoed(const Request& request, const DigestCredentials& credentials,
                                 const Challenge& asked) const {
    if (credentials.get("username") != asked.username || credentials.get("realm") != asked.realm ||
        credentials.get("opaque") != asked.opaque || credentials.get("qop") != "auth-int" ||
        !sameIgnoringCase(credentials.algorithm(), "AKAv1-MD5")) {
        throw HttpError(400, "username, realm, opaque, qop and algorithm must be those of the challenge");
    }
    if (switches_.on("cookies")) {
        std::vector<std::string> cookies;
        for (const auto& cookie : splitAt(request.headers.find("Cookie").value_or(""), ';')) {
            cookies.emplace_back(trim(cookie));
        }
        std::ranges::sort(cookies);
        if (cookies != std::vector<std::string>{"node=1", "run=" + asked.opaque}) {
            throw HttpError(403, "the cookies are not those of the challenge");
        }
    }
}

/// RFC 3310 3.4 and TS 33.102 6.3.5.
void Bsf::resynchronise(const Request& request, const DigestCredentials& credentials, const Challenge& asked) {
    if (!credentials.proves("", request)) {
        throw HttpError(403, "with auts, the response is computed with an empty password");
    }
    const auto auts = parseBase64(credentials.get("auts"));
    const auto& subscriber = *hss_.withImpi(asked.impi);
    const auto cardSqn = auts ? subscriber.aka().openAuts(asked.vector.rand, *auts) : std::nullopt;
    if (!cardSqn) {
        throw HttpError(403, "auts does not verify");
    }
    hss_.keepSqn(subscriber, *cardSqn);
}

/// TS 33.220 4.5.2, steps 6 to 8.
Response Bsf::confirm(const Request& request, const DigestCredentials& credentials, const Challenge& asked) {
    const auto password = toText(asked.vector.res);
    if (!credentials.proves(password, request)) {
        throw HttpError(403, "the response was not computed from the expected RES");
    }
    const auto expiry = now() + boundedSeconds(switches_.number("key-lifetime", 1).value_or(defaultKeyLifetime));
    const auto btid = toBase64(asked.vector.rand) + '@' + request.hostName();
    const auto ks = concat({asked.vector.ck, asked.vector.ik});
    sessions_.add(btid, {asked.impi, asked.vector.rand, ks, expiry});
    impis_.erase(asked.username);
    impis_.add(deriveTmpi(ks, asked.vector.rand, asked.impi, request.hostName()), asked.impi);

    Response response{.body = bootstrappingInfo(btid, expiry)};
    response.headers.add("Content-Type", "application/vnd.3gpp.bsf+xml");
    if (!switches_.on("no-rspauth")) {
        const auto key = switches_.on("wrong-rspauth") ? password + '?' : password;
        response.headers.add("Authentication-Info", credentials.authenticationInfo(key, response.body));
    }
    return response;
}

/// TS 24.109 annex C.
std::string Bsf::bootstrappingInfo(const std::string& btid, BsfSources::Time expiry) const {
    if (!switches_.on("bsf-verbose")) {
        return fmt::format(
            R"(<BootstrappingInfo xmlns="uri:3gpp-gba"><btid>{}</btid><lifetime>{}</lifetime></BootstrappingInfo>)",
            btid, formatUtc(expiry, "%FT%TZ"));
    }
    return fmt::format(R"(<?xml version="1.0" encoding="UTF-8"?>
<gba:BootstrappingInfo xmlns:gba="uri:3gpp-gba">
  <gba:btid>{}</gba:btid>
  <gba:lifetime>{}</gba:lifetime>
  <gba:Extension><gba:currenttime>{}</gba:currenttime></gba:Extension>
</gba:BootstrappingInfo>
)",
                       btid, formatUtc(expiry - std::chrono::minutes(210), "%FT%T.000-03:30"),
                       formatUtc(now(), "%FT%TZ"));
}

bool Bsf::offersTmpi() const {
    return switches_.on("tmpi") || switches_.on("forget-tmpi");
}

BsfSources::Time Bsf::now() const {
    return sources_.now() + clockOffset(switches_) +
           boundedSeconds(switches_.number("bsf-clock-ahead", secondsInYear).value_or(0)) -
           boundedSeconds(switches_.number("bsf-clock-behind", secondsInYear).value_or(0));
}

} // namespace xcapsim
