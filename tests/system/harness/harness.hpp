#pragma once

/// Everything that a system test needs. Each object is a real program: it is ready when its constructor returns, and
/// ends with the test. When the test fails, it prints what the program wrote.
///
///     Network network({"--quirk", "NAME"});                 // xcapsim serve
///     Modem modem({"--usim-only"});                         // xcapsim card, behind an AT port
///     Daemon daemon(network.keys() + modem.keys());         // xcapd, on a bus of its own
///
///     EXPECT_TRUE(succeeded(daemon.ctl({"activate", "cfu", "+15555550100"})));
///     EXPECT_TRUE(isActive(network.document(), "cfu"));
///     EXPECT_TRUE(failedWith(daemon.json({"activate", "cfnr", "--timer", "4"}), "InvalidArgs", "timer"));
///
/// A constructor skips the test, with the reason, when this machine lacks what it needs.

#include "harness/card.hpp"
#include "harness/checks.hpp"
#include "harness/daemon.hpp"
#include "harness/document.hpp"
#include "harness/environment.hpp"
#include "harness/kamailio.hpp"
#include "harness/network.hpp"
#include "harness/samples.hpp"
#include "harness/services.hpp"
