// The least that a libadwaita app does: the floor for the start of xcap-settings.
#include <adwaita.h>

int main(int argc, char** argv) {
    const auto show = +[](GtkApplication* application) {
        auto* window = adw_application_window_new(application);
        gtk_window_set_default_size(GTK_WINDOW(window), 360, 720);
        adw_application_window_set_content(ADW_APPLICATION_WINDOW(window), adw_header_bar_new());
        gtk_window_set_title(GTK_WINDOW(window), "Empty");
        gtk_window_present(GTK_WINDOW(window));
    };
    auto* application = adw_application_new("org.xcapd.Empty", G_APPLICATION_DEFAULT_FLAGS);
    g_signal_connect(application, "activate", G_CALLBACK(show), nullptr);
    return g_application_run(G_APPLICATION(application), argc, argv);
}
