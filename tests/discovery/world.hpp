#pragma once

#include "harness/document.hpp"
#include "harness/environment.hpp"
#include "name_server.hpp"
#include "net/network.hpp"

#include <list>
#include <variant>

/// All that a phone can reach: an operator's servers, and strangers. Each way there, an APN or the default route, has
/// a name server and addresses of its own on loopback, so a request shows which way it took.
///
///     World world;
///     world.lead("internet", Portal{302});
///     world.lead("xcap", Servers{});
///     Phone phone(world);                                   // mobile data is up, on the APN "internet"
///     EXPECT_EQ(phone.query(), "no error");
///     EXPECT_EQ(world.takeVisits().back().way, "xcap");
namespace discovery {

constexpr const char* defaultRoute = "default route";
constexpr const char* barringPassword = "7391";

struct Operator {
    std::string plmn = "00101";
    std::uint16_t xcapPort = 80; ///< 443 and 8443 speak HTTPS
    std::string root;
    std::string bsfPrefix = "bsf.mnc"; ///< or "bsf.ims.mnc"
    std::uint16_t bsfPort = 80;
    /// Each subscriber's public identities. A number that differs from the first has a document of its own.
    std::vector<harness::Words> identities{{"sip:+15555550100@ims.example"}};
};

/// No name resolves.
struct Nowhere {};
/// Every name leads to a stranger, who answers all requests alike.
struct Portal {
    int status = 200;
    bool bare = false; ///< with no body, in place of a web page
};
/// The operator's. Either may answer 403 to all who come this way.
struct Servers {
    bool bsfForbids = false;
    bool xcapForbids = false;
};
using Destination = std::variant<Nowhere, Portal, Servers>;

/// One request, as its receiver saw it.
struct Visit {
    std::string way;
    bool stranger = false;
    std::string method;
    std::string target;    ///< unescaped
    bool response = false; ///< it had an Authorization with a Digest response
    bool password = false; ///< it had the barring password
    int status = 0;
};
void PrintTo(const Visit& visit, std::ostream* out);

class World {
public:
    /// Sees each request before the XCAP server does, one at a time. It may use network(), and nothing else of this.
    using Hook = std::function<void(const Visit&)>;

    /// Skips the test unless it has namespaces of its own. Every way leads nowhere.
    explicit World(Operator home = {});
    ~World();

    /// Connections that are open on that way are closed.
    void lead(const std::string& way, const Destination& destination);
    [[nodiscard]] std::string nameServerOf(const std::string& way);

    void quirk(std::string_view setting) { network_.switches().enable(xcapsim::SwitchKind::Quirk, setting); }
    void beforeEachRequest(Hook hook);
    /// Once it has authenticated them, the XCAP server answers `status` to requests whose URI holds `part`.
    void refuse(const std::string& part, int status);
    void stopRefusing();

    /// Those since the last time.
    std::vector<Visit> takeVisits();
    [[nodiscard]] harness::Document documentOf(const std::string& identity) const;
    [[nodiscard]] const std::vector<xcapsim::Subscriber>& subscribers() const { return subscribers_; }
    /// The authority of the servers' certificate; empty where neither speaks HTTPS.
    [[nodiscard]] std::string caFile() const { return tls_ ? folder_.path("certificate") : ""; }
    xcapsim::Network& network() { return network_; }

private:
    struct Way {
        std::string subnet; ///< such as "127.1.0."
        Destination destination;
        std::optional<NameServer> nameServer;
        std::list<xcapsim::HttpServer> ports;
    };

    Way& wayCalled(const std::string& name);
    [[nodiscard]] std::string nameOf(xcapsim::Server server) const;
    std::optional<std::string> resolve(const Way& way, const std::string& name);
    xcapsim::Response answer(const std::string& way, const Destination& destination, xcapsim::Server server,
                             const xcapsim::Request& request);
    void makeCertificate();

    Operator home_;
    std::vector<xcapsim::Subscriber> subscribers_;
    harness::Folder folder_;
    std::optional<xcapsim::TlsIdentity> tls_;
    xcapsim::Network network_;
    std::mutex mutex_;
    Hook hook_;
    std::vector<Visit> visits_;
    std::map<std::string, Way> ways_; ///< last, so that their threads end before what they use
};

} // namespace discovery
