#include "modemmanager/data_pause.hpp"

#include <algorithm>

namespace modemd {
namespace {

using namespace std::chrono_literals;

constexpr const char* nmName = "org.freedesktop.NetworkManager";
constexpr const char* nmPath = "/org/freedesktop/NetworkManager";
constexpr const char* nmDevice = "org.freedesktop.NetworkManager.Device";

/// Of NMDeviceState.
enum class DeviceState : std::int64_t { Disconnected = 30, Activated = 100 };

remote::Service networkManager(const std::string& name = nmName) {
    return {"NetworkManager", name, Failure::Kind::Unavailable};
}

/// A device that has gone is in the state 0.
DeviceState stateOf(const remote::Service& manager, const std::string& device) {
    return DeviceState{manager.readIfThere(device, nmDevice).number("State")};
}

void setAutoconnect(const remote::Service& manager, const std::string& device, bool on) {
    manager.call(device, {"org.freedesktop.DBus.Properties", "Set"},
                 g_variant_new("(ssv)", nmDevice, "Autoconnect", g_variant_new_boolean(on ? TRUE : FALSE)));
}

std::string makeCheckpoint(const remote::Service& manager, const std::string& device, std::chrono::seconds timeout,
                           guint32 flags) {
    const char* path = device.c_str();
    const auto reply = manager.call(
        nmPath, {nmName, "CheckpointCreate", "(o)"},
        g_variant_new("(@aouu)", g_variant_new_objv(&path, 1), static_cast<guint32>(timeout.count()), flags));
    return remote::textOf(reply);
}

std::string noteName(const std::string& device) {
    return "pause-" + device.substr(device.rfind('/') + 1) + "-device";
}

/// A note names NetworkManager by its unique name, so its paths never reach another instance.
void resumeNoted(const net::Note& note) {
    const auto device = note.get("device");
    bool answered = true;
    const auto attempt = [&](const std::function<void(const remote::Service&)>& step) {
        try {
            if (const auto manager = networkManager(note.get("manager"));
                note.get("bus") == g_dbus_connection_get_guid(manager.bus())) {
                step(manager);
            }
        } catch (const remote::CallFailure& failure) {
            // The checkpoint may have expired, or the modem gone.
            g_message("resuming Internet data: %s", failure.what());
            answered = answered && !failure.timedOut();
        }
    };
    const auto endCheckpoint = [&](const char* key, const remote::Method& method) {
        if (const auto checkpoint = note.get(key); !checkpoint.empty()) {
            attempt(
                [&](const auto& manager) { manager.call(nmPath, method, g_variant_new("(o)", checkpoint.c_str())); });
        }
    };
    endCheckpoint("first-try", {nmName, "CheckpointDestroy"});
    endCheckpoint("second-try", {nmName, "CheckpointRollback", "(a{su})"});
    attempt([&](const auto& manager) {
        if (note.get("autoconnect") == "was on") {
            setAutoconnect(manager, device, true);
        }
    });
    if (!answered) {
        return; // the note stays for the next pause or start
    }
    note.remove();
    attempt([&](const auto& manager) {
        const auto isOver = [&] {
            const auto state = stateOf(manager, device);
            return state == DeviceState::Activated || state < DeviceState::Disconnected;
        };
        if (!manager.await(device, isOver, 10s)) {
            g_warning("Internet data is not back yet");
        }
    });
}

} // namespace

std::string DataPause::connectedDevice(const std::string& modem) {
    const auto manager = networkManager();
    for (const auto& path : manager.readIfThere(nmPath, nmName).texts("Devices")) {
        if (const auto device = manager.readIfThere(path, nmDevice);
            device.text("Udi") == modem && DeviceState{device.number("State")} == DeviceState::Activated) {
            return path;
        }
    }
    return {};
}

DataPause::DataPause(const std::string& device, std::chrono::seconds limit, const std::function<void()>& disconnect)
    : note_(noteName(device)) {
    std::ranges::for_each(net::Note::startingWith(noteName(device)), resumeNoted);
    constexpr guint32 allowOverlapping = 0x08;
    const auto manager = networkManager().pinned();
    note_.set("bus", g_dbus_connection_get_guid(manager.bus()));
    note_.set("manager", manager.busName());
    note_.set("device", device);
    note_.set("autoconnect", manager.read(device, nmDevice).flag("Autoconnect") ? "was on" : "was off");
    try {
        // A rollback tries once. While our bearer holds the port, that fails, but makes NetworkManager take the bearer
        // down. So a second one follows. It is made first, since a rollback drops the checkpoints after it.
        note_.set("second-try", makeCheckpoint(manager, device, limit + 5s, 0));
        note_.set("first-try", makeCheckpoint(manager, device, limit, allowOverlapping));
        note_.save();
        setAutoconnect(manager, device, false);
        disconnect();
        if (!manager.await(
                device, [&] { return stateOf(manager, device) <= DeviceState::Disconnected; }, 10s)) {
            throw unavailable("NetworkManager has not let go of the data connection");
        }
    } catch (const Failure&) {
        resumeNoted(note_);
        throw;
    }
}

DataPause::~DataPause() {
    resumeNoted(note_);
}

void endLeftoverPauses() {
    std::ranges::for_each(net::Note::startingWith("pause-"), resumeNoted);
}

} // namespace modemd
