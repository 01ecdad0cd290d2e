#include "client/places.hpp"

#include "auth/digest_session.hpp"
#include "gba/names.hpp"

#include <fmt/core.h>

namespace xcapclient::client {

class Places::Watched final : public http::Transport {
public:
    Watched(Places& places, const http::Peer& peer, const http::Route& route)
        : places_(places), peer_(peer), inner_(http::makeTransport(peer, route)) {}

    http::Response exchange(const http::Request& request, const http::Authoriser& authorise,
                            const Context& context) override {
        const bool isBsf = peer_.setting == gba::bsfPeer.setting;
        auto& finder = isBsf ? places_.bsf_ : places_.xcap_;
        places_.lastAsked_ = &finder;
        if (!finder.isWatching()) {
            return inner_->exchange(request, authorise, context);
        }
        return finder.exchange(*inner_, peer_, request, authorise, context, isBsf && places_.xcap_.isUnusual());
    }

    void disconnect() override { inner_->disconnect(); }
    void reroute(const http::Route& route) override { inner_->reroute(route); }

private:
    Places& places_;
    http::Peer peer_;
    std::unique_ptr<http::Transport> inner_;
};

Places::Places(const Configuration& configuration, const std::optional<auth::Card>& card, CardMemory& memory,
               const Finder::Moved& moved)
    : configuration_(configuration), card_(card),
      xcap_(Server::Xcap, configuration, card ? &card->identity : nullptr, memory, moved),
      bsf_(Server::Bsf, configuration, card ? &card->identity : nullptr, memory, moved) {}

std::unique_ptr<auth::Session> Places::makeSession() {
    auto config = configuration_.auth;
    if (bsf_.place()) {
        config.bsf = bsf();
    }
    return std::make_unique<auth::DigestSession>(config, card_,
                                                 [this](const http::Peer& peer, const http::Route& route) {
                                                     return std::make_unique<Watched>(*this, peer, route);
                                                 });
}

http::Url Places::root() const {
    const auto& known = xcap_.place() ? xcap_.place() : configuration_.xcapRoot;
    return known ? *known : http::Url::parse("http://" + gba::xcapHost(card_->identity));
}

http::Url Places::bsf() const {
    return bsf_.place() ? http::Url::parse(bsf_.place()->origin()) : auth::bsfUrl(configuration_.auth, card_->identity);
}

void Places::reach(const http::Route& route, const Context& context, const FirstRead& read) {
    const auto end = [this, &context] {
        xcap_.end(context);
        bsf_.end(context);
    };
    xcap_.begin(route);
    bsf_.begin(route);
    try {
        search(context, read);
    } catch (...) {
        end();
        throw;
    }
    end();
}

void Places::search(const Context& context, const FirstRead& read) {
    while (true) {
        lastAsked_ = nullptr;
        try {
            read(context);
        } catch (const Error& error) {
            context.throwIfCancelled();
            if (lastAsked_ == nullptr || !lastAsked_->isWatching()) {
                throw;
            }
            if (lastAsked_->moveOn(error, context)) {
                continue;
            }
            if (isLocal(error)) {
                throw; // with its type, which tells a locked card from a missing one
            }
            lastAsked_->fail();
        }
        if (lastAsked_ != &xcap_ || !xcap_.moveOnUnlessServed(context)) {
            return;
        }
    }
}

std::string Places::account() const {
    const auto& first = xcap_.account();
    return first + (first.empty() || bsf_.account().empty() ? "" : "; ") + bsf_.account();
}

std::string Places::section() const {
    auto keys = (xcap_.isUnusual() ? fmt::format("xcap-root = {}\n", spellingOf(root())) : "") +
                (bsf_.isUnusual() ? fmt::format("bsf = {}\n", bsf().origin()) : "");
    if (keys.empty() || card_->identity.imsi.empty()) {
        return keys;
    }
    // The operator's part of the IMSI.
    const auto& card = card_->identity;
    return fmt::format("[card {}]\n{}", card.imsi.substr(0, card.mncLength == 3 ? 6 : 5), keys);
}

} // namespace xcapclient::client
