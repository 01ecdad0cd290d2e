#pragma once

#include "write/goal.hpp"
#include "write/password_guard.hpp"
#include "write/policy.hpp"
#include "write/result.hpp"

namespace xcapclient::write {

/// The writes that a Transaction would send to a server that takes them all. Nothing is sent.
WriteResult dryRun(const xcap::Remote& remote, const Snapshot& start, Goal& goal, const Habits& habits,
                   const WritePolicy& policy, const PasswordGuard& password);

} // namespace xcapclient::write
