#pragma once

#include <functional>
#include <gio/gio.h>
#include <map>
#include <string>

namespace modemd {

/// Admits root and the user xcapd, and tells when such a caller leaves the bus.
class Callers {
public:
    using Left = std::function<void(const std::string& caller)>;

    Callers(GDBusConnection* bus, Left left);
    Callers(const Callers&) = delete;
    Callers& operator=(const Callers&) = delete;
    ~Callers();

    /// If false, the call has been refused.
    bool admit(GDBusMethodInvocation* call);

private:
    static bool isTrusted(const char* caller);
    void forget(const std::string& caller);

    GDBusConnection* bus_;
    Left left_;
    std::map<std::string, guint> watches_;
};

} // namespace modemd
