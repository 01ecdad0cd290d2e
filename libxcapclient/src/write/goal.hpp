#pragma once

#include "simservs/indexed_document.hpp"
#include "simservs/number.hpp"

#include <optional>
#include <string>
#include <vector>
#include <xcapclient/error.hpp>

namespace xcapclient::write {

/// Why the server did not take a write.
struct Refusal {
    ErrorCode code = ErrorCode::Rejected;
    std::string message;
    std::string phrase;                 ///< the operator's own reason, where it gave one
    std::vector<std::string> dropped{}; ///< the conditions that it left out, although it said yes
    bool breakdown = false;             ///< the status 500, which may have nothing to do with what was written
    std::string advice{};               ///< what is left to do, unless the goal knows better
    Reason reason = Reason::None;

    [[nodiscard]] Error error() const { return {code, advice.empty() ? message : message + "; " + advice, reason}; }
};

/// What a transaction is for: a service's change, a restore or an undo.
class Goal {
public:
    virtual ~Goal() = default;

    /// The document as it should be. `baseline` is the one that the server would have without this call. Throws where
    /// the goal cannot be reached from there.
    [[nodiscard]] virtual xml::Document wanted(const simservs::IndexedDocument& baseline) const = 0;
    /// Settles for something that the server may take instead. False if there is nothing left to settle for.
    virtual bool relax(const Refusal& /*refusal*/, const simservs::IndexedDocument& /*baseline*/) { return false; }

    /// Where the server has stored less than `wanted`, in a way that no other form of write would mend.
    [[nodiscard]] virtual std::optional<Refusal> loss(const simservs::IndexedDocument& /*wanted*/,
                                                      const simservs::IndexedDocument& /*stored*/) const {
        return std::nullopt;
    }
    /// Whether what the server has stored wrongly would take calls that nobody asked it to, and so must go.
    [[nodiscard]] virtual bool undoesMisstored() const { return false; }
    /// Adds what it knows of the cause and the cure, when nothing is left to settle for.
    virtual void explain(Refusal& /*refusal*/, const simservs::IndexedDocument& /*baseline*/,
                         const simservs::IndexedDocument& /*wanted*/) const {}

    /// Whether the rules that the server switches by itself, in answer to a write, may stay so.
    [[nodiscard]] virtual bool acceptsSideEffects() const { return true; }
    /// Whether it switches a service on.
    [[nodiscard]] virtual bool activates() const { return false; }
    /// The services whose number it erases or replaces while they are off, so that the one last in force no longer
    /// counts.
    [[nodiscard]] virtual std::vector<std::string> replacedTargets(const simservs::View& /*before*/) const {
        return {};
    }
    /// The spelling of numbers that relax() has turned to, if it has.
    [[nodiscard]] virtual std::optional<simservs::NumberStyle> otherNumberStyle() const { return std::nullopt; }
};

} // namespace xcapclient::write
