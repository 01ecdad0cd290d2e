#include "editors.hpp"
#include "wording.hpp"

#include <utility>

namespace settings {
namespace {

/// A list may have 10,000 entries. Of a longer one than this, the field finds the rest.
constexpr std::size_t mostRows = 100;

} // namespace

ListEditor::ListEditor(Ui ui, Submit submit) : ui_(std::move(ui)), submit_(std::move(submit)) {
    on(ui_.get("add"), "clicked", [this] { add(); });
    on(ui_.get("entry"), "entry-activated", [this] { add(); });
    on(ui_.get("entry"), "changed", [this] {
        const auto typed = ui_.text("entry");
        checkNumber(*line_, {"Validate", {service_}, {{"identities", Strings{typed}}}}, ui_.get("entry"),
                    _("Number to Add"), !typed.empty(),
                    [this, typed](bool isNumber) { ui_.enable("add", isNumber && !typed.empty()); });
        if (identities_.size() > mostRows) {
            fill();
        }
    });
}

void ListEditor::open(const std::shared_ptr<Line>& line, const std::string& service, bool switchOn) {
    line_ = line;
    switchOn_ = switchOn;
    service_ = service;
    ui_.setText("entry", "");
}

void ListEditor::show(const Line& line) {
    const auto status = statusIn(line.statuses, service_);
    const auto before = std::exchange(identities_, status.list("identities"));
    active_ = status.active();
    std::string text = service_ == "icb-from" ? _("While this is on, these numbers cannot call you.")
                                              : _("While this is on, only these numbers can call you.");
    switchOn_ = switchOn_ && identities_.empty();
    const auto* off =
        switchOn_ ? _("Adding a number switches it on.") : _("It is off now, and stays off while you edit the list.");
    addLine(text, active_ ? "" : off);
    adw_preferences_group_set_description(ui_.get<AdwPreferencesGroup>("list-group"),
                                          own(g_markup_escape_text(text.c_str(), -1)).c_str());
    ui_.enable("entries", !line.waiting.contains(service_));
    if (before != identities_) {
        fill();
    }
}

void ListEditor::fill() {
    auto* list = ui_.get<GtkListBox>("entries");
    while (auto* row = gtk_list_box_get_row_at_index(list, 0)) {
        gtk_list_box_remove(list, GTK_WIDGET(row));
    }
    const auto sought = identities_.size() > mostRows ? ui_.text("entry") : "";
    std::size_t found = 0;
    for (const auto& identity : identities_) {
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
    if (const auto typed = ui_.text("entry"); gtk_widget_get_sensitive(ui_.get("add"))) {
        const bool active = active_ || switchOn_;
        submit_(
            {service_,
             active,
             {active ? "Activate" : "Deactivate", {service_}, {{"identities", Strings{typed}}, {"add", true}}},
             {},
             [this, typed](GVariant*) { ui_.setText("entry", ui_.text("entry") == typed ? "" : ui_.text("entry")); }});
    }
}

void ListEditor::remove(const std::string& identity) {
    // The last number takes the barring with it: an empty list of exceptions would bar everybody.
    const bool active = active_ && identities_.size() > 1;
    submit_({service_,
             active,
             {active ? "Activate" : "Deactivate", {service_}, {{"identities", Strings{identity}}, {"remove", true}}}});
}

} // namespace settings
