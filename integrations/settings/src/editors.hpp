#pragma once

#include "line.hpp"

/// The two pages that turn what is typed into a Change.
namespace settings {

using Submit = std::function<void(Change)>;

class ForwardingEditor {
public:
    ForwardingEditor(Ui ui, std::function<void()> save);

    void open(const std::shared_ptr<Line>& line, const std::string& service);
    /// Nothing while the form is incomplete.
    std::optional<Change> change();

private:
    [[nodiscard]] bool isOn(const char* id) const { return gtk_switch_get_active(ui_.get<GtkSwitch>(id)); }
    [[nodiscard]] bool hasNewTarget() const;
    [[nodiscard]] Time end() const;
    bool validate();

    Ui ui_;
    std::shared_ptr<Line> line_;
    std::string service_;
    Status opened_;
    Time openedEnd_;
    int openedTimer_ = 0;
    bool isNumber_ = true;
};

class ListEditor {
public:
    ListEditor(Ui ui, Submit submit);

    /// With `switchOn`, the first number that is added also switches the barring on.
    void open(const std::shared_ptr<Line>& line, const std::string& service, bool switchOn);
    void show(const Line& line);

private:
    void add();
    void remove(const std::string& identity);
    void fill();

    Ui ui_;
    Submit submit_;
    std::shared_ptr<Line> line_;
    std::string service_;
    Strings identities_;
    bool active_ = false;
    bool switchOn_ = false;
};

} // namespace settings
