// Calls whose bearer or modem goes while they wait for the server, with the real ModemManager.
#include "rig.hpp"

namespace harness {
namespace {

constexpr const char* patientChange = "xcapctl --json --timeout 120 activate cfu +15555550100";

/// Sooner than any wait of the call would end by itself.
Outcome promptEndOf(Process& caller) {
    const auto start = std::chrono::steady_clock::now();
    auto outcome = caller.wait();
    EXPECT_LT(std::chrono::steady_clock::now() - start, std::chrono::seconds(20));
    return outcome;
}

void awaitWrite(Rig& rig) {
    rig.network().waitForEvent("request", [](const Json& event) { return event["method"] == "PUT"; });
}

TEST(LostModem, AfterAWriteIsUnconfirmedAtOnce) {
    Rig rig({.card = "--apn xcap", .network = "--fault stall-after"});
    auto caller = rig.start(patientChange);
    awaitWrite(rig);
    rig.card().command("unplug");
    rig.shell("rig report remove");
    EXPECT_TRUE(failedWith(promptEndOf(caller), "Unconfirmed", "was lost"));
}

} // namespace
} // namespace harness
