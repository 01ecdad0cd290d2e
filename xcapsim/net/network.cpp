#include "net/network.hpp"

#include "common/error.hpp"
#include "net/catalogue.hpp"
#include "net/clock.hpp"
#include "net/front_door.hpp"
#include "net/reply_quirks.hpp"

#include <algorithm>
#include <set>

namespace xcapsim {
namespace {

bool consistsOf(std::string_view text, std::string_view punctuation) {
    return std::ranges::all_of(text, [punctuation](char c) { return isAlphanumericOr(c, punctuation); });
}

NetworkOptions checkedOptions(NetworkOptions options) {
    const auto lacksPassword = [](const Subscriber& subscriber) { return subscriber.digestPassword.empty(); };
    if (options.auth == AuthMode::Digest && options.digestPassword.empty() &&
        (lacksPassword(options.subscriber) || std::ranges::any_of(options.moreSubscribers, lacksPassword))) {
        throw UsageError("--auth digest needs --digest-password, or a digest-password for each subscriber");
    }
    if (!options.xui.empty() && !options.moreSubscribers.empty()) {
        throw UsageError("--xui is for one subscriber; give each of several an impu");
    }
    if (options.sharesPort() && options.xcapTls.has_value() != options.bsfTls.has_value()) {
        throw UsageError("on one port, both servers speak HTTPS or neither does; leave out --tls");
    }
    if (!consistsOf(options.root, "-._~!$&'()*+,;=:@/%") || options.root.find("://") != std::string::npos) {
        throw UsageError("--root must be the path of a URL, such as /xcap-root");
    }
    options.root.erase(options.root.find_last_not_of('/') + 1);
    if (!options.root.empty() && !options.root.starts_with('/')) {
        options.root.insert(0, 1, '/');
    }
    return options;
}

std::vector<Subscriber> takeSubscribers(NetworkOptions& options) {
    auto subscribers = std::exchange(options.moreSubscribers, {});
    subscribers.insert(subscribers.begin(), options.subscriber);
    return subscribers;
}

/// On a shared port. The names of TS 23.003 say which is meant. Under an address or another name the path does:
/// bootstrapping asks for / (TS 24.109 4.2), where XCAP has nothing.
Server serverMeantBy(const Request& request) {
    const auto host = toLower(request.hostName());
    return host.starts_with("bsf.") || (!host.starts_with("xcap.") && request.originForm() == "/") ? Server::Bsf
                                                                                                   : Server::Xcap;
}

} // namespace

Network::Network(NetworkOptions options, Observer observer)
    : options_(checkedOptions(std::move(options))), observer_(std::move(observer)), switches_(networkSwitches()),
      hss_(takeSubscribers(options_), options_.stateDir), accounts_(hss_, switches_, options_.root, options_.xui),
      bsf_(hss_, switches_), naf_(options_.auth, hss_, options_.digestPassword, bsf_, switches_) {}

void Network::listen() {
    xcapPort_ =
        std::make_unique<HttpServer>(options_.listen, options_.xcapTls, switches_, [this](const Request& request) {
            return handle(options_.sharesPort() ? serverMeantBy(request) : Server::Xcap, request);
        });
    if (!options_.sharesPort()) {
        bsfPort_ = std::make_unique<HttpServer>(options_.bsfListen, options_.bsfTls, switches_,
                                                std::bind_front(&Network::handle, this, Server::Bsf));
    }
}

std::string Network::xcapRoot() const {
    return xcapPort_->url() + options_.root;
}

std::string Network::bsfUrl() const {
    return bsfPort().url();
}

std::vector<DnsRecord> Network::dnsRecords() const {
    std::vector<DnsRecord> records;
    std::set<std::string> seen;
    const auto add = [&](const std::vector<std::string>& names, const HttpServer& port) {
        for (const auto& name : names) {
            if (seen.insert(name).second) {
                records.push_back({name, port.bound()});
            }
        }
    };
    for (const auto& subscriber : hss_.subscribers()) {
        add(subscriber.xcapNames(), *xcapPort_);
        if (options_.auth == AuthMode::Gba) {
            add(subscriber.bsfNames(), bsfPort());
        }
    }
    return records;
}

std::string Network::xui() const {
    return options_.xui.empty() ? options_.subscriber.impus.front() : options_.xui;
}

Response Network::handle(Server server, const Request& request) {
    const std::lock_guard lock(mutex_);
    auto response = answer(server, request);
    addGeneralHeaders(response);
    if (observer_) {
        observer_({server, request, response});
    }
    return response;
}

void Network::startWith(std::string document) {
    const std::lock_guard lock(mutex_);
    accounts_.startWith(std::move(document));
}

void Network::observeWrites(WriteObserver observer) {
    const std::lock_guard lock(mutex_);
    accounts_.observeWrites(std::move(observer));
}

void Network::useAuth(AuthMode mode) {
    const std::lock_guard lock(mutex_);
    naf_.useAuth(mode);
}

void Network::dropLateWrites() {
    const std::lock_guard lock(mutex_);
    accounts_.of(hss_.first()).faults.dropLateWrites();
}

void Network::load(std::string_view document) {
    const std::lock_guard lock(mutex_);
    accounts_.of(hss_.first()).xcap.load(document);
}

std::optional<std::string> Network::document() const {
    const std::lock_guard lock(mutex_);
    return accounts_.of(hss_.first()).xcap.document();
}

std::optional<std::string> Network::documentOf(const std::string& identity) const {
    const std::lock_guard lock(mutex_);
    const auto* owner = hss_.withPublicIdentity(identity);
    return owner != nullptr ? accounts_.of(*owner, identity).xcap.document() : std::nullopt;
}

NetworkState Network::state() const {
    const std::lock_guard lock(mutex_);
    const auto& account = accounts_.of(hss_.first());
    return {account.xcap.passwordState(), account.faults.rivals(), account.xcap.writes()};
}

Response Network::answer(Server server, const Request& request) {
    if (isForgotten(options_.sharesPort() ? Server::Xcap : server, request)) {
        return {.status = 0, .note = "the fault forget-connection", .delivery = Delivery::Stall};
    }
    if (auto response = answerAtFrontDoor(request, switches_)) {
        return std::move(*response);
    }
    if (request.hostName().empty() || !consistsOf(request.hostName(), "-._:[]")) {
        return plainResponse(400, "the Host header does not name a host");
    }
    if (server == Server::Bsf) {
        return bsf_.handle(request);
    }
    if (auto response = answerOutsideRoot(request, options_.root); response && !switches_.on("challenge-everywhere")) {
        return std::move(*response);
    }
    return naf_.guard(request, std::bind_front(&Network::answerAuthenticated, this));
}

bool Network::isForgotten(Server server, const Request& request) {
    newestConnection_[server] = std::max(newestConnection_[server], request.connection);
    if (!request.kept) {
        return false;
    }
    if (switches_.value("forget-connection") == "") {
        switches_.enable(SwitchKind::Fault, "forget-connection=1");
    }
    if (request.connection > forgottenUpTo_[server] && switches_.consume("forget-connection")) {
        forgottenUpTo_ = newestConnection_;
    }
    return request.connection <= forgottenUpTo_[server];
}

void Network::addGeneralHeaders(Response& response) const {
    if (switches_.on("no-date")) {
        response.headers.remove("Date");
    } else if (!response.headers.find("Date")) {
        response.headers.add("Date", httpDate(std::chrono::system_clock::now() + clockOffset(switches_)));
    }
    if (switches_.on("close")) {
        response.headers.add("Connection", "close");
    }
}

Response Network::answerAuthenticated(const Request& request, const Subscriber* caller) {
    Response response;
    try {
        response = accounts_.reachedBy(request, caller).faults.handle(request);
    } catch (const HttpError& refusal) {
        response = refusal.response();
    }
    applyReplyQuirks(response, request, switches_);
    response.authenticated = true;
    return response;
}

} // namespace xcapsim
