#pragma once

#include <chrono>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>
#include <xcapclient/call.hpp>
#include <xcapclient/check.hpp>
#include <xcapclient/error.hpp>
#include <xcapclient/explanation.hpp>
#include <xcapclient/export.hpp>
#include <xcapclient/service.hpp>
#include <xcapclient/settings.hpp>

namespace xcapclient {

enum class LineState { Unknown, Ready, NoSim, SimLocked, Unreachable, Forbidden, AuthFailed };

enum class Authentication { Unknown, None, Digest, GbaMe, GbaU };

/// "unknown", "ready", "no-sim", "sim-locked", "unreachable", "forbidden" or "auth-failed".
XCAPCLIENT_API std::string_view name(LineState state);

/// "unknown", "none", "digest", "gba-me" or "gba-u".
XCAPCLIENT_API std::string_view name(Authentication authentication);

/// What the calls so far have shown. It holds no number and no identity.
struct LineInfo {
    LineState state = LineState::Unknown;
    Authentication authentication = Authentication::Unknown;
    std::map<std::string, State> services; ///< as of now: they follow the starts and ends of timed rules
    unsigned cardChanges = 0;              ///< goes up when a call finds another card than the one before
    std::string homeOperator{};            ///< the card's MCC and MNC, such as "26201"; empty while they are not known

    std::chrono::sys_seconds checked{}; ///< when the document was last read, by this machine's clock; zero for never
    /// How long until the next start or end, time in suspend included. Then ask info() and takeChanges() again.
    std::optional<std::chrono::milliseconds> nextChange{};
    bool rulesListed = false; ///< a rule that has left `services` was erased, and is not just left out
};

/// A public identity under which the document may be filed.
struct UserIdentity {
    std::string uri;
    std::string source; ///< "xui", "given" (by setIdentities), "card", or "derived" from another
    bool inUse = false; ///< the document has been read under it
};

/// What one call has done to the document, and found in it. The names are those of Client::takeChanges().
struct Effects {
    std::vector<std::string> subjects;               ///< what it was about, where it has named anything
    std::optional<std::vector<std::string>> changed; ///< no value unless it was a change, and has succeeded
    std::vector<std::string> found;                  ///< changed by others since the call before
};

/// One subscription. Calls block, and throw Error; use it from one thread at a time. Only info() and
/// takeChanges() may be used during another thread's call.
///
/// A change that returns has been read back: the network now does what was asked, and nothing else has changed.
class XCAPCLIENT_API Client {
public:
    /// Touches neither card nor network.
    explicit Client(const Settings& settings);
    Client(const Client&) = delete;
    Client& operator=(const Client&) = delete;
    ~Client();

    Status activate(std::string_view service, const Options& options = {}, const Call& call = {});
    Status deactivate(std::string_view service, const Options& options = {}, const Call& call = {});
    Status query(std::string_view service, const Options& options = {}, const Call& call = {});

    /// Every service, then its video variant if it has one; foreign rules come last.
    std::vector<Status> queryAll(const Call& call = {});

    /// Takes several services and rules to what is wanted, all or none, and returns their statuses. Groups, and entries
    /// that are NotProvisioned, are passed over. Of the options, it takes `password`, `dryRun`, `classes` and
    /// `withAll`. The first status has `alsoChanged`, `all`, and a dry run's requests.
    std::vector<Status> apply(const std::vector<Wanted>& wanted, const Options& options = {}, const Call& call = {});

    /// Carries out a code of TS 22.030, such as *21*+15551234567#. Returns the services that it concerns; a dry
    /// run's requests are in the first. Of the options, it takes `password` and `dryRun`.
    std::vector<Status> mmi(std::string_view code, const Options& options = {}, const Call& call = {});

    /// Experimental: the form of this request has never met a real server. It is never repeated.
    void changePassword(const Secret& current, const Secret& next, const Call& call = {});

    /// Walks the way from the card to the document, with a new connection and a new key, and writes nothing. Returns
    /// the steps in order, up to and including the first that fails. It throws only if it is cancelled.
    std::vector<Step> check(const Call& call = {});

    /// Runs check(), and returns a text that is safe to post in public: its steps, the settings, and the card's last
    /// calls with their messages (docs/reports.md). `modem` is its model and firmware, where the caller knows them.
    std::string report(std::string_view modem = {}, const Call& call = {});

    /// What the document does with a call, and which rule decides.
    Explanation explain(const Scenario& scenario, const Call& call = {});

    /// Takes the services back to a document that getNode("") returned, with all the care of any other change. It
    /// removes nothing: a service that the document lacks is left alone, and a rule is switched off. Of the
    /// options, it takes `password` and `dryRun`. The status has no `service` and no `state`, and lists every service
    /// that changed in `alsoChanged`.
    Status restore(std::string_view document, const Options& options = {}, const Call& call = {});

    /// Raw XCAP (RFC 4825), with the line's authentication and If-Match. The selector is unescaped, and the empty one
    /// is the whole document; `ss`, `cp` and `ocp` are bound. Of the options, the writes take `password`.
    std::string getNode(std::string_view selector, const Call& call = {});
    void putNode(std::string_view selector, std::string_view body, const Options& options = {}, const Call& call = {});
    void deleteNode(std::string_view selector, const Options& options = {}, const Call& call = {});

    /// The P-Associated-URI of the IMS registration, default first; none forgets them. They are kept for the card
    /// that is in, and are where its document is looked for, unless `xui` is set. It touches no network.
    /// Where Settings::keepStateIn names a directory that does not take them, it throws Failed, and the former stay.
    void setIdentities(const std::vector<std::string>& uris, const Call& call = {});
    /// In the order in which they are tried. It touches no network.
    std::vector<UserIdentity> identities(const Call& call = {});

    /// Forgets keys, nonces, the connection, the server's habits, which bearers worked or failed, and that the card has
    /// refused the PIN. Throws Failed where some of that is stored and cannot be removed; the rest is forgotten.
    void reset();

    /// Gives info() the states that are stored for the card that is in, as any call does. It touches no network, sends
    /// no PIN, and reads the card only if something is stored. With a soft card or none, the constructor has done it.
    void recall(const Call& call = {});

    [[nodiscard]] LineInfo info() const;

    /// The services and foreign rules whose settings the calls have found to differ since this was last asked, or
    /// else since the first read, and those for which a period has started or ended. A rule whose id may hold a number
    /// goes by the name of its group, as do all foreign rules where there are more than 100.
    [[nodiscard]] std::vector<std::string> takeChanges();
    /// Of the calls since this was last asked.
    [[nodiscard]] Effects takeEffects();

private:
    class Line;
    std::unique_ptr<Line> line_;
};

} // namespace xcapclient
