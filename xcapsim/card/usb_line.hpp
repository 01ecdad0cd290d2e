#pragma once

#include "card/gateway.hpp"
#include "card/line.hpp"
#include "card/usb_function.hpp"

namespace xcapsim::card {

/// A USB cable to the kernel's vhci_hcd. It carries MBIM's control messages for the modem, and packets for the gateway.
class UsbLine : public Line {
public:
    /// Throws std::system_error.
    explicit UsbLine(std::shared_ptr<Gateway> gateway);
    ~UsbLine() override;

    std::vector<pollfd> watched() const override { return {}; }
    std::string read() override { return toText(function_.takeCommands()); }
    void write(std::string_view bytes) override;
    bool serial() const override { return false; }
    std::vector<pollfd> watchedInBackground() const override;
    void serveBackground() override;
    bool hasInput() const override { return function_.hasCommands(); }

private:
    void flush();

    std::shared_ptr<Gateway> gateway_;
    /// Closed once the kernel has detached the device.
    Descriptor socket_;
    usb::Function function_;
};

} // namespace xcapsim::card
