#include "dialogs.hpp"

#include "bus/bus_names.hpp"
#include "wording.hpp"

#include <utility>

namespace settings {
namespace {

constexpr std::size_t longestDetail = 2000;

std::string stepsOf(GVariant* reply) {
    std::string lines;
    g_autoptr(GVariantIter) steps = nullptr;
    g_variant_get(reply, "(aa{sv})", &steps);
    for (Status step; (step.values = own(g_variant_iter_next_value(steps)));) {
        addLine(lines,
                (step.flag("ok") ? "✓ " : "✗ ") + step.text("step") + ": " + plain(step.text("text"), longestDetail));
    }
    return lines;
}

/// A phone has no good file chooser, and its browser and mail look in Downloads.
std::string saveReport(GVariant* reply) {
    const char* report = nullptr;
    g_variant_get(reply, "(&s)", &report);
    const auto* downloads = g_get_user_special_dir(G_USER_DIRECTORY_DOWNLOAD);
    const auto name = own(g_date_time_format(own(g_date_time_new_now_local()).get(), "xcapd-report-%F-%H%M%S.txt"));
    const auto path = own(g_build_filename(downloads != nullptr ? downloads : g_get_home_dir(), name.c_str(), nullptr));
    g_autoptr(GError) error = nullptr;
    if (!g_file_set_contents(path.c_str(), report, -1, &error)) {
        return error->message;
    }
    return format(_("Saved as %s. Numbers and names in it are replaced, so you can post it."), path.c_str());
}

/// Calls a method of Diagnostics, and shows its progress and its result in `label`, after `start`.
void diagnose(Line& line, const char* method, std::string (*wordsFor)(GVariant*), GtkLabel* label,
              const std::string& start) {
    gtk_label_set_text(label, (start + _("Checking the connection…")).c_str());
    line.call(bus::diagnosticsInterface, {method}, [wordsFor, start, label = retain(label)](const Reply& reply) {
        const auto result = reply.failure ? plain(reply.failure->message, longestDetail) : wordsFor(reply.value.get());
        gtk_label_set_text(label.get(), (start + result).c_str());
    });
}

/// libadwaita 1.7 measures the large heading at any width, but no longer lets it wrap as 1.2 did, so GTK warns.
void present(AdwMessageDialog* dialog) {
    auto* heading = gtk_widget_get_template_child(GTK_WIDGET(dialog), ADW_TYPE_MESSAGE_DIALOG, "heading_label");
    if (GTK_IS_LABEL(heading)) {
        g_object_set(heading, "wrap", TRUE, "wrap-mode", PANGO_WRAP_WORD_CHAR, nullptr);
        gtk_widget_set_size_request(gtk_widget_get_parent(GTK_WIDGET(heading)), 150, -1); // a letter cannot wrap
    }
    gtk_window_present(GTK_WINDOW(dialog));
}

} // namespace

GtkWidget* newDetails(const Failure& failure, const std::shared_ptr<Line>& line) {
    const Ui ui("details.ui");
    auto* expander = ui.get<GtkExpander>("details");
    auto* label = ui.get<GtkLabel>("text");
    const auto message = plain(failure.message, longestDetail);
    gtk_label_set_text(label, message.c_str());
    if (line && failure.name != "InvalidArgs" && failure.name != "NotSupported" && failure.name != "AccessDenied") {
        on(expander, "notify::expanded", [expander, label, line, message] {
            if (gtk_expander_get_expanded(expander)) {
                diagnose(*line, "Check", stepsOf, label, message + "\n\n");
            }
        });
    }
    ui.show("report", line != nullptr);
    on(ui.get("report"), "clicked", [label, line] { diagnose(*line, "Report", saveReport, label, ""); });
    // The builder is about to let go, and the new parent takes a floating reference.
    g_object_force_floating(G_OBJECT(g_object_ref(expander)));
    return GTK_WIDGET(expander);
}

void tell(GtkWindow* parent, const char* heading, const std::string& body, GtkWidget* details) {
    auto* dialog = ADW_MESSAGE_DIALOG(adw_message_dialog_new(parent, heading, body.c_str()));
    adw_message_dialog_set_extra_child(dialog, details);
    adw_message_dialog_add_response(dialog, "close", _("_Close"));
    adw_message_dialog_set_default_response(dialog, "close");
    present(dialog);
}

void askToPauseData(const std::function<void(bool)>& answered) {
    auto* parent = gtk_application_get_active_window(GTK_APPLICATION(g_application_get_default()));
    auto* dialog = ADW_MESSAGE_DIALOG(
        adw_message_dialog_new(parent, _("Pause Mobile Data?"),
                               _("This modem reaches call settings only while mobile data is paused. It stops for a "
                                 "few seconds whenever you open or change them.")));
    adw_message_dialog_add_responses(dialog, "close", _("_Cancel"), "pause", _("_Pause Data"), nullptr);
    adw_message_dialog_set_response_appearance(dialog, "pause", ADW_RESPONSE_SUGGESTED);
    on<const char*>(dialog, "response",
                    [answered](const char* response) { answered(std::string_view(response) == "pause"); });
    present(dialog);
}

void askPassword(GtkWindow* parent, const char* heading, const char* body, bool changing, const Entered& entered) {
    const Ui ui("password.ui");
    auto* dialog = ui.get<AdwMessageDialog>("dialog");
    g_object_set(dialog, "transient-for", parent, "heading", heading, "body", body, nullptr);
    auto* current = ui.get<GtkEditable>("current");
    auto* next = ui.get<GtkEditable>("next");
    auto* again = ui.get<GtkEditable>("again");
    const auto typed = [](GtkEditable* field) { return std::string(gtk_editable_get_text(field)); };
    const auto complete = [=] {
        return !typed(current).empty() && (!changing || (!typed(next).empty() && typed(next) == typed(again)));
    };
    ui.show("next", changing);
    ui.show("again", changing);
    if (changing) {
        adw_preferences_row_set_title(ADW_PREFERENCES_ROW(current), _("Current Password"));
        adw_message_dialog_set_response_label(dialog, "confirm", _("C_hange"));
    }
    for (auto* field : {current, next, again}) {
        on(field, "changed", [=, mismatch = ui.get("mismatch")] {
            adw_message_dialog_set_response_enabled(dialog, "confirm", complete());
            gtk_widget_set_visible(mismatch, !typed(next).starts_with(typed(again)));
        });
        on(field, "entry-activated", [=] {
            if (complete()) {
                adw_message_dialog_response(dialog, "confirm");
                gtk_window_destroy(GTK_WINDOW(dialog));
            } else if (changing) {
                gtk_widget_grab_focus(GTK_WIDGET(field == current ? next : again));
            }
        });
    }
    // The fields must outlive the tap or the key press that closes the dialog.
    on<const char*>(dialog, "response", [=, kept = std::optional(ui)](const char* response) mutable {
        if (kept && std::string_view(response) == "confirm") {
            entered(changing ? Strings{typed(current), typed(next)} : Strings{typed(current)});
        }
        gtk_window_set_focus(GTK_WINDOW(dialog), nullptr); // libadwaita 1.2 crashes if a password row dies with it
        later([last = std::exchange(kept, std::nullopt)] {});
    });
    present(dialog);
    gtk_widget_grab_focus(ui.get("current"));
}

} // namespace settings
