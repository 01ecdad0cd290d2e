// What a line tells about itself: the record of its calls, `doctor`, and reports.
#include "client/doctor.hpp"
#include "client/line.hpp"
#include "report/report.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <sys/utsname.h>

namespace xcapclient {
namespace {

using Trust = report::Field::Trust;

std::string lastFailedChange(const report::Journal::Operations& operations) {
    std::string text;
    for (const auto& each : operations) {
        if (operations.back()->card.empty() && !each->card.empty()) {
            continue; // another card may be in by now
        }
        if (each->call.changes && each->failure) {
            text = fmt::format("{} at {}: {}: {}", each->call.method, formatTime(each->time),
                               name(each->failure->code()), each->failure->what());
        } else if (const std::string since = ". A change has succeeded since";
                   each->call.changes && !text.empty() && !text.ends_with(since)) {
            text += since;
        }
    }
    return text;
}

report::Fields settingsOf(const Configuration& configuration) {
    constexpr std::array secret{"apn-password", "digest-password", "header", "k", "op", "opc", "pin", "proxy"};
    constexpr std::array ourWords{
        "after-403",     "algorithm",    "auth",       "cfnl-follows-cfnrc", "create-rules", "deactivate",
        "default-route", "except-style", "gba",        "pause-data",         "search",       "sim-app",
        "target-style",  "verify",       "verify-bsf", "verify-xcap",        "write"};
    report::Fields fields;
    for (const auto& [key, value] : configuration.given) {
        const bool isSecret = std::ranges::count(secret, key) != 0;
        const auto shown = key == "sim" ? value.reveal().substr(0, value.reveal().find(':')) : value.reveal();
        const bool isOurs = key == "sim" || std::ranges::count(ourWords, key) != 0;
        fields.push_back(
            {std::string(key), std::string(isSecret ? Secret::mask : shown), isOurs ? Trust::Message : Trust::Foreign});
    }
    return fields;
}

report::Fields findingsOf(const std::vector<Step>& steps) {
    report::Fields fields;
    for (const auto& step : steps) {
        fields.push_back({fmt::format("{} {}", step.ok ? "ok" : "FAIL", step.name), step.text, Trust::Message});
        for (const auto& sentence : step.calls) {
            fields.push_back({"calls", sentence, Trust::Message});
        }
    }
    return fields;
}

} // namespace

void Client::Line::file(const std::shared_ptr<report::Operation>& operation) {
    operation->number = ++operations_;
    if (subscription_ && !operation->card.empty()) {
        std::ranges::copy(subscription_->subscriber(), std::back_inserter(operation->results));
        std::vector<std::string> active;
        for (const auto& [service, state] : record_.info().services) {
            if (state == State::Active) {
                active.push_back(service);
            }
        }
        operation->results.push_back({"active", text::join(active, ", ")});
    }
    configuration_.journal->add(operation);
}

report::Journal::Operations Client::Line::operations() const {
    return configuration_.journal->of(sim_ && cardId_.empty() ? "" : client::ownerOf(configuration_, cardId_),
                                      configuration_.sim.lineName);
}

std::vector<Step> Client::Line::check(const Call& call) {
    client::Doctor doctor;
    try {
        run({"Check"}, call, std::bind_front(&client::Doctor::walk, &doctor));
    } catch (const Error& error) {
        if (call.stop.stop_requested()) {
            throw;
        }
        doctor.fail(error);
    }
    auto steps = doctor.steps();
    steps.back().failedChange = lastFailedChange(operations());
    return steps;
}

std::string Client::Line::report(std::string_view modem, const Call& call) {
    const auto steps = check(call);
    const Context briefly(std::chrono::seconds(3), call.stop, call.trace);
    const auto model = modem.empty() && sim_ ? sim_->model(briefly) : std::string(modem);
    if (sim_) {
        sim_->finish();
    }
    utsname system{};
    uname(&system);
    const std::string_view kernel = static_cast<const char*>(system.release);
    const auto network = record_.info().homeOperator;
    const report::Fields device{{"xcapd", XCAPD_VERSION, Trust::Harmless},
                                {"libraries", http::libraryVersions(), Trust::Harmless},
                                {"kernel",
                                 fmt::format("{} {}", kernel.substr(0, kernel.find_first_not_of("0123456789.")),
                                             static_cast<const char*>(system.machine)),
                                 Trust::Harmless},
                                {"modem", model.empty() ? "not known" : model, Trust::Names},
                                {"operator", text::isDigits(network) ? network : "not known", Trust::Harmless}};
    return report::write(
        {{"device", device},
         {"configuration", settingsOf(subscription_ ? subscription_->configuration() : configuration_)},
         {"doctor", findingsOf(steps)}},
        operations(), network);
}

} // namespace xcapclient
