#pragma once

#include "link/note.hpp"
#include "remote.hpp"

namespace modemd {

/// Keeps NetworkManager's connection on one modem down while it lives.
///
/// It does not deactivate the connection: NetworkManager would then never again connect that profile by itself, even
/// after a rollback or a replug. It switches the device's autoconnect off, and has the bearer taken down.
class DataPause {
public:
    /// NetworkManager's device for ModemManager's modem, where that has a connection. Otherwise empty.
    static std::string connectedDevice(const std::string& modem);

    /// `disconnect` takes the bearer down. NetworkManager brings it back after `limit`, should we be killed.
    DataPause(const std::string& device, std::chrono::seconds limit, const std::function<void()>& disconnect);
    DataPause(const DataPause&) = delete;
    /// Waits until the connection is back.
    ~DataPause();

private:
    net::Note note_;
};

/// Ends the pauses that a killed instance has left. It blocks, and does not throw.
void endLeftoverPauses();

} // namespace modemd
