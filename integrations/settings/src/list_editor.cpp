#include "editors.hpp"
#include "text/text.hpp"
#include "wording.hpp"

#include <utility>

namespace settings {
namespace {

/// A list may have 10,000 entries. Of a longer one than this, the field finds the rest.
constexpr std::size_t mostRows = 100;

/// The number in a tel URI, or in a SIP URI that stands for one. Any other address as it is.
std::string shownIdentity(const std::string& uri) {
    const bool isNumber = uri.starts_with("tel:") || uri.find(";user=phone") != std::string::npos;
    const auto start = uri.find(':') + 1;
    return plain(isNumber ? uri.substr(start, uri.find_first_of("@;") - start) : uri);
}

} // namespace

ListEditor::ListEditor(Ui ui, Submit submit) : ui_(std::move(ui)), submit_(std::move(submit)) {
    on(ui_.get("add"), "clicked", [this] { add(); });
    on(ui_.get("entry"), "entry-activated", [this] { add(); });
    on(ui_.get("entry"), "changed", [this] {
        ui_.enable("add", !ui_.text("entry").empty());
        if (status_.identities.size() > mostRows) {
            fill();
        }
    });
}

void ListEditor::open(const std::string& service) {
    service_ = service;
    ui_.setText("entry", "");
}

void ListEditor::show(const Line& line) {
    const auto before = std::exchange(status_, shownStatus(line.statuses, service_));
    std::string text = service_ == "icb-from" ? _("While this is on, these numbers cannot call you.")
                                              : _("While this is on, only these numbers can call you.");
    addLine(text, status_.active ? "" : _("It is off now. Adding a number switches it on."));
    // xcapd shortens a list only by activating it, and nobody expects a deletion to start barring calls.
    const bool removable = status_.active || status_.identities.size() <= 1;
    addLine(text, removable ? "" : _("Numbers can be removed while it is on."));
    adw_preferences_group_set_description(ui_.get<AdwPreferencesGroup>("list-group"),
                                          own(g_markup_escape_text(text.c_str(), -1)).c_str());
    ui_.enable("entries", removable && !line.waiting.contains(service_));
    if (before.identities != status_.identities) {
        fill();
    }
}

void ListEditor::fill() {
    auto* list = ui_.get<GtkListBox>("entries");
    while (auto* row = gtk_list_box_get_row_at_index(list, 0)) {
        gtk_list_box_remove(list, GTK_WIDGET(row));
    }
    const auto sought = status_.identities.size() > mostRows ? ui_.text("entry") : "";
    std::size_t found = 0;
    for (const auto& identity : status_.identities) {
        if (identity.find(sought) == std::string::npos || ++found > mostRows) {
            continue;
        }
        auto* row = adw_action_row_new();
        g_object_set(row, "use-markup", FALSE, nullptr);
        adw_preferences_row_set_title(ADW_PREFERENCES_ROW(row), shownIdentity(identity).c_str());
        auto* button = gtk_button_new_from_icon_name("user-trash-symbolic");
        g_object_set(button, "valign", GTK_ALIGN_CENTER, "has-frame", FALSE, "tooltip-text", _("Remove"), nullptr);
        setName(button, format(_("Remove %s"), shownIdentity(identity).c_str()));
        on(button, "clicked", [this, identity] { remove(identity); });
        adw_action_row_add_suffix(ADW_ACTION_ROW(row), button);
        gtk_list_box_append(list, row);
    }
    ui_.show("entries", found > 0);
    ui_.show("more", found > mostRows);
}

void ListEditor::add() {
    if (const auto typed = ui_.text("entry"); !xcapclient::text::trim(typed).empty()) {
        submit_(
            {service_,
             true,
             {{"Activate", {service_}, {{"identities", Strings{typed}}, {"add", true}}}},
             {{Cause::InvalidArgs, _("Check the phone number, and write it with its country code.")}},
             [this, typed](GVariant*) { ui_.setText("entry", ui_.text("entry") == typed ? "" : ui_.text("entry")); }});
    }
}

void ListEditor::remove(const std::string& identity) {
    // The last number takes the barring with it: an empty list of exceptions would bar everybody.
    const bool last = status_.identities.size() == 1 && (service_ == "icb-except" || !status_.active);
    const auto request = last ? Request{"Deactivate", {service_}, {{"erase", true}}}
                              : Request{"Activate", {service_}, {{"identities", Strings{identity}}, {"remove", true}}};
    submit_({service_, !last, {request}});
}

} // namespace settings
