#pragma once

#include "at/services.hpp"

#include <map>

namespace xcapctl::at {

/// What a modem does between its port and the network: it edits and echoes lines, keeps the port's settings, carries
/// the commands out, and frames the results (V.250 5). It does no I/O of its own.
class Interpreter {
public:
    enum class Source {
        Port,   ///< echoes at first, and passes over what is no command line, as noise
        Script, ///< does not echo at first, and answers such a line with ERROR
    };
    using Sink = std::function<void(std::string_view)>;

    /// `complain` gets the cause of each error, for which a result code has no room.
    Interpreter(Source source, Caller call, Sink send, Sink complain);

    void receive(std::string_view bytes);

private:
    struct Settings {
        bool echo = false;
        bool verbose = true;
        bool quiet = false;
        std::map<std::string, unsigned> stored; ///< the <n> of +CMEE, +CCWA, +CLIP and +COLP
    };

    [[nodiscard]] Settings defaults() const { return {.echo = source_ == Source::Port}; }
    void edit(char byte);
    void finishLine();
    void run(std::string_view body);
    Lines execute(const Instruction& instruction);
    Lines executeBasic(const Instruction& instruction);
    Lines executeStored(const Instruction& instruction);

    void inform(const Lines& lines);
    void conclude(std::string_view words, std::string_view digits);
    void fail(const Failure& failure);

    Source source_;
    Caller call_;
    Sink send_;
    Sink complain_;
    Settings settings_;
    std::string line_;
    bool overlong_ = false;
    std::string previous_; ///< the body of the last line, for A/
};

} // namespace xcapctl::at
