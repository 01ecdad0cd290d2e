#pragma once

#include "line.hpp"

namespace settings {

/// A service or a rule, with its switch. The switch takes its colour only from what the network has read back.
class ServiceRow {
public:
    /// Without `edit`, the whole row works the switch.
    ServiceRow(AdwPreferencesGroup* group, const std::string& key, const std::function<void(bool)>& switched,
               const std::function<void()>& edit);
    ServiceRow(const ServiceRow&) = delete;
    ServiceRow& operator=(const ServiceRow&) = delete;
    ~ServiceRow() { adw_preferences_group_remove(group_, ui_.get("row")); }

    void show(const Line& line);

private:
    Ui ui_{"row.ui"};
    AdwPreferencesGroup* group_;
    std::string key_;
    bool position_ = false; ///< where `show` has put the switch; only the user moves it from there
};

} // namespace settings
