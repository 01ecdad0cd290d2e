#include "client/mailbox.hpp"

#include "simservs/number.hpp"
#include "text/text.hpp"

#include <algorithm>

namespace xcapclient::client {

std::optional<simservs::Address> Mailbox::address() const {
    try {
        auto address = simservs::Address::parseTarget(number_);
        return address.isVoicemail() ? std::nullopt : std::optional(std::move(address));
    } catch (const Error&) {
        return std::nullopt;
    }
}

std::string Mailbox::target(const Context& context) {
    number_ = card_ != nullptr ? card_->voicemail(context) : number_;
    known_ = true;
    if (!address()) {
        throw Error(ErrorCode::InvalidArgs,
                    "no card tells this line's voicemail number; set the key `voicemail` in xcapd.conf, or give the "
                    "number as the target",
                    Reason::NoVoicemail);
    }
    return number_;
}

void Mailbox::learnFor(std::span<const Status> statuses, const Context& context) {
    try {
        if (!known_ && std::ranges::any_of(statuses, [](const Status& status) { return status.target.has_value(); })) {
            number_ = card_->voicemail(context);
            known_ = true;
        }
    } catch (const Error& error) {
        context.trace("card", error.what()); // the statuses are right without it
    }
}

void Mailbox::mark(std::span<Status> statuses) const {
    const auto own = address();
    const auto uri = own ? own->uri(simservs::NumberStyle::Tel, "invalid") : "";
    const auto isMailbox = [&](const std::optional<std::string>& target) -> std::optional<bool> {
        if (target && text::startsWithIgnoringCase(*target, "voicemail:")) {
            return true;
        }
        if (!target || !known_) {
            return std::nullopt;
        }
        return own && simservs::keepsNumber(uri, *target, country_) && simservs::keepsNumber(*target, uri, country_);
    };
    for (auto& status : statuses) {
        status.voicemail = isMailbox(status.target);
        status.thenVoicemail = isMailbox(status.then);
    }
}

} // namespace xcapclient::client
