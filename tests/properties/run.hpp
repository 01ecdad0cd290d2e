#pragma once

#include "trial.hpp"

namespace properties {

void require(bool holds, const std::string& what);

/// Adds the edited document to what `check` throws.
void inspect(const std::string& result, const std::function<void()>& check);

/// Fails the test with the smallest trial that is found for which `property` throws. That may change the trial.
void forAllTrials(Manner manner, const std::function<void(Trial&, const Pick&)>& property);

} // namespace properties
