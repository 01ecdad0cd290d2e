#pragma once

#include "base/clock.hpp"
#include "client/subscription.hpp"
#include "feed/line_record.hpp"
#include "simservs/explain.hpp"
#include "simservs/status.hpp"
#include "simservs/wanted.hpp"
#include "write/goal.hpp"
#include "write/result.hpp"

#include <functional>
#include <map>
#include <xcapclient/client.hpp>

namespace xcapclient {

/// Carries out the calls whose arguments Client has checked, each for the card that is in.
class [[gnu::visibility("hidden")]] Client::Line {
public:
    explicit Line(Configuration configuration);

    std::vector<Status> queryAll(const Call& call);
    std::vector<Status> apply(std::vector<simservs::Entry> entries, const Options& options, const Call& call);
    /// A query or a change.
    simservs::Report perform(const simservs::Request& request, const Call& call);
    void perform(const simservs::PasswordChange& change, const Call& call);
    std::vector<Step> check(const Call& call);
    Explanation explain(const simservs::Question& question, const Call& call);
    Status restore(std::string_view backup, const Options& options, const Call& call);
    std::string get(const xcap::Selector& selector, const Call& call);
    void write(const xcap::Write& write, const Options& options, const Call& call);
    void setIdentities(const std::vector<std::string>& uris, const Call& call);
    void reset();
    void recall(const Call& call);

    [[nodiscard]] LineInfo info() const { return record_.info(); }
    std::vector<std::string> takeChanges() { return record_.takeChanges(); }

private:
    struct CardCheck {
        sim::Identity identity;
        BootClock::time_point answered;
    };
    using Work = std::function<void(client::Subscription&, const Context&)>;

    /// Checks which card is in, runs `work`, gives back a bearer that must not be kept, and records how that went.
    /// `written` is what it may change.
    void run(const Call& call, const Work& work, std::span<const simservs::Service> written = simservs::services);
    sim::Identity checkCard(const Call& call, const Context& context);
    /// Reads the card again after a first read has failed with what was stored of it. True if its subscriber is the
    /// same and its files are not, as after an update over the air.
    bool wasStoredCardOutdated(const Error& error, const Context& context);
    /// Finds out which card is in. Throws SimError if it is another one, and the call asks for the same.
    client::Subscription& enter(const Call& call, const Context& context);
    /// Shows what is stored for that card, or for a line without one, unless a call has done so.
    void showFeedOf(const sim::Identity* card);
    /// Reads the document, and takes note of it.
    write::Snapshot read(client::Subscription& subscription, const Context& context);
    void saw(client::Subscription& subscription, const simservs::IndexedDocument& document);
    /// Makes a change, or rehearses it.
    write::WriteResult transact(client::Subscription& subscription, const Context& context, write::Goal& goal,
                                const Options& options, std::optional<Time> countedFrom = {});

    Configuration configuration_;
    std::unique_ptr<sim::Sim> sim_;
    std::optional<CardCheck> startCheck_; ///< that of recall(), until the first call
    std::string cardId_;
    std::unique_ptr<client::Subscription> subscription_;
    std::map<std::string, std::vector<std::string>> unstoredIdentities_; ///< by card, where no state is kept
    feed::LineRecord record_;
    std::optional<std::string> feedCardId_; ///< whose states a call has put into the record
    bool hasRead_ = false;                  ///< this call has seen the document
    bool forgetFindings_ = false;           ///< a reset came before any call had shown which card is in
};

} // namespace xcapclient
