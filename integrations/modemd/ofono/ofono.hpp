#pragma once

#include "link/bearers.hpp"
#include "remote.hpp"
#include "slot.hpp"

#include <memory>
#include <string>

/// What the parts that speak to oFono share. The names are those of its doc/*-api.txt.
namespace modemd::ofono {

constexpr const char* modemInterface = "org.ofono.Modem";
constexpr const char* simManager = "org.ofono.SimManager";
constexpr const char* simAuthentication = "org.ofono.SimAuthentication";
constexpr const char* connectionManager = "org.ofono.ConnectionManager";

/// A modem of one instance of oFono.
struct Modem {
    std::string owner;
    std::string path;
};

inline remote::Service serviceOf(const std::string& owner, Failure::Kind kind) {
    return {"oFono", owner, kind, remote::Service::Dialect::Ofono};
}

std::unique_ptr<AkaCard> makeCard(const Modem& modem);
std::unique_ptr<Bearers> makeBearers(const Modem& modem);

/// Asks oFono to remove the contexts that a killed instance has left, and does not wait for the modem.
void removeLeftoverContexts(const Modem& modem);

} // namespace modemd::ofono
