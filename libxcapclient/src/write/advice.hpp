#pragma once

#include "simservs/indexed_document.hpp"
#include "simservs/request.hpp"
#include "write/goal.hpp"

/// What the user can do about a refusal, since servers seldom say what they mind. Pure.
namespace xcapclient::write {

/// Names the fallback rules that had to be written on the way to `wanted`. Empty where there are none.
std::string ruleInTheWay(const simservs::IndexedDocument& baseline, const simservs::IndexedDocument& wanted);

/// The labels of the timed rules that `wanted` switches off, for a message. Empty where there are none.
std::string timedRulesGoingOff(const simservs::IndexedDocument& baseline, const simservs::IndexedDocument& wanted);

/// What might be asked differently. Empty where only the operator can help.
std::string cureFor(const Refusal& refusal, const simservs::Request& request, const simservs::View& baseline);

} // namespace xcapclient::write
