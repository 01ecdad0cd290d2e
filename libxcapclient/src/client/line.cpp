#include "client/line.hpp"

#include "client/doctor.hpp"
#include "discovery/wording.hpp"
#include "simservs/status.hpp"
#include "text/text.hpp"
#include "write/apply.hpp"
#include "write/change.hpp"
#include "write/dry_run.hpp"
#include "write/password_change.hpp"
#include "write/raw_access.hpp"
#include "write/restore.hpp"
#include "write/transaction.hpp"

#include <algorithm>
#include <utility>

namespace xcapclient {
namespace {

constexpr unsigned passwordAttempts = 3;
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

/// The document that `write` starts from. No value where it is to create one.
std::optional<xcap::Reply> readBefore(discovery::Discovery& discovery, const xcap::Write& write,
                                      const Context& context) {
    try {
        return discovery.read({}, context);
    } catch (const discovery::NoDocument&) {
        if (write.selector.target() == xcap::Selector::Target::Document && write.method != http::Method::Delete) {
            return std::nullopt;
        }
        throw;
    }
}

/// `countedFrom` is what the caller's clock said when the call was made.
void checkClocks(std::optional<Time> countedFrom, const simservs::IndexedDocument& document, const Context& context) {
    if (countedFrom) {
        const auto spent = std::chrono::floor<std::chrono::seconds>(context.timeout() - context.remaining());
        simservs::requireSameClocks(*countedFrom + spent, document.view().facts().now);
    }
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
        client::forgetFindings(configuration_, cardId_);
    }
    if (!subscription_) {
        subscription_ = std::make_unique<client::Subscription>(configuration_, card);
        if (const auto given = unstoredIdentities_.find(cardId_); given != unstoredIdentities_.end()) {
            subscription_->setIdentities(given->second);
        }
    }
    return *subscription_;
}

bool Client::Line::wasStoredCardOutdated(const Error& error, const Context& context) {
    constexpr std::array mayBeAboutIdentity{ErrorCode::SimError, ErrorCode::AuthFailed, ErrorCode::Forbidden,
                                            ErrorCode::NotProvisioned};
    if (hasRead_ || !sim_ || std::ranges::count(mayBeAboutIdentity, error.code()) == 0 || context.expired() ||
        !sim_->doubtStoredIdentity()) {
        return false;
    }
    try {
        const auto& imsi = subscription_->card()->identity.imsi;
        return sim_->open(context).imsi == imsi && !imsi.empty() && sim_->takeCorrection();
    } catch (const Error&) {
        return false; // the first error says more
    }
}

void Client::Line::run(const Call& call, const Work& work, std::span<const simservs::Service> written) {
    const auto contextFor = [&call](const Configuration& configuration, Context::Duration spent) {
        return Context(call.timeout.value_or(configuration.timeout), call.stop, call.trace, call.abort)
            .afterWaiting(spent);
    };
    const std::unique_ptr<sim::Sim, Finish> card(sim_.get());
    auto context = contextFor(subscription_ ? subscription_->configuration() : configuration_, call.waited);
    const auto leave = [this, &context] {
        record_.store();
        record_.sawScheme(subscription_ ? subscription_->scheme() : auth::Scheme::Unknown);
        if (subscription_) {
            subscription_->leave(context);
        }
    };
    bool entered = false;
    try {
        auto& subscription = enter(call, context);
        entered = true;
        context =
            contextFor(subscription.configuration(), context.timeout() - context.remaining()); // the card's timeout
        hasRead_ = false;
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
        if (!entered && error.code() == ErrorCode::SimError) {
            feedCardId_.reset(); // no card is in, or it may be another one
            record_.useFile({});
        }
        record_.sawFailure(error, written);
        record_.store();
        // The answer to a locked password is often that to a wrong one (TS 23.011 3.1).
        if (error.reason() == Reason::PasswordWrong && ++subscription_->wrongPasswords() >= passwordAttempts) {
            throw Error(error.code(),
                        std::string(error.what()) +
                            ", and this was at least the third; only the operator can unlock it",
                        Reason::PasswordLocked);
        }
        throw;
    } catch (...) {
        leave();
        throw;
    }
    leave();
}

void Client::Line::saw(client::Subscription& subscription, const simservs::IndexedDocument& document) {
    hasRead_ = true;
    subscription.noteRulesInForce(document.view());
    record_.sawDocument(document);
}

write::Snapshot Client::Line::read(client::Subscription& subscription, const Context& context) {
    auto snapshot = subscription.read(context);
    saw(subscription, *snapshot.document);
    return snapshot;
}

std::vector<Status> Client::Line::queryAll(const Call& call) {
    std::vector<Status> statuses;
    run(call, [this, &statuses](client::Subscription& subscription, const Context& context) {
        const auto document = read(subscription, context).document;
        statuses = allStatuses(document->view());
        subscription.mailbox().learnFor(statuses, context);
        subscription.mailbox().mark(statuses, subscription.country());
    });
    return statuses;
}

write::WriteResult Client::Line::transact(client::Subscription& subscription, const Context& context, write::Goal& goal,
                                          const Options& options, std::optional<Time> countedFrom) {
    const auto start = read(subscription, context);
    auto& remote = subscription.remote();
    const auto& policy = subscription.configuration().write;
    checkClocks(countedFrom, *start.document, context);
    // A password that cannot be sent stays back if no barring asks for one. Otherwise the first write says why not.
    const bool isUseless = options.password && !subscription.findPasswordIdentity(start, context) &&
                           std::ranges::none_of(start.document->view(), &simservs::Section::passwordRequired);
    const write::PasswordGuard password(isUseless ? std::nullopt : options.password);
    auto& habits = subscription.habits();
    auto result = options.dryRun ? write::dryRun(remote, start, goal, habits, policy, password)
                                 : write::Transaction(remote, start, goal, habits, policy, password, context).run();
    result.forgetLastInForce(goal.replacedTargets(result.before->view()));
    if (!options.dryRun) {
        saw(subscription, *result.after);
        subscription.wrongPasswords() = options.password && !result.changed.empty() ? 0 : subscription.wrongPasswords();
    }
    return result;
}

simservs::Report Client::Line::perform(const simservs::Request& request, const Call& call) {
    simservs::Report report;
    const auto work = [this, &request, &report](client::Subscription& subscription, const Context& context) {
        auto& mailbox = subscription.mailbox();
        if (request.action == Action::Query) {
            const auto document = read(subscription, context).document;
            requireReadable(document->view(), request.subject);
            report = reportOn(document->view(), request);
            mailbox.learnFor(report.members, context);
        } else {
            auto resolved = request;
            if (request.target && request.target->isVoicemail()) {
                resolved.target = simservs::Address::parseTarget(mailbox.target(context));
            }
            write::Change change(resolved, subscription.policy(), subscription.habits());
            report = change.report(transact(subscription, context, change, request.options, request.countedFrom));
        }
        mailbox.mark({&report.subject, 1}, subscription.country());
        mailbox.mark(report.members, subscription.country());
    };
    run(call, work, request.subject.isRule() ? simservs::services : request.subject.members);
    return report;
}

std::vector<Status> Client::Line::apply(std::vector<simservs::Entry> entries, const Options& options,
                                        const Call& call) {
    std::vector<Status> statuses;
    run(call, [&](client::Subscription& subscription, const Context& context) {
        for (auto& entry : entries) {
            if (auto& target = entry.wanted.options.target; target && text::equalsIgnoringCase(*target, "voicemail")) {
                target = subscription.mailbox().target(context);
            }
        }
        write::Apply goal(entries, subscription.policy(), subscription.habits());
        statuses = goal.report(transact(subscription, context, goal, options));
        subscription.mailbox().mark(statuses, subscription.country());
    });
    return statuses;
}

void Client::Line::perform(const simservs::PasswordChange& change, const Call& call) {
    run(call, [this, &change](client::Subscription& subscription, const Context& context) {
        // The password goes only to a server that has taken our credentials, and has this user's document.
        subscription.findPasswordIdentity(read(subscription, context), context);
        write::changePassword(subscription.remote(), change, context);
        subscription.wrongPasswords() = 0;
    });
}

std::vector<Step> Client::Line::check(const Call& call) {
    client::Doctor doctor;
    try {
        run(call, [this, &doctor](client::Subscription& subscription, const Context& context) {
            saw(subscription, *doctor.walk(subscription, context));
        });
    } catch (const Error& error) {
        if (call.stop.stop_requested()) {
            throw;
        }
        doctor.fail(error);
    }
    return doctor.steps();
}

Explanation Client::Line::explain(const simservs::Question& question, const Call& call) {
    Explanation explanation;
    run(call, [this, &question, &explanation](client::Subscription& subscription, const Context& context) {
        const auto document = read(subscription, context).document;
        checkClocks(question.countedFrom, *document, context);
        for (const auto* group : {"all-forwarding", "all-barring"}) {
            requireReadable(document->view(), simservs::Subject::find(group));
        }
        explanation = simservs::explain(document->view(), question, subscription.policy().homeDomain);
    });
    return explanation;
}

Status Client::Line::restore(std::string_view backup, const Options& options, const Call& call) {
    write::Restore restore(backup);
    Status status;
    run(call, [&](client::Subscription& subscription, const Context& context) {
        restore.follow(subscription.habits());
        status = restore.report(transact(subscription, context, restore, options));
    });
    return status;
}

std::string Client::Line::get(const xcap::Selector& selector, const Call& call) {
    std::string node;
    run(call, [this, &selector, &node](client::Subscription& subscription, const Context& context) {
        auto reply = subscription.readNode(selector, context);
        hasRead_ = true;
        node = write::raw::textOf(std::move(reply), selector, subscription.remote());
    });
    record_.sawServer();
    return node;
}

void Client::Line::write(const xcap::Write& write, const Options& options, const Call& call) {
    simservs::checkGeneralOptions(options, "raw XCAP");
    if (options.dryRun) {
        throw Error(ErrorCode::InvalidArgs, "raw XCAP has no dry run: it sends what it is given");
    }
    run(call, [this, &write, &options](client::Subscription& subscription, const Context& context) {
        const auto before = readBefore(subscription.discovery(), write, context);
        hasRead_ = true;
        if (options.password && before) {
            subscription.findPasswordIdentity(subscription.parse(*before), context);
        }
        const auto after = xcapclient::write::raw::write(
            subscription.remote(), write, before, options.password && before ? &*options.password : nullptr, context);
        record_.sawServer();
        try {
            const auto current = subscription.parse(after.value_or(xcap::Reply()));
            saw(subscription, *current.document);
            subscription.replaced(before, current);
        } catch (const Error&) {
            record_.sawNoDocument(); // the write has left none that can be read
        }
    });
}

void Client::Line::setIdentities(const std::vector<std::string>& uris, const Call& call) {
    run(call, [this, &uris](client::Subscription& subscription, const Context& /*context*/) {
        const bool anotherUser = !sim_ && configuration_.xui.empty() && uris != subscription.registered();
        subscription.setIdentities(uris);
        if (anotherUser) {
            record_.sawNoDocument();
        }
        if (configuration_.sim.stateDirectory.empty()) {
            unstoredIdentities_[cardId_] = uris;
        }
        record_.sawCard();
    });
}

void Client::Line::reset() {
    forgetFindings_ = sim_ && !subscription_;
    subscription_.reset();
    startCheck_.reset();
    record_.forget();
    if (sim_) {
        sim_->reset();
    }
    client::forgetFindings(configuration_, cardId_);
}

} // namespace xcapclient
