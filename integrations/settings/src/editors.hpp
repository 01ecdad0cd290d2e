#pragma once

#include "line.hpp"

/// The two pages that turn what is typed into a Change.
namespace settings {

using Submit = std::function<void(Change)>;

class ForwardingEditor {
public:
    ForwardingEditor(Ui ui, std::function<void()> save);

    void open(const std::string& service, const Statuses& statuses);
    void show(const Line& line);
    /// Nothing while the form is incomplete.
    std::optional<Change> change(const Statuses& statuses);

private:
    [[nodiscard]] bool isOn(const char* id) const { return gtk_switch_get_active(ui_.get<GtkSwitch>(id)); }
    [[nodiscard]] int value(const char* id) const {
        return gtk_spin_button_get_value_as_int(ui_.get<GtkSpinButton>(id));
    }
    [[nodiscard]] Time end() const;
    bool validate();

    Ui ui_;
    std::string service_;
    Status opened_;
    int openedTimer_ = 0;
    bool waiting_ = false;
};

class ListEditor {
public:
    ListEditor(Ui ui, Submit submit);

    void open(const std::string& service);
    void show(const Line& line);

private:
    void add();
    void remove(const std::string& identity);
    void fill();

    Ui ui_;
    Submit submit_;
    std::string service_;
    Status status_;
};

} // namespace settings
