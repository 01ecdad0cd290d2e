#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>
#include <xcapclient/export.hpp>
#include <xcapclient/secret.hpp>

namespace xcapclient {

enum class Action { Query, Activate, Deactivate };

enum class Media { Audio, Video };

/// The effect on a call. Only a group can be Mixed.
enum class State { Active, Inactive, NotProvisioned, Mixed };

/// "active", "inactive", "not-provisioned" or "mixed".
XCAPCLIENT_API std::string_view name(State state);

/// The children of `forward-to` (TS 24.604) by element name, such as "notify-caller".
using ForwardingFlags = std::map<std::string, bool>;

/// What is left out stays as the server has it. An option that does not fit the service is InvalidArgs.
struct Options {
    std::optional<std::string> target;                  ///< forwarding: a URI, a telephone number, or "voicemail"
    std::optional<unsigned> timer;                      ///< cfnr and its groups: 5 to 180 seconds
    std::optional<std::vector<std::string>> identities; ///< icb-except and icb-from: replaces the list
    std::optional<Media> media;
    ForwardingFlags flags;
    bool erase = false;             ///< deactivate: forget the target or the list too
    bool perCall = false;           ///< deactivate oir or tir: show by default, but keep per-call hiding possible
    std::optional<Secret> password; ///< the barring password
    bool dryRun = false;            ///< write nothing, and list the requests

    /// Activate: make or replace the rule with this id, which is the service narrowed by the next four options.
    /// Without it, `start` and `end` give the service itself a period.
    std::optional<std::string> rule{};
    std::optional<std::vector<std::string>> callers{}; ///< only for these; for outgoing barring, these callees
    bool anonymous = false;                            ///< only for callers who hide their number
    std::optional<std::string> start{};                ///< RFC 3339 with an offset; by default, from now
    std::optional<std::string> end{};                  ///< the same; by default, for ever

    bool add = false;    ///< icb-except and icb-from: `identities` join the list
    bool remove = false; ///< they leave it, which never switches the barring on

    bool withCfnl = false; ///< cfnrc: change cfnl too where it has a rule, for callers that have no name for it
    /// The caller's clock in RFC 3339, where `start` or `end` was counted from it. The call is InvalidArgs if the
    /// server's clock differs by over five minutes.
    std::optional<std::string> now{};
    std::optional<std::string> ifVersion{}; ///< fail as Conflict, writing nothing, unless the service has this version
    /// In place of `media`: a sum of the classes of TS 27.007 7.4. Voice alone gets a rule of its own only where video
    /// has one. Without voice (1) or video (16), it is NotSupported.
    std::optional<unsigned> classes{};
    bool withAll = false; ///< query, activate, deactivate and apply: fill Status::all, which spares a queryAll()
};

/// A write that a dry run would have sent.
struct PlannedRequest {
    std::string method;
    std::string uri;
    std::string body;
};

/// One service or group. Its strings come from the server: valid UTF-8, but not safe for a terminal as they are.
struct Status {
    std::string service; ///< "cfu"; its video variant "cfu/video"; a foreign rule "rule/ID"
    State state = State::NotProvisioned;
    std::optional<std::string> target;
    std::optional<std::string> number; ///< the target as a dialler shows it
    std::optional<unsigned> timer;
    std::optional<std::vector<std::string>> identities;
    std::optional<bool> perCall;
    ForwardingFlags flags;
    std::optional<bool> passwordRequired;
    std::vector<std::string> overriddenBy; ///< services and foreign rules that take this one's calls first
    std::optional<std::string> summary;    ///< a foreign rule's conditions and action, for people
    std::vector<std::string> notes;        ///< what the user would not expect, for people

    std::optional<bool> changed;                         ///< after a change; in a dry run, whether it would
    std::vector<std::string> alsoChanged;                ///< other services and foreign rules that were written too
    std::optional<std::vector<PlannedRequest>> requests; ///< in a dry run
    std::optional<std::string> diff;                     ///< in a dry run: the document's change, as a unified diff

    /// Live rules of no service that act on calls which this service or group concerns, each as "rule/ID".
    std::vector<std::string> otherRules{};

    // Of a "rule/ID", where it has them. A service has `start` and `end` while a timed rule is in force.
    std::optional<std::vector<std::string>> callers{};
    std::optional<bool> anonymous{};
    std::optional<std::string> start{}; ///< RFC 3339
    std::optional<std::string> end{};
    std::optional<bool> expired{};      ///< its last end has passed, so that it takes no call
    std::optional<std::string> group{}; ///< where it stands: "all-forwarding", "incoming-barring" or "outgoing-barring"
    std::optional<std::string> narrows{}; ///< the service from which Options::rule would make it

    std::optional<bool> voicemail{};         ///< the target is the line's mailbox
    std::optional<std::string> then{};       ///< the target that takes over at `end`
    std::optional<std::string> thenNumber{}; ///< as `number` and `voicemail` are to `target`
    std::optional<bool> thenVoicemail{};
    std::optional<unsigned> activeClasses{}; ///< whose calls it takes now: 1 for voice, plus 16 for video
    std::vector<Status> all{};               ///< with Options::withAll: every service and rule that can be read
    std::string version{};                   ///< it changes with the subscriber and with this service's settings
};

/// What one service or rule is to be, for Client::apply().
struct Wanted {
    std::string service;
    std::optional<State> state;           ///< left out, it stays
    Options options;                      ///< the target, timer, list, flags, period, callers and `ifVersion`
    std::optional<bool> perCall{};        ///< as in a Status
    std::optional<std::string> narrows{}; ///< the same; a rule that is missing can then be made
};

/// Throws the InvalidArgs that the call would throw whatever the server holds. It does no I/O.
XCAPCLIENT_API void validate(Action action, std::string_view service, const Options& options);

/// The same for an MMI code, with NotSupported for one that Ut cannot carry. Returns what the code would do;
/// a new password counts as Activate.
XCAPCLIENT_API Action validateMmi(std::string_view code, const Options& options);

} // namespace xcapclient
