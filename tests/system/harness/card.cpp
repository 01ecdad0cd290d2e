#include "harness/card.hpp"

#include <fmt/format.h>
#include <unistd.h>

namespace harness {
namespace {

/// vpcd takes this port and the next. Its usual 35963 is an ephemeral one, which an earlier connection may still hold.
constexpr int vpcdPort = 25963;

Words pcscdCommand(const Folder& folder) {
    constexpr const char* driver = "/usr/lib/pcsc/drivers/serial/libifdvpcd.so";
    if (XCAPD_PCSC == 0) {
        skip("this build has XCAPD_PCSC off");
    }
    // Its socket has a fixed path, and the virtual reader listens on every address.
    needSandbox();
    Words command{tool("pcscd"), "--foreground", "--info", "--config", folder.path()};
    if (::access(driver, R_OK) != 0) {
        skip("vsmartcard-vpcd is not installed; scripts/setup installs it");
    }
    folder.write("vpcd", fmt::format("FRIENDLYNAME \"Virtual PCD\"\nDEVICENAME /dev/null:{0:#x}\nLIBPATH {1}\n"
                                     "CHANNELID {0:#x}\n",
                                     vpcdPort, driver));
    // From pcsc-lite 2 on, it asks polkit about every client.
    if (run({command[0], "--help"}).out.find("--disable-polkit") != std::string::npos) {
        command.emplace_back("--disable-polkit");
    }
    return command;
}

void awaitPcscdLog(Pcscd& pcscd, std::size_t offset, const std::string& text) {
    pcscd.process().waitUntil(text,
                              [&](const Outcome& soFar) { return soFar.out.find(text, offset) != std::string::npos; });
}

} // namespace

Keys softCard() {
    return {{"sim", "soft"}, {"imsi", subscriber::imsi}, {"k", subscriber::k}, {"op", subscriber::op}};
}

Modem::Modem(const Words& options, const std::string& port)
    : Card(Words{"card", "--pty", port.empty() ? path("modem") : port} + options),
      port_(port.empty() ? path("modem") : port) {}

Pcscd::Pcscd() : process_(pcscdCommand(folder_)) {
    process_.waitFor("daemon ready");
}

// It takes a second to obey SIGTERM. SIGKILL leaves its socket and its pid file in the way of the next one.
Pcscd::~Pcscd() {
    process_.signal(SIGKILL);
    ::unlink("/run/pcscd/pcscd.comm");
    ::unlink("/run/pcscd/pcscd.pid");
}

ReaderCard::ReaderCard(Pcscd& pcscd, const Words& options, int reader)
    : ReaderCard(pcscd, options, reader, pcscd.process().out().size()) {}

ReaderCard::ReaderCard(Pcscd& pcscd, const Words& options, int reader, std::size_t logSize)
    : Card(Words{"card", "--vpcd", fmt::format("127.0.0.1:{}", vpcdPort + reader)} + options), pcscd_(pcscd),
      reader_(reader) {
    awaitPcscdLog(pcscd, logSize, "Card ATR:");
}

void ReaderCard::remove() {
    const auto logSize = pcscd_.process().out().size();
    process().stop();
    awaitPcscdLog(pcscd_, logSize, fmt::format("Card Removed From Virtual PCD 00 0{}", reader_));
}

} // namespace harness
