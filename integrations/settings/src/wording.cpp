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

std::string targetOf(const Status& status) {
    return status.flag("voicemail") ? _("Voicemail") : plain(status.number());
}

bool startsLater(const Status& rule) {
    return rule.time("start") && !hasPassed(rule.time("start"));
}

/// When a service ends, and what follows.
std::string endOf(const Status& status) {
    const auto end = status.time("end");
    const auto number = plain(status.text(status.text("then-number").empty() ? "then" : "then-number"));
    const auto* then = status.flag("then-voicemail") ? _("Voicemail") : number.c_str();
    if (end && number.empty()) {
        return format(_("Until %s, then off"), localTime(end).c_str());
    }
    return end ? format(_("Until %s, then to %s"), localTime(end).c_str(), then) : "";
}

/// A rule that is more than a service for some callers or times has only xcapd's summary, in English.
std::string ruleOf(const Status& rule) {
    const auto* service = serviceOf(rule.text("narrows"));
    auto text = plain(rule.text("summary"), 500);
    if (service != nullptr && service->editor != Editor::List) {
        auto callers = rule.list("identities");
        std::ranges::transform(callers, callers.begin(), shownIdentity);
        text = titleOf(rule.text("narrows"));
        addLine(text,
                callers.empty() ? "" : format(_("Only for %s"), plain(xcapclient::text::join(callers, ", ")).c_str()));
        addLine(text, rule.flag("anonymous") ? _("Only for hidden numbers") : "");
    }
    addLine(text, rule.number().empty() ? "" : format(_("To %s"), targetOf(rule).c_str()));
    // Translators: %s is a day and a time
    addLine(text, startsLater(rule) ? format(_("From %s"), localTime(rule.time("start")).c_str()) : "");
    addLine(text, rule.flag("expired") ? _("Has ended") : until(rule.time("end")));
    return text;
}

std::string forwardingOf(const Status& status) {
    const auto number = targetOf(status);
    if (number.empty()) {
        return status.active() ? _("On") : _("Off");
    }
    if (!status.active()) {
        // Translators: %s is the phone number that calls would be forwarded to
        return format(_("Off · %s"), number.c_str());
    }
    return status.timer() == 0 ? format(_("To %s"), number.c_str())
                               : format(ngettext("To %s after %u second", "To %s after %u seconds", status.timer()),
                                        number.c_str(), status.timer());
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

std::string otherGroupOf(const Statuses& statuses, const std::string& key) {
    const auto status = statusIn(statuses, key);
    // A service's own timed rule is in that service's status, unless it starts later or xcapd names it beside that.
    const auto service = status.text("narrows");
    const bool forAllCallers = status.list("identities").empty() && !status.flag("anonymous");
    const bool inServiceRow = statuses.contains(service) && forAllCallers && !startsLater(status) &&
                              std::ranges::count(statuses.at(service).list("other-rules"), key) == 0;
    if (inServiceRow || !statuses.contains(key) || key.find('/') == std::string::npos) {
        return "";
    }
    return key.starts_with("cf") || status.text("group") == "all-forwarding" ? "other-forwarding" : "other-barring";
}

std::string overview(const Statuses& statuses, bool forwarding) {
    std::string text;
    for (const auto& service : services()) {
        const auto status = statusIn(statuses, service.name);
        if (status.active() && (forwarding ? service.editor == Editor::Forwarding : bars(service))) {
            if (service.name == std::string_view("cfu") && status.list("overridden-by").empty()) {
                text = format(_("All calls go to %s"), targetOf(status).c_str());
                addLine(text, endOf(status));
                break;
            }
            addLine(text, service.title);
        }
    }
    const auto* group = forwarding ? "other-forwarding" : "other-barring";
    unsigned others = 0;
    for (const auto& [key, status] : statuses) {
        others += status.active() && otherGroupOf(statuses, key) == group ? 1 : 0;
    }
    addLine(text, others == 0 ? "" : format(ngettext("%u other rule is on", "%u other rules are on", others), others));
    return text.empty() ? _("Off") : text;
}

Problem problemOf(const Failure& failure) {
    const auto* offline = "network-cellular-offline-symbolic";
    const auto* refused = "action-unavailable-symbolic";
    static const std::map<std::string, Problem> problems{
        {"NoDaemon",
         {_("Restart the phone to start its call settings service."), _("Service Not Running"), "system-run-symbolic"}},
        {"NoModem",
         {_("Check that the mobile modem is switched on."), _("No Modem"), "network-cellular-disabled-symbolic"}},
        {"SimError",
         {_("Check that a SIM card is in and the modem is on."), _("No SIM Card"), "auth-sim-missing-symbolic"}},
        {"SimLocked",
         {_("Unlock the SIM card with its PIN, then try again."), _("SIM Card Locked"), "auth-sim-locked-symbolic"}},
        {"Unreachable", {_("Check that you have a signal and that mobile data is on."), _("No Connection"), offline}},
        {"Timeout", {_("The network took too long, so try again with a better signal."), _("No Answer"), offline}},
        {"Forbidden",
         {_("Ask your operator to let this phone manage its call settings."), _("Not Available"), refused}},
        {"NotProvisioned", {_("Ask your operator to add this service to your plan."), _("Not Available"), refused}},
        {"AuthFailed",
         {_("Signing in to the network failed, so ask your operator for help."), _("SIM Not Accepted"),
          "auth-sim-symbolic"}},
        {"AccessDenied",
         {_("Try again and authenticate, or ask this phone’s administrator."), _("Not Allowed"),
          "changes-prevent-symbolic"}},
        {"BadResponse", {_("Try again later, or with Wi-Fi switched off."), _("Unexpected Answer"), offline}},
        {"own-number",
         {_("The network may need this SIM’s own phone number. Set it with “xcapctl identities”."),
          _("Settings Not Found"), refused}},
        {"pause-data",
         {_("Try again and allow the pause, or switch mobile data off for a moment."), _("Mobile Data Is in the Way"),
          offline}},
        {"no-voicemail", {_("The SIM card has no voicemail number, so type it as the phone number.")}},
        {"rule-refused", {_("Your operator allows no such rule.")}},
        {"wrong-clock", {_("This phone’s clock is wrong, so set its date and time, then try again.")}},
        {"past-end", {_("This time has passed, so choose a later one.")}},
        {"outdated", {_("This was changed elsewhere, or another SIM card is in. Check it, then try again.")}},
        {"password-locked",
         {_("Three wrong tries have locked the barring password. Only your operator can unlock it.")}},
        {"InvalidArgs", {_("Check what you entered, then try again.")}},
        {"NotSupported", {_("This code is not for call settings, so dial it in the phone app.")}},
        {"Rejected", {_("The network refused this, so ask your operator if your plan allows it.")}},
        {"Password", {_("This needs the barring password, which comes from your operator.")}},
        {"password-wrong", {_("Check the barring password, as three wrong tries lock it.")}},
        {"Conflict", {_("Another device is changing these settings, so try again in a moment.")}},
        {"Unconfirmed", {_("The change may or may not have been made, so check the setting.")}},
        {"Busy", {_("Other changes are still waiting, so try again in a moment.")}},
    };
    const auto& cause = problems.contains(failure.reason) ? failure.reason : failure.name;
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

std::string shownIdentity(const std::string& uri) {
    const bool isNumber = uri.starts_with("tel:") || uri.find(";user=phone") != std::string::npos;
    const auto start = uri.find(':') + 1;
    return plain(isNumber ? uri.substr(start, uri.find_first_of("@;") - start) : uri);
}

std::string until(const Time& end) {
    // Translators: %s is a day and a time
    return end ? format(_("Until %s"), localTime(end).c_str()) : "";
}

std::string describe(const std::string& key, const Status& status) {
    const auto* service = serviceOf(key);
    std::string text;
    if (service == nullptr) {
        text = ruleOf(status);
    } else if (service->editor == Editor::Forwarding) {
        text = forwardingOf(status);
    } else if (const auto count = status.list("identities").size(); service->editor == Editor::List) {
        text = count == 0 ? _("No numbers yet") : format(ngettext("%zu number", "%zu numbers", count), count);
    } else if (status.text("state") == "not-provisioned" && !bars(*service)) { // barring without a rule is simply off
        text = _("Not set up by your operator");
    } else if (service->hint != nullptr) {
        text = service->hint;
    }
    addLine(text, service != nullptr ? endOf(status) : "");
    const auto overriding = status.list("overridden-by");
    addLine(text, overriding.empty() || !status.active() ? "" : overrideBy(overriding.front()));
    return text;
}

} // namespace settings
