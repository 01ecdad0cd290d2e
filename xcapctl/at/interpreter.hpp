#pragma once

#include "at/modem_lines.hpp"
#include "at/routing.hpp"
#include "at/services.hpp"

#include <map>

namespace xcapctl::at {

using Listener = std::function<void(const ModemLine&)>;

/// Ctrl-Z sends the text that follows a prompt, and Escape cancels it (TS 27.005 3.5.1).
inline constexpr std::string_view endsOfText = "\x1a\x1b";

/// The interpreter's side of a command that a modem carries out.
struct Dialogue {
    bool errorsInWords = false;
    /// Gets every line but the final result.
    Listener hear;
    /// After a prompt: adds to the input, and takes from it what there is of the text, with its end.
    std::function<std::string(std::string_view more)> takeText;
};

/// What a modem does between its port and the network: it edits and echoes lines, keeps the port's settings, carries
/// the commands out, and frames the results (V.250 5). It does no I/O of its own.
class Interpreter {
public:
    enum class Source {
        Port,   ///< echoes at first, and passes over what is no command line, as noise
        Script, ///< does not echo at first, and answers such a line with ERROR
    };
    using Sink = std::function<void(std::string_view)>;
    /// Returns the modem's final result. Throws Failure if there is none.
    using Pass = std::function<ModemLine(const ModemCommand&, const Dialogue&)>;

    /// `complain` gets the cause of each error, for which a result code has no room. `pass`, if there is one, gets
    /// the commands that are not ours.
    Interpreter(Source source, Caller call, Sink send, Sink complain, Pass pass = {});

    void receive(std::string_view bytes);
    /// Hands on a line that the modem has sent unasked.
    void report(const ModemLine& line);

private:
    struct Settings {
        bool echo = false;
        bool verbose = true;
        bool quiet = false;
        std::map<std::string, unsigned> stored; ///< the <n> of +CMEE, +CCWA, +CLIP and +COLP
    };

    [[nodiscard]] Settings defaults() const { return {.echo = source_ == Source::Port}; }
    std::string takeThrough(std::string_view ends);
    void edit(char byte);
    void finishLine();
    void run(std::string_view body);
    bool passOn(const ModemCommand& command);
    std::string takeText(std::string_view more);
    void relay(const ModemLine& line);
    void concludeAs(const ModemLine& result);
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
    Pass pass_;
    Settings settings_;
    std::string unread_;
    bool afterReturn_ = false; ///< a line feed that comes now still belongs to the command line
    std::string line_;
    bool overlong_ = false;
    std::string previous_; ///< the body of the last line, for A/
};

} // namespace xcapctl::at
