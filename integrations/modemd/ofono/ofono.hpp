#pragma once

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

inline remote::Properties propertiesOf(const remote::Service& ofono, const std::string& path, const char* interface) {
    return remote::Properties(remote::child(ofono.call(path, {interface, "GetProperties", "(a{sv})"}), 0));
}

/// Empty where the modem lacks that interface: they come and go with its power, its card and its driver.
inline remote::Properties propertiesIfThere(const remote::Service& ofono, const std::string& path,
                                            const char* interface) {
    try {
        return propertiesOf(ofono, path, interface);
    } catch (const remote::CallFailure& failure) {
        if (failure.timedOut()) {
            throw;
        }
        return {};
    }
}

std::unique_ptr<AkaCard> makeCard(const Modem& modem);
std::unique_ptr<Bearers> makeBearers(const Modem& modem);

/// Asks oFono to remove the contexts that a killed instance has left, and does not wait for the modem.
void removeLeftoverContexts(const Modem& modem);

} // namespace modemd::ofono
