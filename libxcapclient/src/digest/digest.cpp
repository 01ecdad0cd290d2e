#include "digest/digest.hpp"

#include "base/bytes.hpp"
#include "text/quoted_string.hpp"
#include "text/text.hpp"

#include <array>
#include <fmt/format.h>
#include <memory>
#include <openssl/crypto.h>
#include <openssl/evp.h>
#include <xcapclient/error.hpp>

namespace xcapclient::digest {
namespace {

/// H of the parts with colons between them, in hex. They are never joined in memory, since one may be a password.
std::string hashOf(Hash hash, std::initializer_list<std::string_view> parts) {
    const std::array functions{EVP_md5(), EVP_sha256(), EVP_sha512_256()}; // in the order of Hash
    const auto* function = functions.at(static_cast<std::size_t>(hash));
    const std::unique_ptr<EVP_MD_CTX, decltype(&EVP_MD_CTX_free)> state(EVP_MD_CTX_new(), EVP_MD_CTX_free);
    bool good = state && EVP_DigestInit_ex(state.get(), function, nullptr) == 1;
    std::string_view separator;
    for (const auto part : parts) {
        good = good && EVP_DigestUpdate(state.get(), separator.data(), separator.size()) == 1 &&
               EVP_DigestUpdate(state.get(), part.data(), part.size()) == 1;
        separator = ":";
    }
    std::array<std::uint8_t, EVP_MAX_MD_SIZE> value{};
    unsigned size = 0;
    if (!good || EVP_DigestFinal_ex(state.get(), value.data(), &size) != 1) {
        throw Error(ErrorCode::Failed, fmt::format("OpenSSL cannot compute {} for HTTP Digest; check its providers",
                                                   EVP_MD_get0_name(function)));
    }
    auto hex = toHex({value.data(), size});
    wipe(value);
    return hex;
}

std::string_view tokenOf(Qop qop) {
    return qop == Qop::AuthInt ? "auth-int" : "auth";
}

std::string leadingParameters(std::string_view username, std::string_view realm, std::string_view nonce,
                              std::string_view uri) {
    return fmt::format("Digest username={}, realm={}, nonce={}, uri={}", text::quotedString(username),
                       text::quotedString(realm), text::quotedString(nonce), text::quotedString(uri));
}

} // namespace

Answer::Answer(const Challenge& challenge, const Credentials& credentials, const Message& message, Use use)
    : hash_(challenge.algorithm.hash), nonce_(challenge.nonce), uri_(message.uri), use_(std::move(use)),
      ha1_(toSecret(hashOf(hash_, {credentials.username, challenge.realm, credentials.password.reveal()}))),
      authorization_(leadingParameters(credentials.username, challenge.realm, nonce_, uri_)) {
    if (challenge.algorithm.session) {
        ha1_ = toSecret(hashOf(hash_, {ha1_.reveal(), nonce_, use_.cnonce}));
    }
    if (use_.qop != Qop::None) {
        authorization_ += fmt::format(", qop={}, nc={:08x}", tokenOf(use_.qop), use_.count);
    }
    if (use_.qop != Qop::None || challenge.algorithm.session) {
        authorization_ += ", cnonce=" + text::quotedString(use_.cnonce);
    }
    authorization_ += ", response=" + text::quotedString(compute(message.method, message.body, use_.qop));
    if (challenge.opaque) {
        authorization_ += ", opaque=" + text::quotedString(*challenge.opaque);
    }
    if (!challenge.algorithm.token.empty()) {
        authorization_ += ", algorithm=" + challenge.algorithm.token;
    }
}

bool Answer::isProvenBy(const Info& info, std::string_view body, const std::optional<std::string>& encoded) const {
    // RFC 7616 3.5: the server should use the request's qop, but need not.
    const auto qop = use_.qop == Qop::None ? Qop::None : info.qop.value_or(use_.qop);
    const auto given = text::lower(info.rspauth.value_or(""));
    const auto covers = [this, qop, &given](std::string_view content) {
        const auto expected = compute("", content, qop);
        return given.size() == expected.size() && CRYPTO_memcmp(given.data(), expected.data(), given.size()) == 0;
    };
    return (encoded && covers(*encoded)) || covers(body);
}

std::string Answer::compute(std::string_view method, std::string_view body, Qop qop) const {
    const auto ha2 =
        qop == Qop::AuthInt ? hashOf(hash_, {method, uri_, hashOf(hash_, {body})}) : hashOf(hash_, {method, uri_});
    if (qop == Qop::None) {
        return hashOf(hash_, {ha1_.reveal(), nonce_, ha2}); // RFC 2617 3.2.2.1
    }
    return hashOf(hash_, {ha1_.reveal(), nonce_, fmt::format("{:08x}", use_.count), use_.cnonce, tokenOf(qop), ha2});
}

std::string introduction(std::string_view username, std::string_view realm, std::string_view uri) {
    return leadingParameters(username, realm, "", uri) + ", response=\"\"";
}

std::string randomCnonce() {
    return toHex(randomBytes(16));
}

} // namespace xcapclient::digest
