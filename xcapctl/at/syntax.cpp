#include "at/syntax.hpp"

#include "failure.hpp"

#include <algorithm>
#include <charconv>
#include <fmt/format.h>

namespace xcapctl::at {
namespace {

[[noreturn]] void malformed(std::string_view cause) {
    throw Failure(syntaxError, fmt::format("the AT line {}", cause));
}

char upper(char letter) {
    return letter >= 'a' && letter <= 'z' ? static_cast<char>(letter - 'a' + 'A') : letter;
}

/// Outside strings, spaces mean nothing and letters have no case (5.2.1).
class Scanner {
public:
    explicit Scanner(std::string_view body) : rest_(body) {}

    bool atEnd() {
        rest_.remove_prefix(std::min(rest_.find_first_not_of(" \t"), rest_.size()));
        return rest_.empty();
    }

    bool take(char wanted) {
        const bool found = !atEnd() && upper(rest_.front()) == wanted;
        rest_.remove_prefix(found ? 1 : 0);
        return found;
    }

    std::string takeAmong(std::string_view allowed, std::size_t most = longestLine) {
        std::string taken;
        while (taken.size() < most && !atEnd() && allowed.find(upper(rest_.front())) != std::string_view::npos) {
            taken += upper(rest_.front());
            rest_.remove_prefix(1);
        }
        return taken;
    }

    /// Letters keep their case.
    std::string takeUntil(std::string_view delimiters) {
        std::string taken;
        while (!atEnd() && delimiters.find(rest_.front()) == std::string_view::npos) {
            taken += rest_.front();
            rest_.remove_prefix(1);
        }
        return taken;
    }

    /// After the opening quote (5.4.2.2).
    std::string takeString() {
        const auto end = rest_.find('"');
        if (end == std::string_view::npos) {
            malformed("has a string without its closing quote");
        }
        std::string content;
        for (std::size_t at = 0; at < end; ++at) {
            auto byte = static_cast<unsigned char>(rest_[at]);
            if (byte == '\\') {
                const auto* digits = rest_.data() + at + 1;
                if (at + 2 >= end || std::from_chars(digits, digits + 2, byte, 16).ptr != digits + 2) {
                    malformed(R"(has a \ without two hex digits after it; \5C stands for \ and \22 for ")");
                }
                at += 2;
            }
            content += static_cast<char>(byte);
        }
        rest_.remove_prefix(end + 1);
        return content;
    }

    /// Up to a semicolon that is outside strings, in the form of Piece::operand.
    std::string takeOperand() {
        std::string taken;
        bool quoted = false;
        for (; !atEnd() && (quoted || rest_.front() != ';'); rest_.remove_prefix(1)) {
            quoted = quoted != (rest_.front() == '"');
            taken += upper(rest_.front());
        }
        if (quoted) {
            malformed("has a string without its closing quote");
        }
        return taken;
    }

    [[nodiscard]] std::string_view rest() const { return rest_; }

private:
    std::string_view rest_;
};

constexpr std::string_view nameLetters = "ABCDEFGHIJKLMNOPQRSTUVWXYZ";

/// After the plus sign (5.4).
Instruction extendedCommand(Scanner& scanner) {
    using enum Instruction::Form;
    constexpr std::size_t longestName = 16;
    Instruction instruction{'+' + scanner.takeAmong(nameLetters, longestName)};
    if (scanner.take('?')) {
        instruction.form = Read;
    } else if (scanner.take('=')) {
        instruction.form = scanner.take('?') ? Test : Set;
    }
    if (instruction.form == Set) {
        do {
            instruction.parameters.push_back(scanner.take('"') ? scanner.takeString() : scanner.takeUntil(",;\""));
        } while (scanner.take(','));
    }
    if (!scanner.atEnd() && !scanner.take(';')) {
        malformed(fmt::format("goes on after {} without a comma or a semicolon", instruction.name));
    }
    return instruction;
}

/// 5.3.1. It may start with one of `prefixes`.
std::string basicName(Scanner& scanner, std::string_view prefixes) {
    const auto prefix = scanner.takeAmong(prefixes, 1);
    const auto letter = scanner.takeAmong(nameLetters, 1);
    if (letter.empty()) {
        malformed("has something else where a command should start");
    }
    return prefix + letter;
}

Instruction ownCommand(Scanner& scanner) {
    if (scanner.take('+')) {
        return extendedCommand(scanner);
    }
    const auto name = basicName(scanner, "&");
    return {name, Instruction::Form::Execute, {name == "D" ? scanner.takeUntil(";") : scanner.takeAmong("0123456789")}};
}

/// 5.3 and 5.4.1. Makers start their own extended commands with other signs than the plus.
Piece anyCommand(Scanner& scanner) {
    const auto start = scanner.rest();
    Piece piece{scanner.takeAmong("+^$%#*!@_", 1), {}, {}};
    if (!piece.name.empty()) {
        piece.name += scanner.takeAmong("ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789!%-./:_");
        piece.operand = scanner.takeOperand();
    } else {
        piece.name = basicName(scanner, "&\\");
        piece.name += piece.name == "S" ? scanner.takeAmong("0123456789") : "";
        piece.operand = piece.name == "D" ? scanner.takeOperand() : scanner.takeAmong("0123456789=?");
    }
    if (piece.name == "D") {
        scanner.take(';'); // it asks for a voice call
    }
    piece.text = text::trim(start.substr(0, start.size() - scanner.rest().size()));
    return piece;
}

template <typename Result>
std::vector<Result> commandsIn(std::string_view body, Result (*takeCommand)(Scanner&)) {
    std::vector<Result> results;
    for (Scanner scanner(body); !scanner.atEnd();) {
        if (!scanner.take(';')) {
            results.push_back(takeCommand(scanner));
        }
    }
    return results;
}

} // namespace

std::string_view Instruction::text(std::size_t index) const {
    return index < parameters.size() ? std::string_view(parameters[index]) : std::string_view();
}

std::optional<unsigned> Instruction::number(std::size_t index, std::string_view what, unsigned highest) const {
    if (text(index).empty()) {
        return std::nullopt;
    }
    const auto value = text::parseUnsigned(text(index));
    if (!value || *value > highest) {
        throwUsage(fmt::format("{}: <{}> must be a number from 0 to {}", name, what, highest));
    }
    return value;
}

unsigned Instruction::required(std::size_t index, std::string_view what, unsigned highest) const {
    const auto value = number(index, what, highest);
    if (!value) {
        throwUsage(fmt::format("{}: <{}> is missing", name, what));
    }
    return *value;
}

void Instruction::limit(std::size_t most) const {
    if (parameters.size() > most) {
        throwUsage(fmt::format("{} takes at most {} parameters, not {}", name, most, parameters.size()));
    }
}

std::vector<Instruction> parseLine(std::string_view body) {
    return commandsIn(body, ownCommand);
}

std::vector<Piece> splitLine(std::string_view body) {
    return commandsIn(body, anyCommand);
}

std::string quote(std::string_view content) {
    std::string quoted = "\"";
    for (const char byte : content) {
        const bool plain = byte >= ' ' && byte <= '~' && byte != '"' && byte != '\\';
        quoted += plain ? std::string(1, byte) : fmt::format("\\{:02X}", static_cast<unsigned char>(byte));
    }
    return quoted + '"';
}

} // namespace xcapctl::at
