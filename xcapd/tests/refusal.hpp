#pragma once

#include <gmock/gmock.h>
#include <string>

namespace xcapd {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;
using testing::StartsWith;

/// The message of the `Exception` that `action` must throw.
template <typename Exception, typename Action>
std::string refusalOf(const Action& action) {
    try {
        action();
    } catch (const Exception& exception) {
        return exception.what();
    }
    ADD_FAILURE() << "it was accepted";
    return {};
}

} // namespace xcapd
