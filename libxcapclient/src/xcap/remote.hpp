#pragma once

#include "auth/session.hpp"
#include "xcap/reply.hpp"
#include "xcap/selector.hpp"

#include <functional>
#include <string>
#include <vector>
#include <xcapclient/error.hpp>

namespace xcapclient::xcap {

struct Write {
    http::Method method = http::Method::Put;
    Selector selector;
    std::string body;
    std::optional<std::string> shownBody; ///< for traces, where the body holds a password
    bool onlyIfAbsent = false;
};

/// The server has answered for every identity, and gives the document under none. Forbidden if it has refused any.
class NoDocument : public Error {
public:
    NoDocument(const Error& error, bool isAbsent) : Error(error), absent(isAbsent) {}

    bool absent; ///< the identity that is in use got 404, so the document might be created there
};

/// How the document is asked for.
struct Lookup {
    std::string identity;
    bool escapePlus = false; ///< for servers that decode a path like a form
    bool asElement = false;  ///< for servers that give it only as /~~/simservs

    bool operator==(const Lookup&) const = default;
};

/// One user's simservs document on its server (TS 24.623 6).
class Remote {
public:
    /// `root` may end in a slash, or in the AUID. `identities` are where the document may be, best first.
    /// `advice` ends the error where it is under none of them.
    Remote(auth::Session& session, http::Url root, const std::vector<std::string>& identities, std::string advice = {});

    struct Candidates {
        std::vector<std::string> identities;
        std::string advice;
    };
    /// `all` gives the identities again, with those that take time to find. It is asked when the first one fails.
    void widenWith(std::function<Candidates(const Context&)> all) { all_ = std::move(all); }

    /// As the document was last read, or is asked for first. The identity is empty for the best one.
    [[nodiscard]] Lookup lookup() const;
    /// The next read starts there. An identity that is not among ours is passed over.
    void startWith(const Lookup& lookup);

    /// The whole document, under the first identity that has one. Returns only a 2xx, and may throw NoDocument.
    Reply read(const Context& context);
    /// Reads it, and says whether it was under another identity than before.
    bool relocate(const Context& context);
    /// The same document once more. Another identity's would say nothing about a write to this one.
    Reply readAgain(const Context& context);

    /// One node, under the identity that was last read. Returns any status.
    Reply get(const Selector& selector, const Context& context);

    /// Sends it once, and returns whatever came back. `password` is the barring password, or null.
    Reply write(const Write& write, const std::optional<std::string>& ifMatch, const Secret* password,
                const Context& context);

    /// The URI that write() would use, with the password masked.
    [[nodiscard]] std::string shownUri(const Write& write, const Secret* password) const;

    /// The error for a status that is neither success nor a refusal of one write.
    [[nodiscard]] Error failure(const Reply& reply, std::string_view step) const;

    [[nodiscard]] const std::string& host() const { return root_.host; }
    [[nodiscard]] const http::Url& root() const { return root_; }
    /// The one that was last read, or that is tried first.
    [[nodiscard]] const std::string& identity() const { return directories_.at(current_).identity; }

private:
    struct Directory {
        std::string identity;
        bool escapePlus;
    };

    [[nodiscard]] http::Request request(http::Method method, const Selector& selector, const Secret* password) const;

    void list(const std::vector<std::string>& identities);
    void widen(const Context& context);
    Reply search(const Context& context);

    auth::Session& session_;
    http::Url root_;
    std::vector<Directory> directories_;
    std::function<Candidates(const Context&)> all_;
    std::string advice_;
    std::size_t current_ = 0;
    bool asElement_ = false;
};

} // namespace xcapclient::xcap
