#pragma once

#include "os/descriptor.hpp"

#include <string>
#include <string_view>

namespace xcapctl::at {

/// Where commands come from and results go: by default, the standard streams. Everything throws Failure.
class Port {
public:
    /// A new pseudo-terminal that only its owner can open, and a symbolic link to it. The caller removes the link.
    static Port pseudoTerminal(const std::string& link);
    /// A serial device, at the speed that it is set to.
    static Port device(const std::string& path);

    /// The descriptor that read() waits for.
    [[nodiscard]] int input() const { return terminal_ ? terminal_.get() : STDIN_FILENO; }
    /// The terminal by which other programs know this port.
    [[nodiscard]] int commandTerminal() const { return farEnd_ ? farEnd_.get() : input(); }

    /// Waits for input. Empty at the end of standard input.
    std::string read();
    void write(std::string_view bytes);

private:
    std::string name_ = "standard input";
    xcapclient::Descriptor terminal_; ///< none for the standard streams
    xcapclient::Descriptor farEnd_;   ///< of a pseudo-terminal; held so that clients may come and go
};

} // namespace xcapctl::at
