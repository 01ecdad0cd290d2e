#include "client/line.hpp"

#include "client/change.hpp"
#include "client/checkup.hpp"
#include "client/password_change.hpp"
#include "client/raw_access.hpp"
#include "client/restore.hpp"
#include "simservs/status.hpp"

#include <utility>

namespace xcapclient {
namespace {

LineState stateAfter(const Error& error, LineState before) {
    switch (error.code()) {
    case ErrorCode::SimError:
        return dynamic_cast<const sim::Locked*>(&error) != nullptr ? LineState::SimLocked : LineState::NoSim;
    case ErrorCode::Unreachable:
    case ErrorCode::Timeout:
    case ErrorCode::BadResponse:
        return LineState::Unreachable;
    case ErrorCode::Forbidden:
        return LineState::Forbidden;
    case ErrorCode::AuthFailed:
        return LineState::AuthFailed;
    case ErrorCode::NotProvisioned:
    case ErrorCode::Rejected:
    case ErrorCode::Password:
    case ErrorCode::Conflict:
        return LineState::Ready;
    case ErrorCode::Unconfirmed:
        return LineState::Unknown;
    default:
        return before;
    }
}

Authentication authenticationFor(auth::Scheme scheme) {
    constexpr std::array byScheme{Authentication::Unknown, Authentication::None, Authentication::Digest,
                                  Authentication::GbaMe, Authentication::GbaU};
    return byScheme.at(static_cast<std::size_t>(scheme));
}

} // namespace

Client::Line::Line(Configuration configuration)
    : configuration_(std::move(configuration)), sim_(sim::makeSim(configuration_.sim)) {}

client::Subscription& Client::Line::enter(const Context& context) {
    context.throwIfCancelled();
    std::optional<auth::Card> card;
    if (sim_) {
        card.emplace(auth::Card{*sim_, sim_->open(context)});
        if (const auto former = std::exchange(cardId_, card->identity.cardId); !former.empty() && former != cardId_) {
            context.trace("client", "another card is in: keys and identities are dropped");
            subscription_.reset();
            info_ = {.cardChanges = info_.cardChanges + 1};
        }
    }
    if (!subscription_) {
        subscription_ = std::make_unique<client::Subscription>(configuration_, card);
    }
    return *subscription_;
}

void Client::Line::leave() noexcept {
    info_.authentication = authenticationFor(subscription_ ? subscription_->scheme() : auth::Scheme::Unknown);
}

void Client::Line::run(const Call& call, const Work& work) {
    runOffline(call, [&work](client::Subscription& subscription, const Context& context) {
        subscription.connect(context);
        work(subscription, context);
    });
}

void Client::Line::runOffline(const Call& call, const Work& work) {
    const Context context(call.timeout.value_or(configuration_.timeout), call.stop, call.trace);
    try {
        work(enter(context), context);
    } catch (const Error& error) {
        info_.state = stateAfter(error, info_.state);
        if (error.code() == ErrorCode::Unconfirmed) {
            info_.services.clear();
        }
        leave();
        throw;
    } catch (...) {
        leave();
        throw;
    }
    leave();
}

void Client::Line::note(const simservs::Outline& document) {
    info_.state = LineState::Ready;
    for (const auto& service : simservs::services) {
        if (document.view()[service.element].readable) {
            info_.services[std::string(service.name)] = statusOf(document.view(), simservs::Subject::of(service)).state;
        } else {
            info_.services.erase(std::string(service.name));
        }
    }
}

client::OutlinePtr Client::Line::read(const Call& call) {
    client::OutlinePtr document;
    run(call, [&document](client::Subscription& subscription, const Context& context) {
        document = client::Snapshot::read(subscription.remote(), context).outline;
    });
    note(*document);
    return document;
}

client::Receipt Client::Line::transact(client::Subscription& subscription, const Context& context,
                                       client::Intent intent, const Options& options) {
    client::Exchange exchange(subscription.remote(), subscription.habits(), options.password, context);
    note(*exchange.current().outline);
    client::Transaction transaction(exchange, subscription.habits(), configuration_.write, std::move(intent));
    auto receipt = options.dryRun ? transaction.rehearse() : transaction.commit();
    note(*exchange.current().outline);
    return receipt;
}

simservs::Report Client::Line::perform(const simservs::Request& request, const Call& call) {
    if (request.action == Action::Query) {
        const auto document = read(call);
        requireReadable(document->view(), request.subject);
        return reportOn(document->view(), request);
    }
    simservs::Report report;
    run(call, [this, &request, &report](client::Subscription& subscription, const Context& context) {
        client::Change change(request, subscription.policy(), subscription.habits());
        report = change.report(transact(subscription, context, change.intent(), request.options));
    });
    return report;
}

void Client::Line::perform(const simservs::PasswordChange& change, const Call& call) {
    run(call, [this, &change](client::Subscription& subscription, const Context& context) {
        // The password goes only to a server that has taken our credentials, and has this user's document.
        note(*client::Snapshot::read(subscription.remote(), context).outline);
        client::changePassword(subscription.remote(), change, context);
    });
}

std::vector<Step> Client::Line::check(const Call& call) {
    client::Checkup checkup(configuration_);
    try {
        runOffline(call, [this, &checkup](client::Subscription& subscription, const Context& context) {
            note(*checkup.walk(subscription, context));
        });
    } catch (const Error& error) {
        if (call.stop.stop_requested()) {
            throw;
        }
        checkup.fail(error);
    }
    return checkup.steps();
}

Explanation Client::Line::explain(const simservs::Question& question, const Call& call) {
    const auto document = read(call);
    for (const auto* group : {"all-forwarding", "all-barring"}) {
        requireReadable(document->view(), simservs::Subject::find(group));
    }
    return simservs::explain(document->view(), question, subscription_->policy().homeDomain);
}

Status Client::Line::restore(std::string_view backup, const Options& options, const Call& call) {
    client::Restore restore(backup, configuration_.edit.createRules);
    Status status;
    run(call, [this, &restore, &options, &status](client::Subscription& subscription, const Context& context) {
        status = restore.report(transact(subscription, context, restore.intent(), options));
    });
    return status;
}

std::string Client::Line::get(const xcap::Selector& selector, const Call& call) {
    std::string node;
    run(call, [&selector, &node](client::Subscription& subscription, const Context& context) {
        node = client::raw::get(subscription.remote(), selector, context);
    });
    info_.state = LineState::Ready;
    return node;
}

void Client::Line::write(const xcap::Write& write, const Options& options, const Call& call) {
    simservs::checkGeneralOptions(options, "raw XCAP");
    if (options.dryRun) {
        throw Error(ErrorCode::InvalidArgs, "raw XCAP has no dry run: it sends what it is given");
    }
    run(call, [this, &write, &options](client::Subscription& subscription, const Context& context) {
        const auto after =
            client::raw::write(subscription.remote(), write, options.password ? &*options.password : nullptr, context);
        info_.state = LineState::Ready;
        try {
            note(*client::Snapshot::parse(after.value_or(xcap::Reply()), subscription.remote()).outline);
        } catch (const Error&) {
            info_.services.clear(); // the write has left no document that can be read
        }
    });
}

void Client::Line::setIdentities(const std::vector<std::string>& uris, const Call& call) {
    runOffline(call, [this, &uris](client::Subscription& subscription, const Context& context) {
        if (!subscription.setIdentities(uris)) {
            context.trace("client", "the identities cannot be stored, and will be lost with this process");
        }
        if (info_.state == LineState::NoSim || info_.state == LineState::SimLocked) {
            info_.state = LineState::Unknown;
        }
    });
}

void Client::Line::reset() {
    subscription_.reset();
    info_ = {.cardChanges = info_.cardChanges};
    if (sim_) {
        sim_->reset();
    }
}

} // namespace xcapclient
