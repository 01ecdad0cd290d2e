#include "client/subscription.hpp"

#include "services/countries.hpp"
#include "simservs/number.hpp"
#include "text/text.hpp"
#include "write/change.hpp"
#include "write/dry_run.hpp"
#include "write/habit_memory.hpp"
#include "write/password_change.hpp"
#include "write/raw_access.hpp"
#include "write/transaction.hpp"

#include <algorithm>
#include <fmt/format.h>

namespace xcapclient::client {
namespace {

using Writer = feed::LineRecord::Writer;

/// No value unless a call can be forwarded to it.
std::optional<simservs::Address> addressOf(const std::string& number) {
    try {
        auto address = simservs::Address::parseTarget(number);
        return address.isVoicemail() ? std::nullopt : std::optional(std::move(address));
    } catch (const Error&) {
        return std::nullopt;
    }
}

} // namespace

Subscription::Subscription(const Configuration& line, std::optional<auth::Card> card, const std::string& owner,
                           feed::LineRecord& record)
    : configuration_(withCardKeys(line, card ? card->identity.imsi : "")), card_(std::move(card)), record_(record),
      country_(card_ ? countries::codeOfMcc(card_->identity.imsi.substr(0, 3)) : ""),
      identities_(configuration_, card_ ? &*card_ : nullptr, owner),
      memory_(line.sim.stateDirectory, owner, line.sim.warn),
      lastInForce_(line.sim.stateDirectory, owner + ".last", line.sim.warn),
      voicemail_(card_ && configuration_.voicemail.empty() ? std::nullopt : std::optional(configuration_.voicemail)),
      session_(configuration_.auth, card_, http::makeTransport),
      discovery_(configuration_, card_ ? &*card_ : nullptr, identities_, memory_, session_),
      policy_(configuration_.edit), habits_(write::recallHabits(memory_)) {
    policy_.homeDomain = identities_.homeDomain();
}

bool Subscription::setIdentities(std::vector<std::string> uris) {
    const bool differ = uris != identities_.registered();
    if (differ) {
        discovery_.forgetIdentity();
        memory_.removeOutdatedFile(); // or a restart would go back to the identity that last worked
    }
    identities_.setRegistered(std::move(uris));
    policy_.homeDomain = identities_.homeDomain();
    return differ;
}

std::vector<UserIdentity> Subscription::identities(const Context& context) {
    std::vector<UserIdentity> found;
    for (const auto& uri : identities_.all(context)) {
        const auto* source = uri == configuration_.xui                                      ? "xui"
                             : std::ranges::count(identities_.registered(), uri) != 0       ? "given"
                             : card_ && std::ranges::count(card_->identity.impus, uri) != 0 ? "card"
                                                                                            : "derived";
        found.push_back({uri, source, uri == discovery_.identityInUse()});
    }
    return found;
}

report::Fields Subscription::learnt() const {
    report::Fields fields;
    for (const auto& [key, value] : memory_.all()) {
        fields.push_back({"found", fmt::format("{} {}", key, value), report::Field::Trust::Message});
    }
    for (const auto& [label, id] : lastInForce_.all()) {
        fields.push_back({"last in force", fmt::format("{} {}", label, id)});
    }
    for (const auto& uri : identities_.registered()) {
        fields.push_back({"given identity", uri});
    }
    return fields;
}

report::Fields Subscription::subscriber() const {
    if (!card_) {
        return {};
    }
    const auto& card = card_->identity;
    report::Fields fields{{"imsi", card.imsi},
                          {"mnc-length", std::to_string(card.mncLength)},
                          {"impi", card.application == sim::Application::Isim ? card.impi : ""},
                          {"voicemail", voicemail_.value_or("")},
                          {"number", card.msisdns.empty() ? "" : card.msisdns.front()}};
    for (const auto& uri : card.impus) {
        fields.push_back({"impu", uri});
    }
    std::erase_if(fields, [](const report::Field& field) { return field.value.empty(); });
    return fields;
}

write::Snapshot Subscription::parse(const xcap::Reply& document) {
    simservs::LineFacts facts{
        .country = country_,
        .subscriber = std::hash<std::string>()(card_ ? card_->identity.cardId : remote().lookup().identity)};
    facts.lastInForce = {lastInForce_.all().begin(), lastInForce_.all().end()};
    return write::Snapshot::parse(document, remote(), std::move(facts));
}

void Subscription::saw(const simservs::IndexedDocument& document, Writer writer) {
    std::map<std::string, std::string> ids;
    for (const auto& former : lastInForce_.all()) {
        ids.emplace(former.first, "");
    }
    for (const auto& [label, id] : document.view().facts().lastInForce) {
        ids[label] = text::printable(id).substr(0, 1024);
    }
    lastInForce_.remember(ids);
    record_.sawDocument(document, writer);
    hasRead_ = true;
}

write::Snapshot Subscription::read(const Context& context, std::optional<Time> countedFrom) {
    auto snapshot = parse(discovery_.read({}, context));
    habits_.givesOnlyElements = remote().lookup().way == xcap::Way::Elements;
    snapshot = habits_.replaced.awaitCurrent(
        std::move(snapshot), [this, &context] { return parse(remote().readAgain(context)); },
        write::ReplicaWait(configuration_.write.patience), context);
    saw(*snapshot.document, Writer::Others);
    if (countedFrom) {
        const auto spent = std::chrono::floor<std::chrono::seconds>(context.timeout() - context.remaining());
        simservs::requireSameClocks(*countedFrom + spent, snapshot.document->view().facts().now);
    }
    return snapshot;
}

write::WriteResult Subscription::transact(write::Goal& goal, const Options& options, const Context& context,
                                          std::optional<Time> countedFrom) {
    const auto start = read(context, countedFrom);
    const auto& policy = configuration_.write;
    // A password that cannot be sent stays back if no barring asks for one. Otherwise the first write says why not.
    const bool isUseless = options.password && !findPasswordIdentity(start, context) &&
                           std::ranges::none_of(start.document->view(), &simservs::Section::passwordRequired);
    const write::PasswordGuard password(isUseless ? std::nullopt : options.password);
    auto result = options.dryRun ? write::dryRun(remote(), start, goal, habits_, policy, password)
                                 : write::Transaction(remote(), start, goal, habits_, policy, password, context).run();
    result.forgetLastInForce(goal.replacedTargets(result.before->view()));
    if (!options.dryRun) {
        if (result.before != start.document) {
            record_.sawDocument(*result.before, Writer::Others);
        }
        saw(*result.after, Writer::Us);
        wrongPasswords_ = options.password && !result.changed.empty() ? 0 : wrongPasswords_;
    }
    return result;
}

simservs::Report Subscription::perform(const simservs::Request& request, const Context& context) {
    simservs::Report report;
    write::DocumentPtr document;
    record_.sawSubjects({request.subject.isRule() ? request.subject.rule : std::string(request.subject.name)});
    if (request.action == Action::Query) {
        document = read(context).document;
        requireReadable(document->view(), request.subject);
        report = reportOn(document->view(), request);
    } else {
        auto resolved = request;
        if (request.target && request.target->isVoicemail()) {
            resolved.target = simservs::Address::parseTarget(voicemailTarget(context));
        }
        write::Change change(resolved, policy_, habits_);
        const auto result = transact(change, request.options, context, request.countedFrom);
        document = result.after;
        report = change.report(result);
    }
    if (request.options.withAll) {
        report.subject.all = knownStatuses(document->view());
    }
    if (request.action == Action::Query) {
        learnVoicemail(request.options.withAll ? report.subject.all : report.members, context);
    }
    markVoicemail({&report.subject, 1});
    markVoicemail(report.members);
    return report;
}

std::string Subscription::readNode(const xcap::Selector& selector, const Context& context) {
    const bool isWhole = selector.target() == xcap::Selector::Target::Document;
    auto reply = discovery_.read(selector, context);
    const auto version = [&] { return isWhole ? parse(reply) : write::Snapshot{nullptr, reply.etag}; };
    const auto readAgain = [&] {
        reply = isWhole ? remote().readAgain(context) : remote().get(selector, context);
        return version();
    };
    habits_.replaced.awaitCurrent(version(), readAgain, write::ReplicaWait(configuration_.write.patience), context);
    hasRead_ = true;
    auto node = write::raw::textOf(std::move(reply), selector, remote());
    record_.sawServer();
    return node;
}

void Subscription::writeNode(const xcap::Write& write, const std::optional<Secret>& password, const Context& context) {
    std::optional<xcap::Reply> before;
    try {
        before = discovery_.read({}, context);
    } catch (const discovery::NoDocument&) {
        if (write.selector.target() != xcap::Selector::Target::Document || write.method == http::Method::Delete) {
            throw; // only a whole document can be created
        }
    }
    hasRead_ = true;
    // A raw write may start from any document, and leave any or none.
    const auto see = [this](const std::optional<xcap::Reply>& reply, Writer writer) -> std::optional<write::Snapshot> {
        try {
            auto snapshot = parse(reply.value_or(xcap::Reply()));
            saw(*snapshot.document, writer);
            return snapshot;
        } catch (const Error&) {
            record_.sawNoDocument();
            return std::nullopt;
        }
    };
    const auto former = see(before, Writer::Others);
    if (password && before) {
        findPasswordIdentity(parse(*before), context);
    }
    const auto after = write::raw::write(remote(), write, before, password && before ? &*password : nullptr, context);
    record_.sawServer();
    if (const auto current = see(after, Writer::Us); former && current) {
        habits_.replaced.add(*former);
        habits_.replaced.settle(*current);
    }
}

void Subscription::changePassword(const simservs::PasswordChange& change, const Context& context) {
    // The password goes only to a server that has taken our credentials, and has this user's document.
    findPasswordIdentity(read(context), context);
    write::changePassword(remote(), change, context);
    wrongPasswords_ = 0;
}

// The answer to a locked password is often that to a wrong one (TS 23.011 3.1).
void Subscription::countWrongPassword(const Error& error) {
    if (++wrongPasswords_ >= 3) {
        throw Error(error.code(),
                    std::string(error.what()) + ", and this was at least the third; only the operator can unlock it",
                    Reason::PasswordLocked);
    }
}

bool Subscription::findPasswordIdentity(const write::Snapshot& current, const Context& context) {
    auto lookup = remote().lookup();
    if (xcap::canHoldPassword(lookup.identity)) {
        return true;
    }
    for (const auto& alias : identities_.sipAliasesOf(lookup.identity, context)) {
        lookup.identity = alias;
        const auto reply = xcap::Remote(session_, remote().root(), lookup).get({}, context);
        if (reply.ok() && reply.etag == current.etag && parse(reply).document->differences(*current.document).empty()) {
            remote().carryPasswordIn(alias);
            return true;
        }
    }
    return false;
}

std::string Subscription::voicemailTarget(const Context& context) {
    if (card_ && configuration_.voicemail.empty()) {
        voicemail_ = card_->sim.voicemail(context);
    }
    if (!addressOf(*voicemail_)) {
        throw Error(ErrorCode::InvalidArgs,
                    "no card tells this line's voicemail number; set the key `voicemail` in xcapd.conf, or give the "
                    "number as the target",
                    Reason::NoVoicemail);
    }
    return *voicemail_;
}

void Subscription::learnVoicemail(std::span<const Status> statuses, const Context& context) {
    try {
        if (!voicemail_ && std::ranges::any_of(statuses, [](const Status& each) { return each.target.has_value(); })) {
            voicemail_ = card_->sim.voicemail(context);
        }
    } catch (const Error& error) {
        context.trace("card", error.what()); // the statuses are right without it
    }
}

void Subscription::markVoicemail(std::span<Status> statuses) const {
    if (statuses.empty()) {
        return;
    }
    const auto own = addressOf(voicemail_.value_or(""));
    const auto uri = own ? own->uri(simservs::NumberStyle::Tel, "invalid") : "";
    const auto isVoicemail = [&](const std::optional<std::string>& target) -> std::optional<bool> {
        if (target && text::startsWithIgnoringCase(*target, "voicemail:")) {
            return true;
        }
        if (!target || !voicemail_) {
            return std::nullopt;
        }
        return own && simservs::keepsNumber(uri, *target, country_) && simservs::keepsNumber(*target, uri, country_);
    };
    for (auto& status : statuses) {
        status.voicemail = isVoicemail(status.target);
        status.thenVoicemail = isVoicemail(status.then);
        markVoicemail(status.all);
    }
}

void Subscription::leave(const Context& context) {
    hasRead_ = false;
    rememberHabits(memory_, habits_);
    discovery_.leave(context);
}

} // namespace xcapclient::client
