#pragma once

#include "remote.hpp"

#include <functional>
#include <initializer_list>
#include <map>
#include <string>
#include <vector>

namespace modemd {

/// Admits root and the user xcapd, and tells when such a caller leaves the bus.
class Callers {
public:
    using Left = std::function<void(const std::string& caller)>;

    explicit Callers(Left left) : left_(std::move(left)) {}

    bool admit(GDBusConnection* bus, const std::string& caller);

private:
    Left left_;
    std::map<std::string, remote::NameWatch> admitted_;
};

/// Interfaces of ours at one object path, for as long as it lives, and for admitted callers only.
class Export {
public:
    /// It must end the call, now or later, or throw Failure.
    using Handler = std::function<void(GDBusMethodInvocation*)>;

    Export(GDBusConnection* bus, Callers& callers, const std::string& path,
           std::initializer_list<const char*> interfaces, Handler handler);
    Export(const Export&) = delete;
    ~Export();

private:
    void receive(GDBusMethodInvocation* call);

    GDBusConnection* bus_;
    Callers& callers_;
    Handler handler_;
    std::vector<guint> registrations_;
};

} // namespace modemd
