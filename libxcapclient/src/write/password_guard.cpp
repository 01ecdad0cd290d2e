#include "write/password_guard.hpp"

#include <algorithm>

namespace xcapclient::write {

const Secret* PasswordGuard::forElement(simservs::Element element) const {
    return password_ && !withheld_ && row(element).kind == simservs::Kind::Barring ? &*password_ : nullptr;
}

void PasswordGuard::answered(int status) {
    constexpr std::array cannotHaveJudged{405, 412, 415, 501};
    accepted_ = accepted_ || (status >= 200 && status < 300);
    judged_ = judged_ || std::ranges::count(cannotHaveJudged, status) == 0;
}

} // namespace xcapclient::write
