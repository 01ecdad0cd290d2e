// The phase Undo: the call has failed. Nothing of it may stand, or the error must be Unconfirmed.
#include "simservs/status.hpp"
#include "text/text.hpp"
#include "write/transaction.hpp"

#include <fmt/format.h>
#include <utility>

namespace xcapclient::write {
namespace {

/// What a query would say of `parts` in `document`, for people: "cfu is active (tel:+15551234567), cfb is inactive".
std::string describe(const simservs::IndexedDocument& document, const simservs::IndexedDocument& baseline,
                     const simservs::Parts& parts) {
    constexpr std::size_t mostNamed = 8;
    std::vector<std::string> sentences;
    for (const auto& part : parts) {
        const auto& section = document.view()[part.element];
        const auto element = row(part.element).name;
        if (sentences.size() == mostNamed) {
            sentences.emplace_back("and more");
            break;
        }
        const auto* rule = document.has(part) ? document.rule(part) : baseline.rule(part);
        const auto* service = rule != nullptr
                                  ? rule->service
                                  : (section.holdsRules() ? nullptr : simservs::serviceWith(part.element, {}));
        if (rule != nullptr || service != nullptr) {
            const auto subject =
                service != nullptr ? simservs::Subject::of(*service) : simservs::Subject::find(rule->label);
            const auto status =
                statusOf(document.view(), subject, rule != nullptr && rule->video ? Media::Video : Media::Audio);
            text::addOnce(sentences,
                          fmt::format("{} is {}{}", text::excerpt(status.service), name(status.state),
                                      status.target ? fmt::format(" ({})", text::excerpt(*status.target)) : ""));
        } else if (part.kind == simservs::Part::Kind::Active) {
            sentences.push_back(fmt::format("{} is switched {}", element, section.active ? "on" : "off"));
        } else if (part.kind == simservs::Part::Kind::Order) {
            sentences.push_back(fmt::format("the rules of {} are in another order", element));
        } else {
            sentences.push_back(
                fmt::format("{} of {} has changed", part.name.empty() ? "other content" : part.name, element));
        }
    }
    return sentences.empty() ? "nothing had changed" : text::join(sentences, ", ");
}

} // namespace

Transaction::Phase Transaction::fail(Error error, std::exception_ptr thrown) {
    if (undo_) {
        return leaveUnconfirmed(fmt::format("the change was made only in part ({}), and that could not be undone ({})",
                                            failure_->error.what(), error.what()),
                                undo_->failed().ledger);
    }
    const bool final = error.code() == ErrorCode::Unconfirmed || failure_;
    failure_ = {std::move(error), std::move(thrown)};
    return final ? Phase::Done : Phase::Undo;
}

Transaction::Phase Transaction::undo() {
    constexpr std::string_view heldUp = "a write got no clear answer, and may yet be carried out";
    const std::string cause = failure_->error.what();
    auto ledger = undo_ ? undo_->failed().ledger : progress_.ledger;
    const auto unconfirmed = [this, &cause, &ledger](std::string_view doubt) {
        return leaveUnconfirmed(fmt::format("{} ({})", doubt, cause), ledger);
    };
    if (undo_) {
        ledger.review(server_.current.document, Authors::AnotherToo); // another device may have built on it meanwhile
        if (undo_->onlySwitchesOff()) {
            return leaveUnconfirmed(cause + ". The server would not let the rule go, so it was switched off", ledger);
        }
    } else {
        const bool watching = !server_.doubtful.empty() && !wait_.isLongEnough();
        if (!server_.isRead() || (watching && wait_.pause(context_))) {
            return Phase::ReadBack;
        }
        if (server_.mayStillLand || (watching && (habits_.readsLag || staleReads_ > 0))) {
            return unconfirmed(heldUp);
        }
        if (ledger.garbled() && !progress_.goal->undoesMisstored()) {
            return unconfirmed("the server stored something other than what was written");
        }
        if (!ledger.standing().empty()) {
            progress_ = Progress(undo_.emplace(progress_), server_.current.document, {habits_, policy_.pinned});
            return Phase::Plan;
        }
    }
    for (const auto& [holds, doubt] : std::initializer_list<std::pair<bool, std::string_view>>{
             {server_.neverShown, "a write was accepted and does not show, but may yet"},
             {server_.admitsHeldUpWrite(), heldUp},
             {server_.contested, "a write got no answer, and what it concerns has changed"},
             {!ledger.builtOn().empty(),
              "another device or the server has built on a part of the change, so that was not undone"},
         }) {
        if (holds) {
            return unconfirmed(doubt);
        }
    }
    return Phase::Done;
}

Transaction::Phase Transaction::leaveUnconfirmed(std::string_view cause, const WriteLedger& ledger) {
    auto parts = ledger.standing();
    parts.insert(ledger.overwritten().begin(), ledger.overwritten().end());
    failure_ = {Error(ErrorCode::Unconfirmed,
                      fmt::format("{}. When last read, {}. Query the service before relying on it", cause,
                                  describe(*server_.lastRead.document, *ledger.baseline(), parts)))};
    return Phase::Done;
}

} // namespace xcapclient::write
