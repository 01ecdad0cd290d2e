#include "client/line.hpp"

#include "client/doctor.hpp"
#include "client/password_change.hpp"
#include "client/raw_access.hpp"
#include "simservs/status.hpp"
#include "write/change.hpp"
#include "write/dry_run.hpp"
#include "write/restore.hpp"
#include "write/transaction.hpp"

#include <utility>

namespace xcapclient {
namespace {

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

simservs::Address voicemailOf(const client::Subscription& subscription, const Context& context) {
    auto number = subscription.configuration().voicemail;
    if (const auto& card = subscription.card(); number.empty() && card) {
        number = card->sim.voicemail(context);
    }
    try {
        if (auto address = simservs::Address::parseTarget(number); !address.isVoicemail()) {
            return address;
        }
    } catch (const Error&) {
        context.trace("card", "it holds no voicemail number that can be called");
    }
    throw Error(ErrorCode::InvalidArgs, "no card tells this line's voicemail number; set the key `voicemail` in "
                                        "xcapd.conf, or give the number as the target");
}

/// `countedFrom` is what the caller's clock said when the call was made.
void checkClocks(std::optional<Time> countedFrom, const simservs::IndexedDocument& document, const Context& context) {
    if (countedFrom) {
        const auto spent = std::chrono::floor<std::chrono::seconds>(context.timeout() - context.remaining());
        simservs::requireSameClocks(*countedFrom + spent, document.view().home().now);
    }
}

} // namespace

Client::Line::Line(Configuration configuration)
    : configuration_(std::move(configuration)), sim_(sim::makeSim(cardConfigOf(configuration_))) {}

client::Subscription& Client::Line::enter(const Call& call, const Context& context) {
    context.throwIfCancelled();
    std::optional<auth::Card> card;
    if (sim_) {
        card.emplace(auth::Card{*sim_, sim_->open(context)});
        if (const auto former = std::exchange(cardId_, card->identity.cardId); !former.empty() && former != cardId_) {
            context.trace("client", "another card is in: keys and identities are dropped");
            subscription_.reset();
            record_.sawAnotherCard();
            if (call.sameCard) {
                record_.sawIdentity(card->identity);
                throw CardChanged();
            }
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

void Client::Line::run(const Call& call, const Work& work) {
    const auto contextFor = [&call](const Configuration& configuration, Context::Duration spent) {
        return Context(call.timeout.value_or(configuration.timeout), call.stop, call.trace).afterWaiting(spent);
    };
    const std::unique_ptr<sim::Sim, Finish> card(sim_.get());
    auto context = contextFor(subscription_ ? subscription_->configuration() : configuration_, call.waited);
    const auto leave = [this, &context] {
        record_.sawScheme(subscription_ ? subscription_->scheme() : auth::Scheme::Unknown);
        if (subscription_) {
            subscription_->rememberDialect();
            subscription_->bearers().leave(context);
        }
    };
    try {
        auto& subscription = enter(call, context);
        context =
            contextFor(subscription.configuration(), context.timeout() - context.remaining()); // the card's timeout
        work(subscription, context);
    } catch (const CardChanged&) {
        throw;
    } catch (const Error& error) {
        leave();
        if (lostItsTimeWaiting(call, context, error)) {
            context.trace("client", error.what());
            throw Error(ErrorCode::Timeout,
                        "the call waited for most of its timeout before it could start, and the rest was too short; "
                        "nothing has changed: try again, or give a longer timeout");
        }
        record_.sawFailure(error);
        throw;
    } catch (...) {
        leave();
        throw;
    }
    leave();
}

write::DocumentPtr Client::Line::read(const Call& call) {
    write::DocumentPtr document;
    run(call, [&document](client::Subscription& subscription, const Context& context) {
        document = subscription.read(context).document;
    });
    record_.sawDocument(*document);
    return document;
}

write::WriteResult Client::Line::transact(client::Subscription& subscription, const Context& context, write::Goal& goal,
                                          const Options& options, std::optional<Time> countedFrom) {
    const auto start = subscription.read(context);
    auto& remote = subscription.remote();
    const auto& policy = subscription.configuration().write;
    record_.sawDocument(*start.document);
    checkClocks(countedFrom, *start.document, context);
    const write::PasswordGuard password(options.password);
    if (options.dryRun) {
        return write::dryRun(remote, start, goal, subscription.habits(), policy, password);
    }
    auto result = write::Transaction(remote, start, goal, subscription.habits(), policy, password, context).run();
    record_.sawDocument(*result.after);
    return result;
}

simservs::Report Client::Line::perform(const simservs::Request& request, const Call& call) {
    if (request.action == Action::Query) {
        const auto document = read(call);
        requireReadable(document->view(), request.subject);
        return reportOn(document->view(), request);
    }
    simservs::Report report;
    run(call, [this, &request, &report](client::Subscription& subscription, const Context& context) {
        auto resolved = request;
        if (request.target && request.target->isVoicemail()) {
            resolved.target = voicemailOf(subscription, context);
        }
        write::Change change(resolved, subscription.policy(), subscription.habits());
        report = change.report(transact(subscription, context, change, request.options, request.countedFrom));
    });
    return report;
}

void Client::Line::perform(const simservs::PasswordChange& change, const Call& call) {
    run(call, [this, &change](client::Subscription& subscription, const Context& context) {
        // The password goes only to a server that has taken our credentials, and has this user's document.
        record_.sawDocument(*subscription.read(context).document);
        client::changePassword(subscription.remote(), change, context);
    });
}

std::vector<Step> Client::Line::check(const Call& call) {
    client::Doctor doctor;
    try {
        run(call, [this, &doctor](client::Subscription& subscription, const Context& context) {
            record_.sawDocument(*doctor.walk(subscription, context));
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
        const auto document = subscription.read(context).document;
        record_.sawDocument(*document);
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
        status = restore.report(transact(subscription, context, restore, options));
    });
    return status;
}

std::string Client::Line::get(const xcap::Selector& selector, const Call& call) {
    std::string node;
    run(call, [&selector, &node](client::Subscription& subscription, const Context& context) {
        auto reply = subscription.readNode(selector, context);
        node = client::raw::textOf(std::move(reply), selector, subscription.remote());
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
        std::optional<xcap::Reply> before;
        subscription.reach(context, [&](const Context& attempt) {
            before = client::raw::readBefore(subscription.remote(), write, attempt);
        });
        const auto after = client::raw::write(subscription.remote(), write, before,
                                              options.password ? &*options.password : nullptr, context);
        record_.sawServer();
        try {
            const auto current = subscription.parse(after.value_or(xcap::Reply()));
            record_.sawDocument(*current.document);
            subscription.replaced(before, current);
        } catch (const Error&) {
            record_.sawNoDocument(); // the write has left none that can be read
        }
    });
}

void Client::Line::setIdentities(const std::vector<std::string>& uris, const Call& call) {
    run(call, [this, &uris](client::Subscription& subscription, const Context& /*context*/) {
        subscription.setIdentities(uris);
        if (configuration_.sim.stateDirectory.empty()) {
            unstoredIdentities_[cardId_] = uris;
        }
        record_.sawCard();
    });
}

void Client::Line::reset() {
    forgetFindings_ = sim_ && !subscription_;
    subscription_.reset();
    record_.forget();
    if (sim_) {
        sim_->reset();
    }
    client::forgetFindings(configuration_, cardId_);
}

} // namespace xcapclient
