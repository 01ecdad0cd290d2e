#pragma once

#include "daemon.hpp"
#include "editors.hpp"

namespace settings {

/// Shows the chosen line, and turns taps into changes. Whatever happens, `show` draws the page anew from the Daemon.
/// It lives as long as the program.
class Window {
public:
    Window(GtkApplication* application, GBusType type);

private:
    /// A service or a rule, with its switch. The switch takes its colour only from what the network has read back.
    struct Row {
        AdwPreferencesGroup* group;
        Ui ui;
        bool position = false; ///< where showRow has put the switch; only the user moves it from there
    };

    void show();
    void chooseLine();
    void showHeader();
    void showProblem(const std::optional<Failure>& failure);
    void showServices();
    void readIfDue();
    /// Unless it is there, or its page has never been opened.
    void addRow(const std::string& key, const char* group);
    void showRow(const std::string& key, Row& row);
    void open(const std::string& page);
    void edit(const std::string& service, bool switchOn = false);
    [[nodiscard]] std::string page() const;

    void connectControls();
    void saveForwarding();
    void switchService(const std::string& key, bool wanted);
    void sendCode();
    void submit(Change change);
    void askPasswordFor(const std::shared_ptr<Line>& line, const Change& change, bool wasWrong);
    void run(const std::shared_ptr<Line>& line, const Change& change);
    void succeeded(const Change& change, GVariant* reply);
    void failed(const std::shared_ptr<Line>& line, const Change& change, const Failure& failure);
    void toast(const char* title, const std::string& details = "");

    Ui ui_{"window.ui"};
    GtkWindow* window_ = ui_.get<GtkWindow>("window");
    Daemon daemon_;
    ForwardingEditor forwardingEditor_;
    ListEditor listEditor_;
    std::map<std::string, Row> rows_;
    std::vector<std::shared_ptr<Line>> offered_; ///< in the choice of SIM
    std::shared_ptr<Line> line_;
    std::optional<Failure> problem_; ///< that is shown
    std::string edited_;
    bool offering_ = false;
};

} // namespace settings
