#pragma once

#include "write/planner.hpp"

#include <optional>

namespace xcapclient::write {

/// Networks lock the barring password after three failures, so one call risks it once.
class PasswordGuard {
public:
    explicit PasswordGuard(std::optional<Secret> password) : password_(std::move(password)) {}

    /// What a write to `element` carries; null for nothing.
    [[nodiscard]] const Secret* forElement(simservs::Element element) const {
        return password_ && !withheld_ && row(element).kind == simservs::Kind::Barring ? &*password_ : nullptr;
    }
    /// It went out in a write with this answer; 0 for none.
    void answered(int status) {
        const bool cannotHaveJudged = status == 405 || status == 412 || status == 415 || status == 501;
        accepted_ = accepted_ || (status >= 200 && status < 300);
        judged_ = judged_ || !cannotHaveJudged;
    }
    /// It stays back from now on, since a write in `form` may have failed because of it.
    void withhold(Form form) { withheld_ = form; }

    /// It may have been judged wrong, and must not go out again.
    [[nodiscard]] bool spent() const { return judged_ && !accepted_ && !withheld_; }
    [[nodiscard]] bool accepted() const { return accepted_; }
    [[nodiscard]] std::optional<Form> withheld() const { return withheld_; }

private:
    std::optional<Secret> password_;
    bool judged_ = false;
    bool accepted_ = false;
    std::optional<Form> withheld_;
};

} // namespace xcapclient::write
