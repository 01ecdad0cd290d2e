// xcap-settings: call forwarding, barring, waiting and caller ID for a phone's owner. It is a client of xcapd.
#include "bus/bus_names.hpp"
#include "window.hpp"

#include <clocale>

int main(int argc, char** argv) {
    std::setlocale(LC_ALL, "");
    bindtextdomain("xcap-settings", XCAPD_LOCALE_DIR);
    bind_textdomain_codeset("xcap-settings", "UTF-8");
    textdomain("xcap-settings");

    const auto* named = g_getenv("XCAP_BUS");
    const auto kind = bus::kindNamed(named != nullptr ? named : "");
    if (!kind) {
        g_printerr("xcap-settings: %s\n", _("XCAP_BUS must be “system” or “session”"));
        return 2;
    }

    g_autoptr(AdwApplication) application = adw_application_new("org.xcapd.Settings", G_APPLICATION_DEFAULT_FLAGS);
    g_application_add_main_option(G_APPLICATION(application), "version", 0, G_OPTION_FLAG_NONE, G_OPTION_ARG_NONE,
                                  _("Print the version"), nullptr);
    const auto printVersion = +[](GApplication*, GVariantDict* options) {
        return g_variant_dict_contains(options, "version") ? (g_print("xcap-settings " XCAPD_VERSION "\n"), 0) : -1;
    };
    g_signal_connect(application, "handle-local-options", G_CALLBACK(printVersion), nullptr);

    std::optional<settings::Window> window;
    settings::on(application, "startup", [&] {
        g_set_application_name(_("Call Settings"));
        gtk_window_set_default_icon_name("org.xcapd.Settings");
        window.emplace(GTK_APPLICATION(application),
                       kind == bus::Kind::Session ? G_BUS_TYPE_SESSION : G_BUS_TYPE_SYSTEM);
    });
    return g_application_run(G_APPLICATION(application), argc, argv);
}
