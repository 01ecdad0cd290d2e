#include "wording.hpp"

#include "bus/bus_names.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <array>

namespace settings {
namespace {

std::string localTime(const Time& time) {
    const auto local = own(g_date_time_to_local(time.get()));
    if (!local) {
        return own(g_date_time_format_iso8601(time.get()));
    }
    const bool thisYear =
        g_date_time_get_year(local.get()) == g_date_time_get_year(own(g_date_time_new_now_local()).get());
    // Translators: a time in this year, and one in another, for g_date_time_format()
    return own(g_date_time_format(local.get(), thisYear ? _("%a %-d %b, %H:%M") : _("%-d %b %Y, %H:%M")));
}

/// xcapd's summary of a rule, with its times in the user's zone.
std::string summaryOf(const Status& rule) {
    const auto replace = [](const GMatchInfo* match, GString* result, gpointer) -> gboolean {
        const auto found = own(g_match_info_fetch(match, 0));
        const auto time = own(g_date_time_new_from_iso8601(found.c_str(), nullptr));
        g_string_append(result, (time ? localTime(time) : found).c_str());
        return FALSE;
    };
    g_autoptr(GRegex) times = g_regex_new(R"(\d{4}-\d\d-\d\dT[\d:]{8}Z)", {}, {}, nullptr);
    auto text =
        own(g_regex_replace_eval(times, plain(rule.summary, 500).c_str(), -1, 0, {}, replace, nullptr, nullptr));
    text[0] = g_ascii_toupper(text[0]);
    return text;
}

std::string forwardingOf(const Status& status) {
    const auto number = plain(status.number);
    if (number.empty()) {
        return status.active ? _("On") : _("Off");
    }
    if (!status.active) {
        // Translators: %s is the phone number that calls would be forwarded to
        return format(_("Off · %s"), number.c_str());
    }
    return status.timer == 0 ? format(_("To %s"), number.c_str())
                             : format(ngettext("To %s after %u second", "To %s after %u seconds", status.timer),
                                      number.c_str(), status.timer);
}

bool forwards(const std::string& key, const Status& status) {
    return key.starts_with("cf") || status.group == "all-forwarding";
}

bool bars(const Service& service) {
    return service.group == std::string_view("incoming") || service.group == std::string_view("outgoing");
}

std::string overrideBy(const std::string& key) {
    if (key == "cfu") {
        return _("No effect while all calls are forwarded");
    }
    return key == "icb" ? _("No effect while all incoming calls are barred")
                        : format(_("No effect while “%s” is on"), titleOf(key).c_str());
}

} // namespace

std::span<const Service> services() {
    using enum Editor;
    static const auto all = std::to_array<Service>({
        {"cw", "waiting", _("Call Waiting"), _("Be told of a second call during a call")},
        {"oir", "identity", _("Hide My Number"), _("From the people you call")},
        {"oip", "identity", _("Show Who Is Calling")},
        {"tir", "identity", _("Hide My Number When Answering")},
        {"tip", "identity", _("Show Who Answered")},
        {"cfu", "always", _("All Calls"), nullptr, Forwarding},
        {"cfb", "sometimes", _("When Busy"), nullptr, Forwarding},
        {"cfnr", "sometimes", _("When Unanswered"), nullptr, Forwarding},
        {"cfnrc", "sometimes", _("When Unreachable"), nullptr, Forwarding},
        {"cfnl", "sometimes", _("When Not Registered"), nullptr, Forwarding},
        {"icb", "incoming", _("All Incoming Calls")},
        {"icb-roaming", "incoming", _("Incoming When Roaming")},
        {"acr", "incoming", _("Hidden Numbers")},
        {"icb-from", "incoming", _("Listed Numbers"), nullptr, List},
        {"icb-except", "incoming", _("All but Listed Numbers"), nullptr, List},
        {"ocb", "outgoing", _("All Outgoing Calls")},
        {"ocb-intl", "outgoing", _("International Calls")},
        {"ocb-intl-exhc", "outgoing", _("International Except Home"), _("You can still call your home country")},
        {"ocb-intl-roaming", "outgoing", _("International When Roaming")},
    });
    return all;
}

const Service* serviceOf(const std::string& key) {
    const auto found = std::ranges::find(services(), key.substr(0, key.find('/')), &Service::name);
    return found == services().end() ? nullptr : &*found;
}

Editor editorOf(const std::string& key) {
    const auto* service = serviceOf(key);
    return service != nullptr && key == service->name ? service->editor : Editor::None;
}

Status shownStatus(const Statuses& statuses, const std::string& key) {
    auto status = statusIn(statuses, key);
    if (const auto timed = statusIn(statuses, timedKey(key));
        !status.active && (timed.active || status.target.empty())) {
        status.active = timed.active;
        status.target = timed.target;
        status.number = timed.number;
        status.end = timed.active ? timed.end : nullptr;
    }
    // xcapd names only what overrides a service for good. A timed rule does so while it lasts, and can be overridden.
    if (key.starts_with("cf") && status.overriddenBy.empty()) {
        if (const auto barring = statusIn(statuses, "icb");
            status.end && barring.active && barring.overriddenBy.empty() && barring.notes.empty()) {
            status.overriddenBy = {"icb"};
        } else if (!key.starts_with("cfu") && shownStatus(statuses, "cfu").active) {
            status.overriddenBy = {"cfu"};
        }
    }
    return status;
}

const char* otherGroupOf(const Statuses& statuses, const std::string& key) {
    const auto status = statusIn(statuses, key);
    const bool inServiceRow = std::ranges::any_of(services(), [&](const Service& service) {
        return key == service.name || (service.editor == Editor::Forwarding && key == timedKey(service.name) &&
                                       !(status.active && statusIn(statuses, service.name).active));
    });
    const auto* group = forwards(key, status) ? "other-forwarding" : "other-barring";
    return inServiceRow || !statuses.contains(key) ? nullptr : group;
}

std::string overview(const Statuses& statuses, bool forwarding) {
    std::string text;
    unsigned others = 0;
    for (const auto& service : services()) {
        const auto status = shownStatus(statuses, service.name);
        if (status.active && (forwarding ? forwards(service.name, status) : bars(service))) {
            if (service.name == std::string_view("cfu") && status.overriddenBy.empty()) {
                text = format(_("All calls go to %s"), plain(status.number).c_str());
                addLine(text, until(status.end));
                break;
            }
            addLine(text, service.title);
        }
    }
    for (const auto& [key, status] : statuses) {
        others +=
            status.active && forwards(key, status) == forwarding && otherGroupOf(statuses, key) != nullptr ? 1 : 0;
    }
    addLine(text, others == 0 ? "" : format(ngettext("%u other rule is on", "%u other rules are on", others), others));
    return text.empty() ? _("Off") : text;
}

Problem problemOf(Cause cause) {
    using enum Cause;
    const auto* offline = "network-cellular-offline-symbolic";
    const auto* refused = "action-unavailable-symbolic";
    static const std::map<Cause, Problem> problems{
        {NoDaemon,
         {_("Restart the phone to start its call settings service."), _("Service Not Running"), "system-run-symbolic"}},
        {NoModem,
         {_("Check that the mobile modem is switched on."), _("No Modem"), "network-cellular-disabled-symbolic"}},
        {SimError,
         {_("Check that a SIM card is in and the modem is on."), _("No SIM Card"), "auth-sim-missing-symbolic"}},
        {SimLocked,
         {_("Unlock the SIM card with its PIN, then try again."), _("SIM Card Locked"), "auth-sim-locked-symbolic"}},
        {Unreachable, {_("Check that you have a signal and that mobile data is on."), _("No Connection"), offline}},
        {Timeout, {_("The network took too long, so try again with a better signal."), _("No Answer"), offline}},
        {Forbidden, {_("Ask your operator to let this phone manage its call settings."), _("Not Available"), refused}},
        {NotProvisioned, {_("Ask your operator to add this service to your plan."), _("Not Available"), refused}},
        {AuthFailed,
         {_("Signing in to the network failed, so ask your operator for help."), _("SIM Not Accepted"),
          "auth-sim-symbolic"}},
        {AccessDenied,
         {_("Try again and authenticate, or ask this phone’s administrator."), _("Not Allowed"),
          "changes-prevent-symbolic"}},
        {BadResponse, {_("Try again later, or with Wi-Fi switched off."), _("Unexpected Answer"), offline}},
        {InvalidArgs, {_("Check what you entered, then try again.")}},
        {NotSupported, {_("This code is not for call settings, so dial it in the phone app.")}},
        {Rejected, {_("The network refused this, so ask your operator if your plan allows it.")}},
        {Password, {_("Check the barring password, as three wrong tries lock it.")}},
        {Conflict, {_("Another device is changing these settings, so try again in a moment.")}},
        {Unconfirmed, {_("The change may or may not have been made, so check the setting.")}},
        {Busy, {_("Other changes are still waiting, so try again in a moment.")}},
    };
    return problems.contains(cause) ? problems.at(cause)
                                    : Problem{_("Try again, and restart the phone if it keeps happening.")};
}

std::string format(const char* pattern, ...) {
    va_list arguments;
    va_start(arguments, pattern);
    auto text = own(g_strdup_vprintf(pattern, arguments));
    va_end(arguments);
    return text;
}

std::string plain(const std::string& text, std::size_t limit) {
    return xcapclient::text::printable(xcapclient::text::excerpt(text, limit));
}

void addLine(std::string& text, const std::string& line) {
    text += (text.empty() || line.empty() ? "" : "\n") + line;
}

std::string titleOf(const std::string& key) {
    if (const auto* service = serviceOf(key)) {
        return key == service->name ? service->title : format(_("%s (Video)"), service->title);
    }
    const auto id = key.substr(key.find('/') + 1);
    return id.empty() ? _("Unnamed Rule") : plain(id, 80);
}

std::string titleOf(const Line& line) {
    const auto number = bus::foundLineNumber(line.property("Name"));
    return number.empty() ? line.property("Name") : format(_("SIM %s"), number.c_str());
}

std::string until(const Time& end) {
    // Translators: %s is a day and a time
    return end ? format(_("Until %s"), localTime(end).c_str()) : "";
}

std::string describe(const std::string& key, const Status& status) {
    const auto* service = serviceOf(key);
    std::string text;
    if (service == nullptr) {
        text = summaryOf(status);
        addLine(text, status.number.empty() ? "" : format(_("To %s"), plain(status.number).c_str()));
    } else if (service->editor == Editor::Forwarding) {
        text = forwardingOf(status);
        addLine(text, until(status.end));
    } else if (const auto count = status.identities.size(); service->editor == Editor::List) {
        text = count == 0 ? _("No numbers yet") : format(ngettext("%zu number", "%zu numbers", count), count);
    } else if (!status.provisioned && !bars(*service)) { // barring without a rule is simply off
        text = _("Not set up by your operator");
    } else if (service->hint != nullptr) {
        text = service->hint;
    }
    addLine(text, status.overriddenBy.empty() || !status.active ? "" : overrideBy(status.overriddenBy.front()));
    return text;
}

} // namespace settings
