#pragma once

#include "write/password_guard.hpp"
#include "write/policy.hpp"
#include "write/progress.hpp"
#include "write/result.hpp"
#include "write/server_state.hpp"
#include "write/undo.hpp"
#include "write/verdict.hpp"

#include <exception>

namespace xcapclient::write {

/// Takes the server's document to a goal. When run() returns, the goal stands and nothing else has changed by our
/// hand. When it throws, nothing has, or else the error is Unconfirmed and says what stands.
///
/// docs/architecture.md has a diagram of the phases.
class Transaction {
public:
    /// `start` is the document as it has just been read. Throws where the goal cannot be reached from it.
    Transaction(xcap::Remote& remote, const Snapshot& start, Goal& goal, Habits& habits, const WritePolicy& policy,
                PasswordGuard password, Context context);

    WriteResult run();

private:
    enum class Phase { Plan, Send, ReadBack, Relax, Undo, Done };

    /// The reply to the last write, until the read that follows it has been judged.
    struct Answer {
        Verdict verdict = Verdict::Accepted;
        Refusal refusal;
        bool mayResend = true; ///< false where the server asks for a longer wait than the call has time for
    };

    struct Failure {
        Error error;
        std::exception_ptr thrown; ///< the same with its own type, where a lower layer threw it
    };

    Phase step(Phase phase);
    Phase plan();
    Phase send();
    Phase readBack();
    Phase relax();
    Phase undo();

    Phase afterReply(const xcap::Reply& reply, const WriteFacts& facts);
    Phase afterStaleRead(Freshness freshness);
    Phase afterAcceptedWrites(Authors authors, bool wasComplete);
    Phase afterUnacceptedWrite(const Answer& answer, bool isUnchanged);
    Phase afterRefusedEtag(const Answer& answer);
    Phase afterConflict();
    Phase refuse(Refusal refusal);
    Phase fail(Error error, std::exception_ptr thrown = nullptr);
    Phase leaveUnconfirmed(std::string_view cause, const WriteLedger& ledger);

    [[nodiscard]] std::optional<Error> reasonNotToWrite() const;
    [[nodiscard]] WriteFacts factsOfWrite() const;
    [[nodiscard]] bool mayHaveChangedSomething() const;
    [[nodiscard]] Snapshot readAgain();
    void remember();

    xcap::Remote& remote_;
    Habits& habits_;
    WritePolicy policy_;

    ServerState server_;
    Progress progress_; ///< towards the goal; during an undo, towards that
    PasswordGuard password_;
    Context context_;
    ReplicaWait wait_{policy_.patience};
    bool strongEtags_ = habits_.strongEtags;
    ReplacedVersions replaced_ = habits_.replaced; ///< by earlier calls, and by this one

    std::optional<PlannedWrite> write_; ///< about to be sent, or the last one
    std::optional<Answer> answer_;
    unsigned sent_ = 0;
    unsigned unanswered_ = 0; ///< since a write was last stored
    unsigned staleReads_ = 0;
    unsigned refusedEtags_ = 0; ///< how often in a row the server has said 412 to the ETag that it gives

    std::optional<Failure> failure_;
    std::optional<Undo> undo_;
    std::vector<std::string> notes_;
};

} // namespace xcapclient::write
