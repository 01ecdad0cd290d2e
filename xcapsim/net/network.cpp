#include "net/network.hpp"

#include "common/error.hpp"
#include "net/catalogue.hpp"
#include "net/default_document.hpp"
#include "net/front_door.hpp"
#include "net/reply_quirks.hpp"

#include <algorithm>

namespace xcapsim {
namespace {

bool consistsOf(std::string_view text, std::string_view punctuation) {
    return std::ranges::all_of(text, [punctuation](char c) { return isAlphanumericOr(c, punctuation); });
}

NetworkOptions checkedOptions(NetworkOptions options) {
    if (options.auth == AuthMode::Digest && options.digestPassword.empty()) {
        throw UsageError("--auth digest needs --digest-password");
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

XcapSettings xcapSettingsOf(const NetworkOptions& options) {
    const auto& subscriber = options.subscriber;
    if (!options.xui.empty()) {
        return {options.root, {options.xui}, options.xui, subscriber.homeDomain()};
    }
    auto users = subscriber.impus;
    users.push_back(subscriber.temporaryImpu());
    return {options.root, users, subscriber.impus.back(), subscriber.homeDomain()};
}

} // namespace

Network::Network(NetworkOptions options, Observer observer)
    : options_(checkedOptions(std::move(options))), observer_(std::move(observer)), switches_(networkSwitches()),
      xcap_(xcapSettingsOf(options_), switches_), faults_(xcap_, switches_), bsf_(options_.subscriber, switches_),
      naf_(options_.auth, options_.subscriber, options_.digestPassword, bsf_, switches_) {
    xcap_.load(defaultDocument());
}

void Network::listen() {
    xcapPort_ = std::make_unique<HttpServer>(options_.listen, options_.xcapTls, switches_,
                                             std::bind_front(&Network::handle, this, Server::Xcap));
    bsfPort_ = std::make_unique<HttpServer>(options_.bsfListen, options_.bsfTls, switches_,
                                            std::bind_front(&Network::handle, this, Server::Bsf));
}

std::string Network::xcapRoot() const {
    return xcapPort_->url() + options_.root;
}

std::string Network::bsfUrl() const {
    return bsfPort_->url();
}

std::string Network::xui() const {
    return xcapSettingsOf(options_).users.front();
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

void Network::load(std::string_view document) {
    const std::lock_guard lock(mutex_);
    xcap_.load(document);
}

std::optional<std::string> Network::document() const {
    const std::lock_guard lock(mutex_);
    return xcap_.document();
}

NetworkState Network::state() const {
    const std::lock_guard lock(mutex_);
    return {xcap_.passwordState(), faults_.rivals(), xcap_.writes()};
}

Response Network::answer(Server server, const Request& request) {
    if (isForgotten(server, request)) {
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
        response.headers.add("Date", httpDate(std::chrono::system_clock::now()));
    }
    if (switches_.on("close")) {
        response.headers.add("Connection", "close");
    }
}

Response Network::answerAuthenticated(const Request& request) {
    auto response = faults_.handle(request);
    applyReplyQuirks(response, request, switches_);
    response.authenticated = true;
    return response;
}

} // namespace xcapsim
