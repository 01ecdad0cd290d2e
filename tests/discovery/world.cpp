#include "world.hpp"

#include "harness/checks.hpp"

#include <fmt/format.h>
#include <set>
#include <sys/mount.h>

namespace discovery {
namespace {

using xcapsim::Server;

/// What tells the system's resolver where to ask.
constexpr std::array resolverFiles{"/etc/resolv.conf", "/etc/nsswitch.conf"};

bool speaksTls(std::uint16_t port) {
    return port % 1000 == 443;
}

std::string addressIn(const std::string& subnet, Server server) {
    return subnet + (server == Server::Xcap ? "1" : "2");
}

std::vector<xcapsim::Subscriber> subscribersOf(const Operator& home) {
    std::vector<xcapsim::Subscriber> subscribers;
    for (const auto& identities : home.identities) {
        auto& subscriber = subscribers.emplace_back(xcapsim::defaultSubscriber());
        subscriber.imsi = fmt::format("{:0<14}{}", home.plmn, subscribers.size());
        subscriber.mncLength = home.plmn.size() - 3;
        subscriber.impi = subscriber.imsiImpi();
        subscriber.impus = identities;
    }
    return subscribers;
}

xcapsim::Response pageOf(const Portal& portal) {
    xcapsim::Response response{.status = portal.status};
    if (!portal.bare) {
        response.headers.add("Content-Type", "text/html");
        response.body = "<!DOCTYPE html>\n<html><body><p>Your credit is used up.<br></body></html>\n";
    }
    if (portal.status == 302) {
        response.headers.add("Location", "http://top-up.example/");
    }
    return response;
}

Visit visitOf(const std::string& way, const xcapsim::Request& request) {
    const auto authorization = request.headers.find("Authorization").value_or("");
    const auto target = xcapsim::percentDecode(request.target);
    const auto holds = [](const std::string& text, const std::string& part) { return text.find(part) != text.npos; };
    return {.way = way,
            .method = request.method,
            .target = target,
            // The first request to a BSF has an empty one (TS 24.109 4.2).
            .response = holds(authorization, "response=") && !holds(authorization, "response=\"\""),
            .password = holds(target, fmt::format(":{}@", barringPassword))};
}

} // namespace

void PrintTo(const Visit& visit, std::ostream* out) {
    *out << fmt::format("\n{}{}: {} {}{} -> {}", visit.way, visit.stranger ? ", a stranger" : "", visit.method,
                        visit.target, visit.response ? " with a response" : "", visit.status);
}

World::World(Operator home)
    : home_(std::move(home)), subscribers_(subscribersOf(home_)),
      network_({.root = home_.root,
                .subscriber = subscribers_.front(),
                .moreSubscribers = {subscribers_.begin() + 1, subscribers_.end()}}) {
    harness::needSandbox();
    quirk("separate-numbers");
    if (speaksTls(home_.xcapPort) || speaksTls(home_.bsfPort)) {
        makeCertificate();
    }
    const std::array contents{fmt::format("nameserver {}\n", nameServerOf(defaultRoute)), std::string("hosts: dns\n")};
    for (std::size_t i = 0; i < contents.size(); ++i) {
        const auto file = folder_.write(std::to_string(i), contents.at(i));
        harness::check(::mount(file.c_str(), resolverFiles.at(i), nullptr, MS_BIND, nullptr), resolverFiles.at(i));
    }
}

World::~World() {
    for (const auto* file : resolverFiles) {
        ::umount2(file, MNT_DETACH);
    }
}

void World::lead(const std::string& way, const Destination& destination) {
    auto& found = wayCalled(way);
    found.ports.clear();
    {
        const std::lock_guard lock(mutex_);
        found.destination = destination;
    }
    for (const auto server : {Server::Xcap, Server::Bsf}) {
        const auto own = server == Server::Xcap ? home_.xcapPort : home_.bsfPort;
        std::set<std::uint16_t> ports;
        // A stranger has no certificate for the operator's names.
        if (std::holds_alternative<Portal>(destination)) {
            ports = {80, speaksTls(own) ? std::uint16_t{80} : own};
        } else if (std::holds_alternative<Servers>(destination)) {
            ports = {own};
        }
        for (const auto port : ports) {
            found.ports.emplace_back(xcapsim::Endpoint{addressIn(found.subnet, server), port},
                                     speaksTls(port) ? tls_ : std::nullopt, network_.switches(),
                                     std::bind_front(&World::answer, this, way, destination, server));
        }
    }
}

std::string World::nameServerOf(const std::string& way) {
    return wayCalled(way).subnet + "53";
}

void World::beforeEachRequest(Hook hook) {
    const std::lock_guard lock(mutex_);
    hook_ = std::move(hook);
}

void World::refuse(const std::string& part, int status) {
    beforeEachRequest([this, part, status](const Visit& visit) {
        if (visit.target.find(part) != std::string::npos) {
            network_.switches().enable(xcapsim::SwitchKind::Fault, fmt::format("status={}", status));
        }
    });
}

void World::stopRefusing() {
    beforeEachRequest({});
}

std::vector<Visit> World::takeVisits() {
    const std::lock_guard lock(mutex_);
    return std::exchange(visits_, {});
}

harness::Document World::documentOf(const std::string& identity) const {
    return harness::Document(network_.documentOf(identity).value());
}

World::Way& World::wayCalled(const std::string& name) {
    auto& way = ways_[name];
    if (!way.nameServer) {
        way.subnet = fmt::format("127.{}.0.", ways_.size());
        way.nameServer.emplace(way.subnet + "53", [this, &way](const std::string& host) { return resolve(way, host); });
    }
    return way;
}

std::string World::nameOf(Server server) const {
    return fmt::format("{}{:0>3}.mcc{}.pub.3gppnetwork.org", server == Server::Xcap ? "xcap.ims.mnc" : home_.bsfPrefix,
                       home_.plmn.substr(3), home_.plmn.substr(0, 3));
}

std::optional<std::string> World::resolve(const Way& way, const std::string& name) {
    const std::lock_guard lock(mutex_);
    const auto server = name.starts_with("bsf.") ? Server::Bsf : Server::Xcap;
    const bool known = std::holds_alternative<Portal>(way.destination) ||
                       (std::holds_alternative<Servers>(way.destination) && name == nameOf(server));
    return known ? std::optional(addressIn(way.subnet, server)) : std::nullopt;
}

xcapsim::Response World::answer(const std::string& way, const Destination& destination, Server server,
                                const xcapsim::Request& request) {
    const std::lock_guard lock(mutex_);
    auto& visit = visits_.emplace_back(visitOf(way, request));
    xcapsim::Response response;
    if (const auto* portal = std::get_if<Portal>(&destination)) {
        visit.stranger = true;
        response = pageOf(*portal);
    } else if (const auto servers = std::get<Servers>(destination);
               server == Server::Bsf ? servers.bsfForbids : servers.xcapForbids) {
        response = xcapsim::plainResponse(403, "not over this APN");
    } else {
        if (hook_ && server == Server::Xcap) {
            hook_(visit);
        }
        response = network_.handle(server, request);
        network_.switches().disable("status");
    }
    visit.status = response.status;
    return response;
}

void World::makeCertificate() {
    const auto names = fmt::format("subjectAltName=DNS:{},DNS:{}", nameOf(Server::Xcap), nameOf(Server::Bsf));
    ASSERT_TRUE(
        harness::succeeded(harness::run({harness::tool("openssl"), "req", "-x509", "-newkey", "ec", "-pkeyopt",
                                         "ec_paramgen_curve:prime256v1", "-nodes", "-subj", "/CN=operator", "-addext",
                                         names, "-keyout", folder_.path("key"), "-out", folder_.path("certificate")})));
    tls_ = {harness::readFile(folder_.path("certificate")), harness::readFile(folder_.path("key"))};
}

} // namespace discovery
