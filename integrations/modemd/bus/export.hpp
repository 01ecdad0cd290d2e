#pragma once

#include <functional>
#include <gio/gio.h>
#include <initializer_list>
#include <string>
#include <vector>

namespace modemd {

/// Interfaces of ours at one object path, for as long as it lives.
class Export {
public:
    /// It must end the call, now or later.
    using Handler = std::function<void(GDBusMethodInvocation*)>;

    Export(GDBusConnection* bus, const std::string& path, std::initializer_list<const char*> interfaces,
           Handler handler);
    Export(const Export&) = delete;
    Export& operator=(const Export&) = delete;
    ~Export();

private:
    GDBusConnection* bus_;
    Handler handler_;
    std::vector<guint> registrations_;
};

} // namespace modemd
