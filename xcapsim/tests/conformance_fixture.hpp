#pragma once

#include "conformance/cases.hpp"

#include <stdexcept>

namespace xcapsim::conformance {

inline const Case& caseNumbered(std::string_view id) {
    for (const auto& testCase : allCases()) {
        if (testCase.id == id) {
            return testCase;
        }
    }
    throw std::out_of_range("there is no case " + std::string(id));
}

} // namespace xcapsim::conformance
