#pragma once

#include "net/fault_injection.hpp"
#include "net/http_server.hpp"
#include "net/naf.hpp"

#include <map>
#include <memory>
#include <mutex>

namespace xcapsim {

struct NetworkOptions {
    Endpoint listen;
    Endpoint bsfListen;
    std::string root; ///< the path of the XCAP root
    std::string xui;  ///< the only name of the user's directory; if empty, each public identity is one
    AuthMode auth = AuthMode::Gba;
    std::string digestPassword;
    Subscriber subscriber = defaultSubscriber();
    std::optional<TlsIdentity> xcapTls;
    std::optional<TlsIdentity> bsfTls;
};

enum class Server { Xcap, Bsf };

/// One request with the response that is about to be sent.
struct Exchange {
    Server server;
    const Request& request;
    const Response& response;
};

struct NetworkState {
    PasswordState password;
    std::uint64_t rivals = 0; ///< the changes that the fault `rival` has made
    std::uint64_t writes = 0; ///< the requests that have changed the document
};

/// An operator's side of Ut: the XCAP server behind its NAF, and the BSF. It starts with defaultDocument().
/// Thread-safe.
class Network {
public:
    /// Called for one exchange at a time, on a connection's thread. It may not call the Network.
    using Observer = std::function<void(const Exchange&)>;

    /// Throws UsageError.
    explicit Network(NetworkOptions options, Observer observer = {});

    /// Opens both ports. Throws std::runtime_error.
    void listen();
    /// These two are known once it listens.
    std::string xcapRoot() const;
    std::string bsfUrl() const;
    /// The default name of the user's directory.
    std::string xui() const;
    const std::string& impi() const { return options_.subscriber.impi; }

    /// What the ports do with a request.
    Response handle(Server server, const Request& request);

    Switches& switches() { return switches_; }
    /// Replaces the document, and with it the ETag. Throws xml::ParseError.
    void load(std::string_view document);
    /// Nothing once it has been deleted.
    std::optional<std::string> document() const;
    NetworkState state() const;

private:
    Response answer(Server server, const Request& request);
    bool isForgotten(Server server, const Request& request);
    void addGeneralHeaders(Response& response) const;
    Response answerAuthenticated(const Request& request);

    NetworkOptions options_;
    Observer observer_;
    Switches switches_;
    mutable std::mutex mutex_;
    mutable XcapServer xcap_; ///< it brings the document in line with the quirks when it is read
    FaultInjector faults_;
    Bsf bsf_;
    Naf naf_;
    std::map<Server, std::uint64_t> newestConnection_;
    std::map<Server, std::uint64_t> forgottenUpTo_; ///< by the fault forget-connection
    // Last, so that their threads end before what they use.
    std::unique_ptr<HttpServer> xcapPort_;
    std::unique_ptr<HttpServer> bsfPort_;
};

} // namespace xcapsim
