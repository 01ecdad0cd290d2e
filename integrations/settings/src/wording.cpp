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

Status shownStatus(const Statuses& statuses, const std::string& key) {
    const auto find = [&statuses](const std::string& name) {
        return statuses.contains(name) ? statuses.at(name) : Status();
    };
    auto status = find(key);
    if (const auto timed = find("rule/" + timedRule(key)); !status.active && (timed.active || status.target.empty())) {
        status.active = timed.active;
        status.target = timed.target;
        status.number = timed.number;
        status.end = timed.active ? timed.end : nullptr;
    }
    // xcapd names only what overrides a service for good. A timed rule does so while it lasts, and can be overridden.
    if (key.starts_with("cf") && status.overriddenBy.empty()) {
        if (const auto barring = find("icb");
            status.end && barring.active && barring.overriddenBy.empty() && barring.notes.empty()) {
            status.overriddenBy = {"icb"};
        } else if (!key.starts_with("cfu") && shownStatus(statuses, "cfu").active) {
            status.overriddenBy = {"cfu"};
        }
    }
    return status;
}

const char* otherGroupOf(const Statuses& statuses, const std::string& key) {
    const auto& status = statuses.at(key);
    const bool inServiceRow = std::ranges::any_of(services(), [&](const Service& service) {
        return key == service.name ||
               (service.editor == Editor::Forwarding && key == "rule/" + timedRule(service.name) &&
                !(status.active && statuses.contains(service.name) && statuses.at(service.name).active));
    });
    return inServiceRow ? nullptr : (forwards(key, status) ? "other-forwarding" : "other-barring");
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
    const auto* offline = "network-cellular-offline-symbolic";
    const auto* refused = "action-unavailable-symbolic";
    const auto general = [](const char* sentence) {
        return Problem{"dialog-warning-symbolic", _("Something Went Wrong"), sentence};
    };
    switch (cause) {
    case Cause::NoDaemon:
    case Cause::NoReply:
        return {"system-run-symbolic", _("Service Not Running"),
                _("Restart the phone to start its call settings service.")};
    case Cause::NoModem:
        return {"network-cellular-disabled-symbolic", _("No Modem"), _("Check that the mobile modem is switched on.")};
    case Cause::SimError:
        return {"auth-sim-missing-symbolic", _("No SIM Card"), _("Check that a SIM card is in and the modem is on.")};
    case Cause::SimLocked:
        return {"auth-sim-locked-symbolic", _("SIM Card Locked"),
                _("Unlock the SIM card with its PIN, then try again.")};
    case Cause::Unreachable:
        return {offline, _("No Connection"), _("Check that you have a signal and that mobile data is on.")};
    case Cause::Timeout:
        return {offline, _("No Answer"), _("The network took too long, so try again with a better signal.")};
    case Cause::Forbidden:
        return {refused, _("Not Available"), _("Ask your operator to let this phone manage its call settings.")};
    case Cause::NotProvisioned:
        return {refused, _("Not Available"), _("Ask your operator to add this service to your plan.")};
    case Cause::AuthFailed:
        return {"auth-sim-symbolic", _("SIM Not Accepted"),
                _("Signing in to the network failed, so ask your operator for help.")};
    case Cause::AccessDenied:
        return {"changes-prevent-symbolic", _("Not Allowed"),
                _("Try again and authenticate, or ask this phone’s administrator.")};
    case Cause::BadResponse:
        return {offline, _("Unexpected Answer"), _("Try again later, or with Wi-Fi switched off.")};
    case Cause::InvalidArgs:
        return general(_("Check what you entered, then try again."));
    case Cause::NotSupported:
        return general(_("This code is not for call settings, so dial it in the phone app."));
    case Cause::Rejected:
        return general(_("The network refused this, so ask your operator if your plan allows it."));
    case Cause::Password:
        return general(_("Check the barring password, as three wrong tries lock it."));
    case Cause::Conflict:
        return general(_("Another device is changing these settings, so try again in a moment."));
    case Cause::Unconfirmed:
        return general(_("The change may or may not have been made, so check the setting."));
    case Cause::Busy:
        return general(_("Other changes are still waiting, so try again in a moment."));
    case Cause::Failed:
        break;
    }
    return general(_("Try again, and restart the phone if it keeps happening."));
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
    const auto name = line.property("Name");
    const auto number = name.starts_with(bus::foundLinePrefix) ? name.substr(bus::foundLinePrefix.size()) : "";
    return xcapclient::text::isDigits(number) ? format(_("SIM %s"), number.c_str()) : name;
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
