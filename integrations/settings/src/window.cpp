// What the window shows.
#include "window.hpp"

#include "dialogs.hpp"
#include "wording.hpp"

#include <algorithm>

namespace settings {

Window::Window(GtkApplication* application, GBusType type)
    : daemon_(type, [this] { show(); }), forwardingEditor_(ui_, [this] { saveForwarding(); }),
      listEditor_(ui_, [this](const Change& change) { submit(change); }) {
    gtk_window_set_application(window_, application);
    on(ui_.get("to-forwarding"), "activated", [this] { open("forwarding"); });
    on(ui_.get("to-barring"), "activated", [this] { open("barring"); });
    on(ui_.get("pages"), "notify::visible-child", [this] { showHeader(); });
    on(ui_.get("sim"), "notify::selected", [this] {
        if (const auto chosen = gtk_drop_down_get_selected(ui_.get<GtkDropDown>("sim"));
            !offering_ && chosen < offered_.size()) {
            line_ = offered_[chosen];
            show();
        }
    });
    // A change that is under way holds the application, so that its failure is shown.
    on(window_, "hide", [this] { gtk_window_set_application(window_, nullptr); });
    on(application, "activate", [this, application] {
        gtk_window_set_application(window_, application);
        gtk_window_present(window_);
    });
    connectControls();
    // No signal tells of a start or an end that changes only the target, and a timer that is set for it would stand
    // still during suspend.
    g_timeout_add_seconds(
        10,
        [](gpointer self) -> gboolean {
            static_cast<Window*>(self)->readIfDue();
            return G_SOURCE_CONTINUE;
        },
        this);
    daemon_.connect();
}

void Window::readIfDue() {
    const auto isNew = [this](const Time& time) {
        return hasPassed(time) && g_date_time_compare(time.get(), line_->readAt.get()) > 0;
    };
    const auto due = [&isNew](const auto& entry) {
        return isNew(entry.second.time("start")) || isNew(entry.second.time("end"));
    };
    if (line_ && std::ranges::any_of(line_->statuses, due)) {
        line_->read();
    }
}

void Window::addRow(const std::string& key, const char* group) {
    if (rows_.contains(key) ||
        !gtk_widget_get_visible(gtk_widget_get_ancestor(ui_.get(group), ADW_TYPE_PREFERENCES_PAGE))) {
        return;
    }
    auto& row = rows_.emplace(key, Row{ui_.get<AdwPreferencesGroup>(group), Ui("row.ui")}).first->second;
    auto* widget = row.ui.get<AdwActionRow>("row");
    auto* toggle = row.ui.get("switch");
    adw_preferences_row_set_title(ADW_PREFERENCES_ROW(widget), titleOf(key).c_str());
    if (editorOf(key) != Editor::None) {
        setName(toggle, titleOf(key));
        row.ui.show("edit", true);
        setName(row.ui.get("edit"), format(_("Edit %s"), titleOf(key).c_str()));
        on(row.ui.get("edit"), "clicked", [this, key] { edit(key); });
        on(widget, "activated", [this, key] { edit(key); });
    } else {
        adw_action_row_set_activatable_widget(widget, toggle);
    }
    g_signal_connect(toggle, "state-set", G_CALLBACK(+[]() -> gboolean { return TRUE; }), nullptr);
    on(toggle, "notify::active", [this, key, toggle, &row] {
        if (static_cast<bool>(gtk_switch_get_active(GTK_SWITCH(toggle))) != row.position) {
            switchService(key, !row.position);
        }
    });
    adw_preferences_group_add(row.group, GTK_WIDGET(widget));
}

void Window::showRow(const std::string& key, Row& row) {
    const auto status = statusIn(line_->statuses, key);
    const bool waiting = line_->waiting.contains(key);
    auto* toggle = row.ui.get<GtkSwitch>("switch");
    row.position = waiting ? line_->waiting.at(key) : status.active();
    g_object_freeze_notify(G_OBJECT(toggle)); // before GTK 4.10, setting the state moves it too
    gtk_switch_set_state(toggle, status.active());
    gtk_switch_set_active(toggle, row.position);
    g_object_thaw_notify(G_OBJECT(toggle));
    row.ui.setSubtitle("row", waiting ? _("Waiting for the network…") : describe(key, status));
    row.ui.show("spinner", waiting);
    row.ui.show("overridden", !waiting && status.active() && !status.list("overridden-by").empty());
    row.ui.enable("switch", !status.flag("expired"));
}

std::string Window::page() const {
    const auto* name = adw_leaflet_get_visible_child_name(ui_.get<AdwLeaflet>("pages"));
    return line_ && !line_->statuses.empty() && name != nullptr ? name : "";
}

void Window::open(const std::string& page) {
    auto* pages = ui_.get<AdwLeaflet>("pages");
    // Until it is first opened, a page is neither filled nor laid out, which would slow the start.
    if (!gtk_widget_get_visible(ui_.get(page.c_str()))) {
        ui_.show(page.c_str(), true);
        showServices();
    }
    // The way back from barring leads past forwarding.
    adw_leaflet_page_set_navigatable(adw_leaflet_get_page(pages, ui_.get("forwarding")),
                                     page.starts_with("forwarding"));
    adw_leaflet_set_visible_child_name(pages, page.c_str());
}

void Window::edit(const std::string& service, bool switchOn) {
    edited_ = service;
    const bool list = editorOf(service) == Editor::List;
    list ? listEditor_.open(line_, service, switchOn) : forwardingEditor_.open(line_, service);
    gtk_window_set_focus(window_, nullptr); // or GTK moves it on from the row, after the field has got it
    open(list ? "list-editor" : "forwarding-editor");
    show();
    // The on-screen keyboard is wanted only where a number is missing.
    const auto* field = list ? "entry" : "number";
    gtk_widget_grab_focus(ui_.get(statusIn(line_->statuses, service).hasNumbers() ? "back" : field));
}

void Window::show() {
    chooseLine();
    if (line_ && line_->statuses.empty() && !line_->failure && !line_->busy()) {
        return line_->read(); // which comes back here
    }
    const auto& failure = line_ ? line_->failure : daemon_.failure;
    showProblem(failure);
    if (!page().empty()) {
        showServices();
        ui_.enable("forwarding-editor", !line_->waiting.contains(edited_));
        listEditor_.show(*line_);
    }
    gtk_stack_set_visible_child_name(ui_.get<GtkStack>("states"),
                                     failure ? "problem" : (page().empty() ? "loading" : "settings"));
    showHeader();
}

void Window::chooseLine() {
    const auto& lines = daemon_.lines;
    if (lines == offered_) {
        return;
    }
    offered_ = lines;
    auto chosen = std::ranges::find(lines, line_);
    if (chosen == lines.end()) {
        chosen = std::ranges::min_element(lines, {}, &Line::slotEmpty);
        line_ = lines.empty() ? nullptr : *chosen;
        open("home"); // what was being typed was meant for another card
    }
    g_autoptr(GtkStringList) names = gtk_string_list_new(nullptr);
    for (const auto& line : lines) {
        gtk_string_list_append(names, titleOf(*line).c_str());
    }
    offering_ = true;
    gtk_drop_down_set_model(ui_.get<GtkDropDown>("sim"), G_LIST_MODEL(names));
    gtk_drop_down_set_selected(ui_.get<GtkDropDown>("sim"), static_cast<unsigned>(chosen - lines.begin()));
    offering_ = false;
}

void Window::showHeader() {
    const auto shown = page();
    const bool top = shown.empty() || shown == "home";
    const bool editing = shown == "forwarding-editor";
    const bool busy = editing ? line_->waiting.contains(edited_) : !shown.empty() && line_->busy();
    const std::string title = shown == "forwarding" ? _("Call Forwarding")
                              : shown == "barring"  ? _("Call Barring")
                              : top                 ? _("Call Settings")
                                                    : titleOf(edited_);
    gtk_window_set_title(window_, title.c_str());
    const auto sim = !top && offered_.size() > 1 ? "\n" + titleOf(*line_) : "";
    gtk_label_set_markup(
        ui_.get<GtkLabel>("title"),
        own(g_markup_printf_escaped("<b>%s</b><small>%s</small>", title.c_str(), sim.c_str())).c_str());
    // GTK 4.8 would have a screen reader read the pages that are out of sight.
    const auto visible = shown.empty() ? gtk_stack_get_visible_child_name(ui_.get<GtkStack>("states")) : shown;
    for (const auto* id : {"loading", "problem", "home", "forwarding", "forwarding-editor", "barring", "list-editor"}) {
        gtk_accessible_update_state(ui_.get<GtkAccessible>(id), GTK_ACCESSIBLE_STATE_HIDDEN, id != visible, -1);
    }
    ui_.show("back", !top);
    ui_.show("sim", top && offered_.size() > 1);
    ui_.show("save", editing && !busy);
    ui_.show("busy", busy);
    ui_.show("refresh", !shown.empty() && !busy && !editing);
}

void Window::showProblem(const std::optional<Failure>& failure) {
    if (failure && failure != problem_) {
        const auto problem = problemOf(*failure);
        g_object_set(ui_.get("problem"), "icon-name", problem.icon, "title", problem.title, "description",
                     own(g_markup_escape_text(problem.sentence, -1)).c_str(), nullptr);
        adw_bin_set_child(ui_.get<AdwBin>("details"), failure->message.empty() ? nullptr : newDetails(*failure, line_));
    }
    problem_ = failure;
}

void Window::showServices() {
    const auto& statuses = line_->statuses;
    std::erase_if(rows_, [&statuses](const auto& entry) {
        const bool isGone = entry.first.find('/') != std::string::npos && otherGroupOf(statuses, entry.first).empty();
        if (isGone) {
            adw_preferences_group_remove(entry.second.group, entry.second.ui.get("row"));
        }
        return isGone;
    });
    for (const auto& service : services()) {
        addRow(service.name, service.group);
    }
    Strings groups;
    for (const auto& [key, status] : statuses) {
        const auto& group = groups.emplace_back(otherGroupOf(statuses, key));
        if (!group.empty()) {
            addRow(key, group.c_str());
        }
    }
    for (const auto* group : {"other-forwarding", "other-barring"}) {
        ui_.show(group, std::ranges::count(groups, group) > 0);
    }
    for (auto& [key, row] : rows_) {
        showRow(key, row);
    }
    ui_.setSubtitle("to-forwarding", overview(statuses, true));
    ui_.setSubtitle("to-barring", overview(statuses, false));
}

} // namespace settings
