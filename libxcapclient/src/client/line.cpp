#include "client/line.hpp"

#include "report/report.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <utility>

namespace xcapclient {
namespace {

constexpr std::chrono::milliseconds freshCheck{250};

/// It says nothing against the new card, so the line's state does not follow it.
class CardChanged : public Error {
public:
    CardChanged()
        : Error(ErrorCode::SimError, "the card was changed while the call waited, so it was not started; "
                                     "repeat it if it is meant for the new card") {}
};

struct Finish {
    void operator()(sim::Sim* sim) const { sim->finish(); }
};

/// Whether the call failed for want of the time that it spent in a queue. Whichever card, agent or server it was
/// waiting for at the deadline has then had no fair chance to answer.
bool lostItsTimeWaiting(const Call& call, const Context& context, const Error& error) {
    const bool noAnswer =
        (error.code() == ErrorCode::SimError || error.code() == ErrorCode::Unreachable) && context.expired();
    return call.waited > context.timeout() / 2 && (noAnswer || error.code() == ErrorCode::Timeout);
}

/// `sim-app` and `mnc-length` for a card take effect while it is being read.
sim::Config cardConfigOf(const Configuration& line) {
    auto config = line.sim;
    config.readingByCard = [&line](std::string_view imsi) { return withCardKeys(line, imsi).sim.readingOf(imsi); };
    return config;
}

} // namespace

Client::Line::Line(Configuration configuration)
    : configuration_(std::move(configuration)), sim_(sim::makeSim(cardConfigOf(configuration_))) {
    if (!sim_ || configuration_.sim.source == sim::Source::Soft) {
        recall({});
    }
}

void Client::Line::showFeedOf(const sim::Identity* card) {
    if (feedCardId_ != (card != nullptr ? card->cardId : "")) {
        feedCardId_.reset();
        record_.useFile({}); // the former card's go even if the next step fails
        record_.useFile({configuration_.sim.stateDirectory, feed::FeedFile::nameFor(configuration_, card),
                         configuration_.sim.warn});
    }
}

void Client::Line::recall(const Call& call) {
    const auto& directory = configuration_.sim.stateDirectory;
    if (subscription_ || directory.empty()) {
        return;
    }
    const auto context = Context(call.timeout.value_or(configuration_.timeout), call.stop, call.trace);
    if (!sim_ || configuration_.sim.source == sim::Source::Soft) {
        showFeedOf(sim_ ? &sim_->open(context) : nullptr);
    } else if (feed::FeedFile::existsForSomeCard(directory)) {
        // A reader of its own, which has no PIN to send, and whose failure teaches later calls nothing.
        auto config = cardConfigOf(configuration_);
        config.pin = {};
        auto reader = sim::makeSim(config);
        const std::unique_ptr<sim::Sim, Finish> card(reader.get());
        const auto& identity = reader->open(context);
        const auto answered = BootClock::now();
        showFeedOf(&identity);
        if (configuration_.sim.pin.empty()) {
            sim_ = std::move(reader); // the first call need not read the files again
            startCheck_ = {identity, answered};
        }
    }
}

sim::Identity Client::Line::checkCard(const Call& call, const Context& context) {
    // A call that has the daemon started waits behind recall(). What the card has said meanwhile is as good as new.
    auto check = std::exchange(startCheck_, std::nullopt);
    if (check && BootClock::now() - check->answered <= std::min(call.waited, freshCheck)) {
        return std::move(check->identity);
    }
    return sim_->open(context);
}

client::Subscription& Client::Line::enter(const Call& call, const Context& context) {
    context.throwIfCancelled();
    std::optional<auth::Card> card;
    if (sim_) {
        card.emplace(auth::Card{*sim_, checkCard(call, context)});
    }
    showFeedOf(card ? &card->identity : nullptr);
    feedCardId_ = card ? card->identity.cardId : "";
    if (card) {
        if (const auto former = std::exchange(cardId_, card->identity.cardId); !former.empty() && former != cardId_) {
            context.trace("client", "another card is in: keys and identities are dropped");
            subscription_.reset();
            record_.sawAnotherCard();
            if (call.sameCard) {
                record_.sawIdentity(card->identity);
                throw CardChanged();
            }
        }
        if (sim_->takeCorrection()) {
            context.trace("client", "the card's files have changed since they were stored");
            subscription_.reset();
        }
        record_.sawIdentity(card->identity);
    }
    if (std::exchange(forgetFindings_, false)) {
        forgetFindings();
    }
    if (!subscription_) {
        subscription_ = std::make_unique<client::Subscription>(configuration_, card, owner(), record_);
        if (const auto given = unstoredIdentities_.find(cardId_); given != unstoredIdentities_.end()) {
            subscription_->setIdentities(given->second);
        }
    }
    subscription_->discovery().allowPause(call.pauseData);
    return *subscription_;
}

bool Client::Line::wasStoredCardOutdated(const Error& error, const Context& context) {
    constexpr std::array mayBeAboutIdentity{ErrorCode::SimError, ErrorCode::AuthFailed, ErrorCode::Forbidden,
                                            ErrorCode::NotProvisioned};
    if (subscription_->hasRead() || !sim_ || std::ranges::count(mayBeAboutIdentity, error.code()) == 0 ||
        context.expired() || !sim_->doubtStoredIdentity()) {
        return false;
    }
    try {
        const auto& imsi = subscription_->card()->identity.imsi;
        return sim_->open(context).imsi == imsi && !imsi.empty() && sim_->takeCorrection();
    } catch (const Error&) {
        return false; // the first error says more
    }
}

void Client::Line::run(const report::Invocation& asked, const Call& call, const Work& work,
                       std::span<const simservs::Service> written) {
    const auto operation = std::make_shared<report::Operation>(asked, configuration_.sim.lineName);
    try {
        runRecorded(operation, call, work, written);
    } catch (const Error& error) {
        const bool lost = call.abort.stop_requested() && error.code() != ErrorCode::Unconfirmed;
        operation->failure = lost ? Error(ErrorCode::Unreachable, "the bearer or the modem was lost") : error;
        if (call.abort.stop_requested()) {
            operation->results.push_back({"lost", "the bearer or the modem", report::Field::Trust::Harmless});
        }
        file(operation);
        throw;
    }
    file(operation);
}

void Client::Line::runRecorded(const std::shared_ptr<report::Operation>& operation, const Call& call, const Work& work,
                               std::span<const simservs::Service> written) {
    const auto contextFor = [&](Context::Duration spent) {
        return Context(call.timeout.value_or(inForce().timeout), call.stop, call.trace, call.abort)
            .afterWaiting(spent)
            .recordedBy(std::bind_front(&report::Operation::add, operation));
    };
    const std::unique_ptr<sim::Sim, Finish> card(sim_.get());
    auto context = contextFor(call.waited);
    const auto leave = [this, &context] {
        record_.store();
        record_.sawScheme(subscription_ ? subscription_->session().scheme() : auth::Scheme::Unknown);
        if (subscription_) {
            subscription_->leave(context);
        }
    };
    try {
        auto& subscription = enter(call, context);
        context = contextFor(context.timeout() - context.remaining()); // the card's timeout
        operation->card = owner();
        operation->results = subscription.learnt();
        operation->call.fields.push_back({"option timeout u", std::to_string((context.timeout().count() + 999) / 1000),
                                          report::Field::Trust::Harmless});
        try {
            work(subscription, context);
        } catch (const Error& error) {
            if (!wasStoredCardOutdated(error, context)) {
                throw;
            }
            subscription.leave(context);
            subscription_.reset();
            cardId_.clear(); // it is the same subscriber, so this is no swap
            work(enter(call, context), context);
        }
    } catch (const CardChanged&) {
        throw;
    } catch (const Error& error) {
        leave();
        if (sim_) {
            sim_->doubtStoredIdentity();
        }
        if (lostItsTimeWaiting(call, context, error)) {
            context.trace("client", error.what());
            throw Error(ErrorCode::Timeout,
                        "the call waited for most of its timeout before it could start, and the rest was too short; "
                        "nothing has changed: try again, or give a longer timeout");
        }
        if (operation->card.empty() && error.code() == ErrorCode::SimError) {
            feedCardId_.reset(); // no card is in, or it may be another one
            record_.useFile({});
        }
        record_.sawFailure(error, written);
        record_.store();
        if (error.reason() == Reason::PasswordWrong) {
            subscription_->countWrongPassword(error);
        }
        throw;
    } catch (...) {
        leave();
        throw;
    }
    leave();
}

simservs::Report Client::Line::perform(const report::Invocation& asked, const simservs::Request& request,
                                       const Call& call) {
    return ask(
        asked, call, [&](auto& subscription, const auto& context) { return subscription.perform(request, context); },
        request.subject.isRule() ? simservs::services : request.subject.members);
}

Status Client::Line::perform(Action action, std::string_view service, const Options& options, const Call& call) {
    const auto request = simservs::Request::make(action, service, options);
    return perform(report::Invocation::of(action, service, options), request, call).subject;
}

void Client::Line::writeNode(const report::Invocation& asked, const xcap::Write& write, const Options& options,
                             const Call& call) {
    simservs::checkGeneralOptions(options, "raw XCAP");
    if (options.dryRun) {
        throw Error(ErrorCode::InvalidArgs, "raw XCAP has no dry run: it sends what it is given");
    }
    run(report::Invocation(asked).with(options), call,
        [&](auto& subscription, const auto& context) { subscription.writeNode(write, options.password, context); });
}

void Client::Line::setIdentities(const std::vector<std::string>& uris, const Call& call) {
    report::Invocation asked{"SetIdentities"};
    for (const auto& uri : uris) {
        asked.with(uri);
    }
    run(asked, call, [this, &uris](client::Subscription& subscription, const Context& /*context*/) {
        if (subscription.setIdentities(uris) && !sim_ && configuration_.xui.empty()) {
            record_.sawNoDocument(); // it is another user's
        }
        if (configuration_.sim.stateDirectory.empty()) {
            unstoredIdentities_[cardId_] = uris;
        }
        record_.sawCard();
    });
}

void Client::Line::file(const std::shared_ptr<report::Operation>& operation) {
    operation->number = ++operations_;
    if (subscription_ && !operation->card.empty()) {
        std::ranges::copy(subscription_->subscriber(), std::back_inserter(operation->results));
        std::vector<std::string> active;
        for (const auto& [service, state] : record_.info().services) {
            if (state == State::Active) {
                active.push_back(service);
            }
        }
        operation->results.push_back({"active", text::join(active, ", ")});
    }
    configuration_.journal->add(operation);
}

report::Journal::Operations Client::Line::operations() const {
    return configuration_.journal->of(sim_ && cardId_.empty() ? "" : owner(), configuration_.sim.lineName);
}

std::string Client::Line::report(std::string_view modem, const std::vector<Step>& steps, const Call& call) {
    const std::unique_ptr<sim::Sim, Finish> card(sim_.get());
    const Context briefly(std::chrono::seconds(3), call.stop, call.trace);
    return report::write({http::libraryVersions(), modem.empty() && sim_ ? sim_->model(briefly) : std::string(modem),
                          record_.info().homeOperator, inForce().given, steps},
                         operations());
}

void Client::Line::reset() {
    ++operations_; // a replay then starts the next one afresh
    forgetFindings_ = sim_ && !subscription_;
    subscription_.reset();
    startCheck_.reset();
    record_.forget();
    if (sim_) {
        sim_->reset();
    }
    forgetFindings();
}

} // namespace xcapclient
