#pragma once

#include "base/clock.hpp"
#include "client/subscription.hpp"
#include "report/journal.hpp"

#include <functional>
#include <map>
#include <xcapclient/client.hpp>

namespace xcapclient {

/// One slot or reader. It runs each call for the card that is in, and records how that went.
class [[gnu::visibility("hidden")]] Client::Line {
public:
    using Work = std::function<void(client::Subscription&, const Context&)>;

    explicit Line(Configuration configuration);

    /// Checks which card is in, runs `work`, and gives back a bearer that must not be kept. `written` is what it may
    /// change.
    void run(const report::Invocation& asked, const Call& call, const Work& work,
             std::span<const simservs::Service> written = simservs::services);
    /// The same for work that has a result.
    template <class Question>
    auto ask(const report::Invocation& asked, const Call& call, Question work,
             std::span<const simservs::Service> written = simservs::services) {
        std::invoke_result_t<Question, client::Subscription&, const Context&> result;
        run(
            asked, call, [&](auto& subscription, const auto& context) { result = work(subscription, context); },
            written);
        return result;
    }

    simservs::Report perform(const report::Invocation& asked, const simservs::Request& request, const Call& call);
    Status perform(Action action, std::string_view service, const Options& options, const Call& call);
    void writeNode(const report::Invocation& asked, const xcap::Write& write, const Options& options, const Call& call);
    void setIdentities(const std::vector<std::string>& uris, const Call& call);
    void reset();
    void recall(const Call& call);
    std::string report(std::string_view modem, const std::vector<Step>& steps, const Call& call);

    /// The last calls with the card that is in.
    [[nodiscard]] report::Journal::Operations operations() const;
    [[nodiscard]] feed::LineRecord& record() { return record_; }

private:
    struct CardCheck {
        sim::Identity identity;
        BootClock::time_point answered;
    };

    void runRecorded(const std::shared_ptr<report::Operation>& operation, const Call& call, const Work& work,
                     std::span<const simservs::Service> written);
    /// Completes the record of a call, and hands it to the journal.
    void file(const std::shared_ptr<report::Operation>& operation);
    /// With the keys for the card, once that is known.
    [[nodiscard]] const Configuration& inForce() const {
        return subscription_ ? subscription_->configuration() : configuration_;
    }
    /// What names the state files of the card, or of a line without one.
    [[nodiscard]] std::string owner() const {
        return cardId_.empty() ? "line-" + configuration_.sim.lineName : cardId_;
    }
    void forgetFindings() const { CardMemory(configuration_.sim.stateDirectory, owner()).forget(); }
    sim::Identity checkCard(const Call& call, const Context& context);
    /// Reads the card again after a first read has failed with what was stored of it. True if its subscriber is the
    /// same and its files are not, as after an update over the air.
    bool wasStoredCardOutdated(const Error& error, const Context& context);
    /// Finds out which card is in. Throws SimError if it is another one, and the call asks for the same.
    client::Subscription& enter(const Call& call, const Context& context);
    /// Shows what is stored for that card, or for a line without one, unless a call has done so.
    void showFeedOf(const sim::Identity* card);

    Configuration configuration_;
    std::unique_ptr<sim::Sim> sim_;
    std::optional<CardCheck> startCheck_; ///< that of recall(), until the first call
    std::string cardId_;
    feed::LineRecord record_;
    std::unique_ptr<client::Subscription> subscription_;
    std::map<std::string, std::vector<std::string>> unstoredIdentities_; ///< by card, where no state is kept
    std::optional<std::string> feedCardId_; ///< whose states a call has put into the record
    unsigned operations_ = 0;
    bool forgetFindings_ = false; ///< a reset came before any call had shown which card is in
};

} // namespace xcapclient
