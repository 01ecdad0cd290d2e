#include "at/interpreter.hpp"
#include "at/routing.hpp"
#include "targets.hpp"
#include "text/text.hpp"

#include <nlohmann/json.hpp>

namespace xcapclient::fuzz {
namespace {

/// All that the interpreter says when `input` arrives in pieces of `step` bytes.
std::string atTranscript(std::string_view input, std::size_t step, unsigned& calls) {
    using namespace xcapctl;
    // The daemon gives back what it was last given, so that the input also comes back as a server's text.
    std::string target = "tel:+1";
    const auto daemon = [&](const Call& call) {
        ++calls;
        if (call.options && call.options->contains("password")) {
            throw Failure("Password", "wrong");
        }
        if (call.options && call.options->contains("target")) {
            target = std::get<std::string>(call.options->at("target"));
        }
        const Json status{{"state", "active"}, {"target", target}};
        return std::string_view(call.method) == "Mmi" ? Json{{"cfu", status}} : status;
    };
    std::string output;
    const auto source = input.size() % 2 == 0 ? at::Interpreter::Source::Port : at::Interpreter::Source::Script;
    at::Interpreter interpreter(
        source, daemon, [&output](std::string_view bytes) { output += bytes; }, [](std::string_view) {});
    for (std::size_t offset = 0; offset < input.size(); offset += step) {
        interpreter.receive(input.substr(offset, step));
    }
    return output;
}

/// The input as what the modem of --pass says.
std::vector<std::string> modemLinesIn(std::string_view input, std::size_t step) {
    xcapctl::at::ModemLines reader;
    std::vector<std::string> lines;
    for (std::size_t offset = 0; offset < input.size(); offset += step) {
        reader.add(input.substr(offset, step));
        while (const auto line = reader.take()) {
            lines.push_back(std::to_string(line->blanks) + (line->isFinal() ? '!' : ' ') + line->text);
        }
    }
    return lines;
}

void routePastModem(std::string_view line) {
    try {
        for (const auto& step : xcapctl::at::stepsWithModem(line.substr(line.starts_with("AT") ? 2 : 0))) {
            require(step.ours || line.find(step.modem.at(0).text) != std::string_view::npos,
                    "the modem gets its commands as they were typed");
        }
    } catch (const xcapctl::Failure& failure) {
        require(failure.name() == xcapctl::at::syntaxError || failure.name() == "NotSupported",
                "a line is refused only as damaged, or as harmful to the port");
    }
}

} // namespace

bool atCommands(std::string_view input) {
    const std::string content(input.substr(0, 1000));
    const auto constant = xcapctl::at::quote(content);
    require(std::ranges::all_of(constant, [](char byte) { return byte >= ' ' && byte <= '~'; }),
            "a string constant is visible ASCII");
    require(xcapctl::at::parseLine("+XCAP=" + constant).at(0).text(0) == content, "a string constant reads back");

    std::ranges::for_each(text::split(input, '\r'), routePastModem);
    require(modemLinesIn(input, input.size()) == modemLinesIn(input, 1), "a modem's lines may come in any pieces");

    unsigned calls = 0;
    require(atTranscript(input, input.size(), calls) == atTranscript(input, 1, calls),
            "how the bytes arrive makes no difference");
    return calls > 0;
}

} // namespace xcapclient::fuzz
