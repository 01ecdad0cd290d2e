#include "editors.hpp"

#include "bus/bus_names.hpp"
#include "wording.hpp"

#include <utility>

namespace settings {
namespace {

/// A list may have 10,000 entries. Of a longer one than this, the field finds the rest.
constexpr std::size_t mostRows = 100;

/// Has xcapd check the number in an entry row, and says there if it is none. Answers come in order.
void checkNumber(Line& line, const Request& request, GtkWidget* row, const char* title, bool typed,
                 const std::function<void(bool)>& then) {
    line.call(bus::lineInterface, request, [=](const Reply& reply) {
        const bool wrong = typed && reply.failure && reply.failure->name == "InvalidArgs";
        markWrong(row, wrong);
        g_object_set(row, "title", wrong ? _("This is not a phone number") : title, nullptr);
        then(!wrong);
    });
}

} // namespace

ForwardingEditor::ForwardingEditor(Ui ui, std::function<void()> save) : ui_(std::move(ui)) {
    for (const auto& [id, signal] : {std::pair{"ends", "notify::active"}, {"day", "notify"}, {"time", "changed"}}) {
        on(ui_.get(id), signal, [this] { validate(); });
    }
    const auto check = [this] {
        const bool typed = !isOn("voicemail") && hasNewTarget() && !ui_.text("number").empty();
        checkNumber(*line_, {"Validate", {service_}, {{"target", ui_.text("number")}}}, ui_.get("number"),
                    _("Phone Number"), typed, [this](bool isNumber) {
                        isNumber_ = isNumber;
                        validate();
                    });
    };
    on(ui_.get("number"), "changed", check);
    on(ui_.get("voicemail"), "notify::active", check);
    on(ui_.get("number"), "entry-activated", save);
    on(ui_.get("time"), "entry-activated", save);
    on(ui_.get("save"), "clicked", std::move(save));
}

void ForwardingEditor::open(const std::shared_ptr<Line>& line, const std::string& service) {
    constexpr int usualTimer = 20;
    line_ = line;
    service_ = service;
    opened_ = statusIn(line->statuses, service);
    openedEnd_ = opened_.time("end");
    openedTimer_ = opened_.timer() == 0 ? usualTimer : static_cast<int>(opened_.timer());
    const auto held = openedEnd_ ? own(g_date_time_to_local(openedEnd_.get())) : nullptr;
    const auto day = held ? held : own(g_date_time_add_days(own(g_date_time_new_now_local()).get(), 1));
    ui_.setText("number", opened_.flag("voicemail") ? "" : opened_.number());
    adw_preferences_group_set_description(ui_.get<AdwPreferencesGroup>("target"),
                                          opened_.active() ? "" : _("Saving switches this forwarding on."));
    ui_.show("ring", service == "cfnr");
    ui_.setSubtitle("timer-row",
                    opened_.timer() == 0 ? _("Seconds; up to the network until you change it") : _("Seconds"));
    gtk_spin_button_set_value(ui_.get<GtkSpinButton>("timer"), openedTimer_);
    gtk_switch_set_active(ui_.get<GtkSwitch>("voicemail"), opened_.flag("voicemail"));
    gtk_switch_set_active(ui_.get<GtkSwitch>("ends"), held != nullptr);
    gtk_calendar_select_day(ui_.get<GtkCalendar>("day"), day.get());
    ui_.setText("time", held ? own(g_date_time_format(held.get(), "%H:%M")) : "08:00");
    validate();
}

bool ForwardingEditor::hasNewTarget() const {
    return opened_.flag("voicemail") ? !isOn("voicemail") : isOn("voicemail") || ui_.text("number") != opened_.number();
}

/// Null unless the time is like 17:45, 8.30, 1745 or 8.
Time ForwardingEditor::end() const {
    g_auto(GStrv) parts =
        g_regex_split_simple(R"(^ *([0-9]{1,2})[:.]?([0-9]{2})? *$)", ui_.text("time").c_str(), {}, {});
    if (g_strv_length(parts) < 3) {
        return nullptr;
    }
    const auto number = [](const char* digits) { return static_cast<int>(g_ascii_strtoll(digits, nullptr, 10)); };
    const auto day = own(gtk_calendar_get_date(ui_.get<GtkCalendar>("day")));
    const auto time =
        own(g_date_time_new_local(g_date_time_get_year(day.get()), g_date_time_get_month(day.get()),
                                  g_date_time_get_day_of_month(day.get()), number(parts[1]), number(parts[2]), 0));
    // The form has no seconds, so an end in the same minute is the one that it was opened with.
    const auto gap = time && openedEnd_ ? g_date_time_difference(openedEnd_.get(), time.get()) : -1;
    return gap >= 0 && gap < G_TIME_SPAN_MINUTE ? openedEnd_ : time;
}

bool ForwardingEditor::validate() {
    const auto time = end();
    const bool badTime = isOn("ends") && (!time || hasPassed(time));
    const auto* fault = time ? problemOf({.reason = "past-end"}).sentence : _("Type a time such as 17:30.");
    gtk_label_set_text(ui_.get<GtkLabel>("meaning"), badTime ? fault : until(time).c_str());
    markWrong(ui_.get("meaning"), badTime);
    ui_.enable("number", !isOn("voicemail"));
    const bool valid = !badTime && (isOn("voicemail") || (isNumber_ && !ui_.text("number").empty()));
    ui_.enable("save", valid);
    return valid;
}

std::optional<Change> ForwardingEditor::change() {
    gtk_spin_button_update(ui_.get<GtkSpinButton>("timer"));
    if (!validate()) {
        return std::nullopt;
    }
    Change change{service_, true, {"Activate", {service_}, {{"if-version", opened_.text("version")}}}};
    auto& options = change.request.options;
    if (hasNewTarget()) {
        options["target"] = isOn("voicemail") ? "voicemail" : ui_.text("number");
    }
    if (const auto timer = gtk_spin_button_get_value_as_int(ui_.get<GtkSpinButton>("timer")); timer != openedTimer_) {
        options["timer"] = static_cast<unsigned>(timer);
    }
    // Without "end" there would be none, so a period that was left alone is sent again.
    if (const auto time = end(); isOn("ends")) {
        options["end"] = own(g_date_time_format_iso8601(own(g_date_time_to_utc(time.get())).get()));
        if (time != openedEnd_) {
            // The calendar counts from this device's today.
            options["now"] = own(g_date_time_format_iso8601(own(g_date_time_new_now_utc()).get()));
        } else if (const auto start = opened_.text("start"); !start.empty()) {
            options["start"] = start;
        }
        change.advice["rule-refused"] = _("Your operator allows no such rule, so try it without “End Automatically”.");
    }
    return change;
}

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
