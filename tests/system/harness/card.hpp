#pragma once

#include "harness/environment.hpp"
#include "harness/simulator.hpp"

namespace harness {

/// xcapsim's default subscriber: an IMSI of the test network, and the keys of TS 35.207, set 1.
namespace subscriber {
constexpr const char* imsi = "001010123456789";
constexpr const char* k = "465b5ce8b199b49faa5f0a2ee238a6bc";
constexpr const char* op = "cdc202d5123e20f62b6d676ac72cb318";
constexpr const char* homeDomain = "ims.mnc001.mcc001.3gppnetwork.org";
} // namespace subscriber

/// The keys of a line whose `soft` card is that subscriber.
Keys softCard();

/// `xcapsim card`, wherever it sits.
class Card : public Simulator {
public:
    explicit Card(const Attached& attached) : Simulator(attached) {}

    /// "open-channels", "authentications" and "pin-attempts".
    Json state() { return command("state"); }

protected:
    using Simulator::Simulator;
};

/// A card in a modem, with its AT port on a pty.
class Modem : private Folder, public Card {
public:
    /// To make a port vanish and come back, give one `port` to two modems in turn.
    explicit Modem(const Words& options = {}, const std::string& port = {});

    [[nodiscard]] const std::string& port() const { return port_; }
    [[nodiscard]] Keys keys() const { return {{"sim", "at:" + port_}}; }

private:
    std::string port_;
};

/// A real pcscd, with the two empty readers "Virtual PCD 00 00" and "Virtual PCD 00 01". It needs the sandbox.
class Pcscd {
public:
    Pcscd();
    ~Pcscd();

    [[nodiscard]] static Keys keys() { return {{"sim", "pcsc"}}; }
    Process& process() { return process_; }

private:
    Folder folder_;
    Process process_;
};

/// A card in reader 0 or 1. When the constructor returns, pcscd has seen it.
class ReaderCard : public Card {
public:
    explicit ReaderCard(Pcscd& pcscd, const Words& options = {}, int reader = 0);

    /// Ends the card, and waits until pcscd has seen that.
    void remove();

private:
    ReaderCard(Pcscd& pcscd, const Words& options, int reader, std::size_t logSize);

    Pcscd& pcscd_;
    int reader_;
};

} // namespace harness
