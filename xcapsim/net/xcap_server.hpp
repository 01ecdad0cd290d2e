#pragma once

#include "net/barring_password.hpp"
#include "net/replica.hpp"
#include "net/xcap_uri.hpp"

#include <functional>

namespace xcapsim {

struct XcapSettings {
    std::string root;               ///< the path of the XCAP root, with no closing slash
    std::vector<std::string> users; ///< the document is found under each
    std::string lastUser;           ///< or, with the quirk last-identity, under this one
    std::string homeDomain;
};

/// A write that the server has accepted, as the client meant it: before a quirk or fault alters what is stored.
struct AcceptedWrite {
    const Request& request;
    const xml::Document& before;
    const xml::Document* after; ///< null where the document is deleted
};
using WriteObserver = std::function<void(const AcceptedWrite&)>;

/// RFC 4825 for one subscriber's simservs document. The caller has authenticated the request.
class XcapServer {
public:
    using Edit = std::function<void(xml::Document&)>;
    using Keeper = std::function<void(const std::optional<std::string>&)>;

    XcapServer(XcapSettings settings, Switches& switches);

    Response handle(const Request& request) { return handleAsOf(request, Replica::Clock::now()); }
    /// The replica's lag behind a write counts from this time.
    Response handleAsOf(const Request& request, Replica::Clock::time_point time);

    /// Replaces the document, which need not be valid. Throws xml::ParseError.
    void load(std::string_view text);
    /// Takes the document of an earlier run, which the quirks that are on now do not reshape.
    void resume(std::optional<std::string> text);
    /// The keeper sees each new version first, and may refuse it with an HttpError.
    void beforeStoring(Keeper keeper) { keeper_ = std::move(keeper); }
    void observeWrites(WriteObserver observer) { writeObserver_ = std::move(observer); }
    /// Changes the document, if there is one, as another device would.
    void edit(const Edit& change);
    /// Changes only the ETag, unless that is fixed or a hash.
    void touch();
    /// The primary's, in UTF-8; nothing once it has been deleted.
    const std::optional<std::string>& document();

    PasswordState passwordState() const { return password_.state(); }
    /// How many requests have changed the document.
    std::uint64_t writes() const { return writes_; }

private:
    Response route(const Request& request);
    bool hasDocument(const std::string& identity) const;
    Xui requireUser(const Request& request, const XcapUri& uri) const;
    Response get(const Request& request, const XcapUri& uri);
    Response put(const Request& request, const XcapUri& uri, const Xui& user);
    Response remove(const Request& request, const XcapUri& uri, const Xui& user);

    void requireWriteAllowed(const Request& request, const XcapUri& uri, const Xui& user);
    bool acceptsChange(const xml::Document& before, const xml::Document& after, const Xui& user);
    void commit(xml::Document& changed, const Request& request, const XcapUri& uri, const Xui& user);
    void store(std::optional<std::string> text);
    void storeEverywhere(std::string text);

    XcapSettings settings_;
    Switches& switches_;
    Keeper keeper_;
    WriteObserver writeObserver_;
    DocumentVersion primary_;
    Replica replica_;
    Replica::Clock::time_point changeTime_; ///< of the request or edit in hand
    BarringPassword password_;
    std::string dialect_;
    bool passwordMarked_ = false;
    std::uint64_t writes_ = 0;
};

} // namespace xcapsim
