#include "service_row.hpp"

#include "wording.hpp"

namespace settings {

ServiceRow::ServiceRow(AdwPreferencesGroup* group, const std::string& key, const std::function<void(bool)>& switched,
                       const std::function<void()>& edit)
    : group_(group), key_(key) {
    auto* row = ui_.get<AdwActionRow>("row");
    auto* toggle = ui_.get("switch");
    adw_preferences_row_set_title(ADW_PREFERENCES_ROW(row), titleOf(key).c_str());
    if (edit) {
        setName(toggle, titleOf(key));
        ui_.show("edit", true);
        setName(ui_.get("edit"), format(_("Edit %s"), titleOf(key).c_str()));
        on(ui_.get("edit"), "clicked", edit);
        on(row, "activated", edit);
    } else {
        adw_action_row_set_activatable_widget(row, toggle);
    }
    g_signal_connect(toggle, "state-set", G_CALLBACK(+[]() -> gboolean { return TRUE; }), nullptr);
    on(toggle, "notify::active", [this, toggle, switched] {
        if (static_cast<bool>(gtk_switch_get_active(GTK_SWITCH(toggle))) != position_) {
            switched(!position_);
        }
    });
    adw_preferences_group_add(group, GTK_WIDGET(row));
}

void ServiceRow::show(const Line& line) {
    const auto status = statusIn(line.statuses, key_);
    const bool waiting = line.waiting.contains(key_);
    position_ = waiting ? line.waiting.at(key_) : status.active();
    g_object_freeze_notify(ui_.get<GObject>("switch")); // before GTK 4.10, setting the state moves it too
    gtk_switch_set_state(ui_.get<GtkSwitch>("switch"), status.active());
    gtk_switch_set_active(ui_.get<GtkSwitch>("switch"), position_);
    g_object_thaw_notify(ui_.get<GObject>("switch"));
    ui_.setSubtitle("row", waiting ? _("Waiting for the network…") : describe(key_, status));
    ui_.show("spinner", waiting);
    ui_.show("overridden", !waiting && status.active() && !status.list("overridden-by").empty());
    ui_.enable("switch", !status.flag("expired"));
}

} // namespace settings
