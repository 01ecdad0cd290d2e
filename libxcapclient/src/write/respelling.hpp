#pragma once

#include "simservs/edit.hpp"
#include "write/goal.hpp"
#include "write/habits.hpp"

namespace xcapclient::write {

/// The other ways to spell a goal's numbers, where the server refuses them.
class Respelling {
public:
    /// Starts `policy` with what has worked before.
    Respelling(simservs::Policy& policy, const Habits& habits);

    /// Numbers get their country code, then the home domain, then the other scheme. False when none is left.
    bool next(simservs::Policy& policy, const Refusal& refusal, const simservs::View& view);
    /// Goes back to the first scheme, so that both are tried with a rule of another shape.
    void rewind(simservs::Policy& policy);

    [[nodiscard]] std::optional<simservs::NumberStyle> otherStyle() const { return otherStyle_; }

private:
    bool mayChangeStyle_;
    std::optional<simservs::NumberStyle> otherStyle_;
};

} // namespace xcapclient::write
