#pragma once

#include "write/forms.hpp"
#include "write/ledger.hpp"
#include "write/password_guard.hpp"

#include <optional>

namespace xcapclient::write {

/// The server will not have this change. Another spelling of it may still do.
class Refusal : public Error {
public:
    Refusal(ErrorCode code, std::string_view message, std::string phrase = {})
        : Error(code, message), phrase_(std::move(phrase)) {}

    /// The operator's own reason, where it gave one.
    [[nodiscard]] const std::string& phrase() const { return phrase_; }

private:
    std::string phrase_;
};

/// One call's requests: it sends single writes, finds out what became of each, and knows the document as it stands.
class Exchange {
public:
    struct Outcome {
        enum class Kind {
            Taken,       ///< the server has it, or says so
            Overtaken,   ///< the document had changed, and has been read again
            FormRefused, ///< not in this form; the document has been read again
            Again,       ///< plan the same once more
        };
        Kind kind;
        std::optional<Refusal> refusal;
    };

    /// Reads the document.
    Exchange(xcap::Remote& remote, Habits& habits, std::optional<Secret> password, Context context);

    [[nodiscard]] const Snapshot& current() const { return current_; }
    /// Whether current() was read after the last write, and is not just what that should have left.
    [[nodiscard]] bool fresh() const { return fresh_; }
    /// Whether the next write could not carry If-Match without reading first.
    [[nodiscard]] bool lacksEtag() const { return usesEtags_ && !current_.etag; }
    /// A write is unanswered, and could still be carried out.
    [[nodiscard]] bool inDoubt() const { return inDoubt_; }
    /// A write went unanswered while its nodes were changed otherwise, so some of what they hold may be ours.
    [[nodiscard]] bool contested() const { return contested_; }
    [[nodiscard]] bool hasWritten() const { return hasWritten_; }
    [[nodiscard]] const Context& context() const { return context_; }
    [[nodiscard]] const PasswordGuard& password() const { return password_; }
    [[nodiscard]] PlannedRequest shown(const PlannedWrite& step) const;

    /// Throws where no other form can help.
    Outcome send(const PlannedWrite& step, WriteLedger& ledger);
    /// Reads the document again, and has the ledger review it.
    Authors refresh(WriteLedger& ledger);

private:
    Snapshot readAgain(const WriteLedger& ledger, const simservs::IndexedDocument& model, bool unsure);
    Authors adopt(Snapshot snapshot, WriteLedger& ledger);
    Outcome overtaken(const PlannedWrite& step, WriteLedger& ledger);
    bool landed(const PlannedWrite& step, WriteLedger& ledger, bool unsure);
    [[nodiscard]] Refusal refusal(const PlannedWrite& step, const xcap::Reply& reply) const;
    void throwIfFinal(const PlannedWrite& step, const xcap::Reply& reply) const;
    Outcome refused(const PlannedWrite& step, const xcap::Reply& reply, WriteLedger& ledger);
    Outcome unanswered(const PlannedWrite& step, const Error& cause, std::optional<std::chrono::seconds> retryAfter,
                       WriteLedger& ledger);

    xcap::Remote& remote_;
    Habits& habits_;
    PasswordGuard password_;
    Context context_;
    Snapshot current_;
    Snapshot lastRead_;
    bool usesEtags_;
    bool strongEtags_;
    bool fresh_ = true;
    bool hasWritten_ = false;
    bool inDoubt_ = false;
    bool contested_ = false;
    bool takenBack_ = false;
    bool resent_ = false;
    unsigned overtakings_ = 0;
};

} // namespace xcapclient::write
