#pragma once

#include "net/accounts.hpp"
#include "net/http_server.hpp"
#include "net/naf.hpp"

#include <map>
#include <memory>
#include <mutex>

namespace xcapsim {

struct NetworkOptions {
    Endpoint listen;
    Endpoint bsfListen; ///< if it is `listen`, and the port is not 0, the two servers share that port
    std::string root;   ///< the path of the XCAP root
    std::string xui;    ///< the only name of the user's directory; if empty, each public identity is one
    AuthMode auth = AuthMode::Gba;
    std::string digestPassword;
    Subscriber subscriber = defaultSubscriber();
    std::optional<TlsIdentity> xcapTls;
    std::optional<TlsIdentity> bsfTls;
    std::vector<Subscriber> moreSubscribers;
    std::string stateDir; ///< if empty, nothing outlives the Network

    bool sharesPort() const { return listen == bsfListen && listen.port != 0; }
};

enum class Server { Xcap, Bsf };

/// One request with the response that is about to be sent.
struct Exchange {
    Server server;
    const Request& request;
    const Response& response;
};

/// A name that a subscriber's card leads to, and where its server listens.
struct DnsRecord {
    std::string name;
    Endpoint server;
};

struct NetworkState {
    PasswordState password;
    std::uint64_t rivals = 0; ///< the changes that the fault `rival` has made
    std::uint64_t writes = 0; ///< the requests that have changed the document
};

/// An operator's side of Ut: the XCAP server behind its NAF, and the BSF. It starts with defaultDocument().
/// What speaks of one subscriber or document means the first. Thread-safe.
class Network {
public:
    /// Called for one exchange at a time, on a connection's thread. It may not call the Network.
    using Observer = std::function<void(const Exchange&)>;

    /// Throws UsageError, or std::runtime_error where the state directory cannot be had.
    explicit Network(NetworkOptions options, Observer observer = {});

    /// Opens the ports. Throws std::runtime_error.
    void listen();
    /// These three are known once it listens.
    std::string xcapRoot() const;
    std::string bsfUrl() const;
    std::vector<DnsRecord> dnsRecords() const;
    /// The default name of the user's directory.
    std::string xui() const;
    const std::string& impi() const { return options_.subscriber.impi; }
    std::size_t subscriberCount() const { return hss_.subscribers().size(); }

    /// What the ports do with a request.
    Response handle(Server server, const Request& request);

    Switches& switches() { return switches_; }
    /// Before any request: the document of every subscriber who has no kept one. Throws xml::ParseError.
    void startWith(std::string document);
    /// Before any request. The observer is called like the other one, just before it, or alone for a late write.
    void observeWrites(WriteObserver observer);
    /// How the XCAP server authenticates from now on.
    void useAuth(AuthMode mode);
    /// Forgets the writes that the fault late-write still holds back.
    void dropLateWrites();
    /// Replaces the document, and with it the ETag. Throws xml::ParseError.
    void load(std::string_view document);
    /// Nothing once it has been deleted.
    std::optional<std::string> document() const;
    /// The one that this public identity of any subscriber leads to; nothing where it is nobody's.
    std::optional<std::string> documentOf(const std::string& identity) const;
    NetworkState state() const;

private:
    const HttpServer& bsfPort() const { return bsfPort_ ? *bsfPort_ : *xcapPort_; }
    Response answer(Server server, const Request& request);
    bool isForgotten(Server server, const Request& request);
    void addGeneralHeaders(Response& response) const;
    Response answerAuthenticated(const Request& request, const Subscriber* caller);

    NetworkOptions options_;
    Observer observer_;
    Switches switches_;
    mutable std::mutex mutex_;
    Hss hss_;
    mutable Accounts accounts_; ///< reading a document makes its account, and brings it in line with the quirks
    Bsf bsf_;
    Naf naf_;
    std::map<Server, std::uint64_t> newestConnection_;
    std::map<Server, std::uint64_t> forgottenUpTo_; ///< by the fault forget-connection
    // Last, so that their threads end before what they use.
    std::unique_ptr<HttpServer> xcapPort_;
    std::unique_ptr<HttpServer> bsfPort_; ///< null where the port is shared
};

} // namespace xcapsim
