#include "editors.hpp"
#include "text/text.hpp"
#include "wording.hpp"

namespace settings {

ForwardingEditor::ForwardingEditor(Ui ui, std::function<void()> save) : ui_(std::move(ui)) {
    for (const auto& [id, signal] : {std::pair{"number", "changed"},
                                     {"voicemail", "notify::active"},
                                     {"ends", "notify::active"},
                                     {"day", "notify"},
                                     {"hour", "value-changed"},
                                     {"minute", "value-changed"}}) {
        on(ui_.get(id), signal, [this] { validate(); });
    }
    const auto twoDigits = +[](GtkSpinButton* spin) -> gboolean {
        gtk_editable_set_text(GTK_EDITABLE(spin), format("%02d", gtk_spin_button_get_value_as_int(spin)).c_str());
        return TRUE;
    };
    g_signal_connect(ui_.get("hour"), "output", G_CALLBACK(twoDigits), nullptr);
    g_signal_connect(ui_.get("minute"), "output", G_CALLBACK(twoDigits), nullptr);
    on(ui_.get("number"), "entry-activated", save);
    on(ui_.get("save"), "clicked", std::move(save));
}

void ForwardingEditor::open(const std::string& service, const Statuses& statuses) {
    constexpr int usualTimer = 20;
    constexpr int morning = 8;
    service_ = service;
    opened_ = shownStatus(statuses, service);
    openedTimer_ = opened_.timer == 0 ? usualTimer : static_cast<int>(opened_.timer);
    const auto held = opened_.end ? own(g_date_time_to_local(opened_.end.get())) : nullptr;
    const auto day = held ? held : own(g_date_time_add_days(own(g_date_time_new_now_local()).get(), 1));
    ui_.setText("number", opened_.number);
    adw_preferences_group_set_description(ui_.get<AdwPreferencesGroup>("target"),
                                          opened_.active ? "" : _("Saving switches this forwarding on."));
    ui_.show("ring", service == "cfnr");
    ui_.setSubtitle("timer-row",
                    opened_.timer == 0 ? _("Seconds; up to the network until you change it") : _("Seconds"));
    gtk_spin_button_set_value(ui_.get<GtkSpinButton>("timer"), openedTimer_);
    gtk_switch_set_active(ui_.get<GtkSwitch>("voicemail"), FALSE);
    gtk_switch_set_active(ui_.get<GtkSwitch>("ends"), held != nullptr);
    gtk_calendar_select_day(ui_.get<GtkCalendar>("day"), day.get());
    gtk_spin_button_set_value(ui_.get<GtkSpinButton>("hour"), held ? g_date_time_get_hour(held.get()) : morning);
    gtk_spin_button_set_value(ui_.get<GtkSpinButton>("minute"), held ? g_date_time_get_minute(held.get()) : 0);
}

void ForwardingEditor::show(const Line& line) {
    waiting_ = line.waiting.contains(service_);
    ui_.enable("forwarding-editor", !waiting_);
    validate();
}

Time ForwardingEditor::end() const {
    int year = 0;
    int month = 0;
    int day = 0;
    g_date_time_get_ymd(own(gtk_calendar_get_date(ui_.get<GtkCalendar>("day"))).get(), &year, &month, &day);
    return isOn("ends") ? own(g_date_time_new_local(year, month, day, value("hour"), value("minute"), 0)) : nullptr;
}

bool ForwardingEditor::validate() {
    const auto time = end();
    const bool past = hasPassed(time);
    ui_.setSubtitle("ends-row", past ? _("This time has passed, so choose a later one")
                                     : (time ? until(time) : _("Works even while the phone is off")));
    (past ? gtk_widget_add_css_class : gtk_widget_remove_css_class)(ui_.get("ends-row"), "error");
    ui_.enable("number", !isOn("voicemail"));
    const bool valid = !past && !waiting_ && (isOn("voicemail") || !xcapclient::text::trim(ui_.text("number")).empty());
    ui_.enable("save", valid);
    return valid;
}

std::optional<Change> ForwardingEditor::change(const Statuses& statuses) {
    for (const auto* id : {"timer", "hour", "minute"}) {
        gtk_spin_button_update(ui_.get<GtkSpinButton>(id));
    }
    if (!validate()) {
        return std::nullopt;
    }
    Change change{service_, true};
    // A number that was left alone keeps the network's spelling, and is not passed on to the rule for video calls.
    const auto typed = ui_.text("number") == opened_.number ? opened_.target : ui_.text("number");
    Options options;
    if (isOn("voicemail") || isOn("ends") || !statuses.contains(service_) || typed != statuses.at(service_).target) {
        options["target"] = isOn("voicemail") ? "voicemail" : typed;
    }
    change.advice[Cause::InvalidArgs] = isOn("voicemail")
                                            ? _("The SIM card has no voicemail number, so type it as the phone number.")
                                            : _("Check the phone number, and write it with its country code.");
    if (value("timer") != openedTimer_) {
        options["timer"] = static_cast<unsigned>(value("timer"));
    }
    auto replaced = timedKey(service_);
    if (const auto time = end()) {
        options["rule"] = timedRule(service_);
        options["end"] = own(g_date_time_format(time.get(), "%Y-%m-%dT%H:%M:%S%:z"));
        change.advice[Cause::Rejected] = change.advice[Cause::NotProvisioned] =
            _("The network refused this, so try it without “End Automatically”.");
        replaced = service_;
    }
    // The new form comes first, so that a refusal leaves the old one as it is.
    change.requests = {{"Activate", {service_}, options}};
    if (statusIn(statuses, replaced).active) {
        change.requests.push_back({"Deactivate", {replaced}});
    }
    return change;
}

} // namespace settings
