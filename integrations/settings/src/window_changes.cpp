// What the window's controls do.
#include "dialogs.hpp"
#include "window.hpp"
#include "wording.hpp"

#include <algorithm>
#include <set>

namespace settings {
namespace {

constexpr const char* codeKey = "code";

/// The services that the code concerns, as their rows show them, and the other rules that act on their calls.
std::string answerToCode(const Statuses& concerned, const Statuses& all) {
    std::string text;
    std::set<std::string> others;
    const auto add = [&](const std::string& key) {
        const auto status = statusIn(all, key);
        const auto state = status.number().empty() || serviceOf(key) == nullptr ? (status.active() ? _("On") : _("Off"))
                                                                                : describe(key, status);
        // Translators: a setting and its state, such as "Call Waiting: On"
        addLine(text, (text.empty() ? "" : "\n") + format(_("%s: %s"), titleOf(key).c_str(), state.c_str()));
    };
    for (const auto& service : services()) {
        for (const auto& key : {std::string(service.name), std::string(service.name) + "/video"}) {
            if (concerned.contains(key)) {
                add(key);
                std::ranges::copy(concerned.at(key).list("other-rules"), std::inserter(others, others.end()));
            }
        }
    }
    std::ranges::for_each(others, add);
    return concerned.empty() ? _("Password changed") : text;
}

} // namespace

void Window::connectControls() {
    const auto addAction = [this](const char* name, auto handler) {
        g_autoptr(GSimpleAction) action = g_simple_action_new(name, nullptr);
        on(action, "activate", handler);
        g_action_map_add_action(G_ACTION_MAP(window_), G_ACTION(action));
    };
    addAction("back", [this] { adw_leaflet_navigate(ui_.get<AdwLeaflet>("pages"), ADW_NAVIGATION_DIRECTION_BACK); });
    addAction("refresh", [this] {
        if (line_) {
            line_->failure.reset();
            line_->read();
        } else if (daemon_.failure) {
            daemon_.connect();
        }
    });
    on(ui_.get("send"), "clicked", [this] { sendCode(); });
    on(ui_.get("code"), "entry-activated", [this] { sendCode(); });
    on(ui_.get("code"), "changed", [this] { ui_.enable("send", !ui_.text("code").empty()); });
    on(ui_.get("password"), "activated", [this] {
        const auto change = [this, line = line_](const Strings& passwords) {
            run(line, {"password",
                       true,
                       {"ChangePassword", passwords},
                       {{"Unconfirmed", _("Either password may now be the valid one, so keep both.")}},
                       [this](GVariant*) { toast(_("Password changed")); }});
        };
        askPassword(window_, _("Change Barring Password"), _("Most operators want four digits."), true, change);
    });
}

void Window::switchService(const std::string& key, bool wanted) {
    if (wanted && editorOf(key) != Editor::None && !statusIn(line_->statuses, key).hasNumbers()) {
        return edit(key, true);
    }
    Request request{wanted ? "Activate" : "Deactivate", {key}};
    if (!wanted && (key == "oir" || key == "tir")) {
        request.options["per-call"] = true; // #31# before a number goes on working
    }
    submit({key, wanted, request});
}

void Window::saveForwarding() {
    if (auto change = forwardingEditor_.change()) {
        change->succeeded = [this, service = edited_](GVariant*) {
            if (page() == "forwarding-editor" && edited_ == service) {
                open("forwarding");
            }
        };
        gtk_window_set_focus(window_, nullptr); // the form is greyed out, and the on-screen keyboard can go
        submit(*change);
    }
}

void Window::sendCode() {
    if (const auto code = ui_.text("code"); !code.empty()) {
        submit({codeKey,
                true,
                {"Mmi", {code}},
                {{"InvalidArgs", _("Check the code, which starts with * or # and ends with #.")}},
                [this, line = line_](GVariant* reply) {
                    ui_.setText("code", "");
                    const auto concerned = readStatuses(reply);
                    tell(window_, _("Code Accepted"),
                         answerToCode(concerned, line->failure ? concerned : line->statuses));
                }});
    }
}

/// A change is for the setting as it is shown, unless it names the version that its editor was opened with.
void Window::submit(Change change) {
    const auto status = statusIn(line_->statuses, change.key);
    if (!status.text("version").empty()) {
        change.request.options.emplace("if-version", status.text("version"));
    }
    if (!line_->waiting.contains(change.key)) {
        status.flag("password-required") ? askPasswordFor(line_, change, false) : run(line_, change);
    }
    show();
}

/// The password is kept for one change only, and is never tried again unasked: three failures lock it.
void Window::askPasswordFor(const std::shared_ptr<Line>& line, const Change& change, bool wasWrong) {
    const auto* heading = wasWrong ? _("Wrong Password") : _("Barring Password");
    const auto* body = wasWrong ? problemOf({.reason = "password-wrong"}).sentence
                                : _("It comes from your operator, and is not the SIM’s PIN.");
    askPassword(window_, heading, body, false, [this, line, change](const Strings& passwords) {
        auto withPassword = change;
        withPassword.request.options["password"] = passwords.front();
        run(line, withPassword);
    });
}

void Window::run(const std::shared_ptr<Line>& line, const Change& change) {
    g_application_hold(g_application_get_default());
    line->change(change, [this, line, change](const Reply& reply) {
        if (reply.failure && !gtk_widget_get_visible(GTK_WIDGET(window_))) {
            g_application_activate(g_application_get_default());
        }
        g_application_release(g_application_get_default());
        reply.failure ? failed(line, change, *reply.failure) : succeeded(change, reply.value.get());
    });
}

void Window::succeeded(const Change& change, GVariant* reply) {
    if (change.succeeded) {
        change.succeeded(reply);
    }
    std::string notes;
    for (const auto& [key, status] : readStatuses(reply)) {
        for (const auto& note : status.list("notes")) {
            addLine(notes, plain(note, 500));
        }
    }
    if (!notes.empty()) {
        toast(_("Done"), notes);
    }
}

void Window::failed(const std::shared_ptr<Line>& line, const Change& change, const Failure& failure) {
    // A code has its own password, which would be sent again whatever is typed now.
    if (failure.name == "Password" && failure.reason != "password-locked" && rows_.contains(change.key)) {
        return askPasswordFor(line, change, failure.reason == "password-wrong");
    }
    if (failure.reason == "outdated" && page() == "forwarding-editor" && edited_ == change.key) {
        open("forwarding"); // which shows the setting as it is now
    }
    const auto* heading = change.key == codeKey ? _("Code Failed") : _("Nothing Was Changed");
    // The dialog may cover the row, or come after the user has left its page.
    auto body = rows_.contains(change.key) ? format(_("“%s”"), titleOf(change.key).c_str()) + "\n" : "";
    const auto cause = failure.reason.empty() ? failure.name : failure.reason;
    body += change.advice.contains(cause) ? change.advice.at(cause) : problemOf(failure).sentence;
    tell(window_, failure.name == "Unconfirmed" ? _("Change Not Confirmed") : heading, body, newDetails(failure, line));
}

void Window::toast(const char* title, const std::string& details) {
    auto* toast = adw_toast_new(title);
    if (!details.empty()) {
        adw_toast_set_button_label(toast, _("Read Note"));
        on(toast, "button-clicked", [this, details] { tell(window_, _("Note"), details); });
    }
    adw_toast_overlay_add_toast(ui_.get<AdwToastOverlay>("toasts"), toast);
}

} // namespace settings
