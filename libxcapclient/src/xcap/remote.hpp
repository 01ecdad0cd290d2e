#pragma once

#include "auth/session.hpp"
#include "xcap/reply.hpp"
#include "xcap/selector.hpp"

#include <map>
#include <string>
#include <xcapclient/error.hpp>

namespace xcapclient::xcap {

struct Write {
    http::Method method = http::Method::Put;
    Selector selector;
    std::string body;
    std::optional<std::string> shownBody; ///< for traces, where the body holds a password
    bool onlyIfAbsent = false;
};

enum class Way {
    Document,
    RootElement, ///< for servers that give the document only as /~~/simservs
    Elements,    ///< for servers that give only single services
};

/// How the document is asked for.
struct Lookup {
    std::string identity;
    bool escapePlus = false; ///< for servers that decode a path like a form
    Way way = Way::Document;

    bool operator==(const Lookup&) const = default;
};

/// TS 24.623 5.3.1.2: the barring password travels in the user information of a SIP identity.
bool canHoldPassword(std::string_view identity);

/// One user's simservs document on its server (TS 24.623 6).
class Remote {
public:
    /// `root` may end in a slash, or in the AUID.
    Remote(auth::Session& session, http::Url root, Lookup lookup);

    /// The document, or one node. Returns any status.
    Reply get(const Selector& selector, const Context& context);
    /// The document, which has been there. Returns only a 2xx.
    Reply readAgain(const Context& context);

    /// A write with a password goes to this identity, which must have the same document.
    void carryPasswordIn(std::string identity) { passwordIdentity_ = std::move(identity); }
    /// Sends it once, and returns whatever came back. `password` is the barring password, or null.
    Reply write(const Write& write, const std::optional<std::string>& ifMatch, const Secret* password,
                const Context& context);

    /// The URI that write() would use, with the password masked.
    [[nodiscard]] std::string shownUri(const Write& write, const Secret* password) const;

    /// The error for a status that is neither success nor a refusal of one write.
    [[nodiscard]] Error failure(const Reply& reply, std::string_view step) const;

    [[nodiscard]] const std::string& host() const { return root_.host; }
    [[nodiscard]] const http::Url& root() const { return root_; }
    [[nodiscard]] const Lookup& lookup() const { return lookup_; }

    /// Without a body or credentials.
    [[nodiscard]] http::Request request(http::Method method, const Selector& selector, const Secret* password) const;

private:
    Reply getNode(const Selector& selector, const Context& context);

    auth::Session& session_;
    http::Url root_;
    Lookup lookup_;
    std::string passwordIdentity_;
    std::map<std::string, std::string, std::less<>> elementEtags_; ///< of the last read, as Elements has them
};

} // namespace xcapclient::xcap
