#pragma once

#include "write/exchange.hpp"
#include "write/result.hpp"

#include <functional>
#include <string>
#include <vector>

namespace xcapclient::write {

/// What a change is for.
struct Intent {
    /// The wanted document, given the one that the server would have without this call. Pure; it may throw.
    std::function<xml::Document(const simservs::IndexedDocument&)> edit;
    /// Asks `edit` to settle for something that the server may like better. False if there is nothing.
    std::function<bool(const Refusal&)> relax;
    bool activating = false;
};

struct WritePolicy {
    std::optional<Form> pinned;
    bool verify = true;
};

/// Takes the server's document to what is intended. When it returns, that stands and nothing else has changed by our
/// hand. When it throws, nothing has, or else the error is Unconfirmed and says what stands.
class Transaction {
public:
    Transaction(Exchange& exchange, Habits& habits, WritePolicy policy, Intent intent);

    WriteResult commit();
    /// The writes that commit() would send to a server that takes them all.
    WriteResult rehearse();

private:
    [[nodiscard]] DocumentPtr aim() const;
    [[nodiscard]] simservs::Parts remaining(const simservs::IndexedDocument& current) const;
    [[nodiscard]] bool onlyHarmlessOrderIsWrong() const;

    void pursue();
    void advance();
    void write(const PlannedWrite& step);
    void readBack();
    void setBack();
    bool relax(const Refusal& refusal);
    void undo(const Error& cause);
    void reverse(const Error& cause);
    [[nodiscard]] Error unconfirmed(std::string_view cause) const;

    Exchange& exchange_;
    Habits& habits_;
    WritePolicy policy_;
    Intent intent_;
    WriteLedger ledger_;
    std::optional<Forms> forms_;
    DocumentPtr goal_;
    std::optional<Refusal> refusal_; ///< the first, for this goal
    unsigned setbacks_ = 0;
    unsigned disappointments_ = 0;
    bool undoing_ = false;
    std::vector<std::string> notes_;
};

} // namespace xcapclient::write
