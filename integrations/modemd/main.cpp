#include "bus/service.hpp"
#include "os/os.hpp"
#include "worker.hpp"

#include <csignal>
#include <fmt/format.h>
#include <malloc.h>
#include <stdexcept>
#include <string_view>
#include <syslog.h>

namespace {

constexpr const char* usage =
    "usage: xcap-modemd [--help | --version]\n"
    "Lends the modems' cards and bearers to xcapd. The system bus starts it; see xcap-modemd(8).\n";

/// Debug messages stay out, since those of libmbim and libqmi quote APDUs.
void logToSyslog(const char* /*domain*/, GLogLevelFlags level, const char* message, gpointer /*data*/) {
    if ((level & (G_LOG_LEVEL_INFO | G_LOG_LEVEL_DEBUG)) == 0) {
        syslog((level & G_LOG_LEVEL_MESSAGE) != 0 ? LOG_NOTICE : LOG_WARNING, "%s", message);
    }
}

void prepareProcess() {
    if (xcapclient::os::isStandardErrorDiscarded()) {
        openlog("xcap-modemd", 0, LOG_DAEMON);
        g_log_set_default_handler(logToSyslog, nullptr);
        g_set_printerr_handler([](const char* message) { syslog(LOG_ERR, "%s", message); });
    }
    // These would print APDUs and keys, here or in a proxy that we start.
    g_unsetenv("G_MESSAGES_DEBUG");
    g_unsetenv("G_DBUS_DEBUG");
    g_setenv("GIO_USE_VFS", "local", TRUE);
    // Their errors reach the caller. Their warnings may quote a frame, and on some ports come with every connection.
    for (const char* library : {"Mbim", "Qmi"}) {
        g_log_set_handler(
            library, static_cast<GLogLevelFlags>(G_LOG_LEVEL_WARNING | G_LOG_LEVEL_MESSAGE),
            [](const char*, GLogLevelFlags, const char*, gpointer) {}, nullptr);
    }
    std::signal(SIGPIPE, SIG_IGN);
#ifdef M_ARENA_MAX
    mallopt(M_ARENA_MAX, 1); // or each worker would keep a heap of its own
#endif
}

void run() {
    prepareProcess();
    g_autoptr(GError) error = nullptr;
    const modemd::Object<GDBusConnection> bus(g_bus_get_sync(G_BUS_TYPE_SYSTEM, nullptr, &error));
    if (!bus) {
        throw std::runtime_error(fmt::format("cannot reach the system bus: {}", error->message));
    }
    modemd::serve(bus.get());
    while (modemd::Worker::anyBusy()) {
        g_main_context_iteration(nullptr, TRUE);
    }
    g_dbus_connection_flush_sync(bus.get(), nullptr, nullptr);
}

} // namespace

int main(int argc, char** argv) {
    try {
        const std::string_view option = argc == 2 ? argv[1] : "";
        if (option == "--help" || option == "-h") {
            fmt::print("{}", usage);
        } else if (option == "--version") {
            fmt::print("xcap-modemd {}\n", XCAPD_VERSION);
        } else if (argc > 1) {
            g_printerr("%s", usage);
            return 2;
        } else {
            run();
        }
        return 0;
    } catch (const std::exception& error) {
        g_printerr("xcap-modemd: %s\n", error.what());
        return 1;
    }
}
