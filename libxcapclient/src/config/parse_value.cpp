#include "config/parse_value.hpp"

#include "base/bytes.hpp"
#include "http/resolver.hpp"
#include "os/descriptor.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <arpa/inet.h>
#include <array>
#include <fcntl.h>
#include <fmt/format.h>
#include <net/if.h>
#include <sys/stat.h>
#include <system_error>

namespace xcapclient::config {
namespace {

bool isAddress(std::string_view text) {
    if (text.starts_with('[') && text.ends_with(']')) {
        text = text.substr(1, text.size() - 2);
    }
    const std::string plain(text.substr(0, text.find('%')));
    in6_addr buffer{};
    return inet_pton(AF_INET, plain.c_str(), &buffer) == 1 || inet_pton(AF_INET6, plain.c_str(), &buffer) == 1;
}

bool isPort(std::string_view text) {
    const auto port = text::parseUnsigned(text);
    return port && *port > 0 && *port <= 0xFFFF;
}

std::vector<std::string> listed(std::string_view value) {
    std::string spaced(value);
    std::ranges::replace_if(
        spaced, [](char letter) { return letter == ',' || letter == '\t'; }, ' ');
    std::vector<std::string> items;
    for (const auto item : text::split(spaced, ' ')) {
        if (!item.empty()) {
            items.emplace_back(item);
        }
    }
    return items;
}

[[noreturn]] void cannotRead(std::string_view path) {
    throw Error(ErrorCode::InvalidArgs,
                fmt::format("cannot read {}: {}", path, std::generic_category().message(errno)));
}

void expect(bool holds, std::string_view value, std::string_view expected) {
    if (!holds) {
        refuse(value, expected);
    }
}

} // namespace

void require(bool holds, std::string_view complaint) {
    if (!holds) {
        throw Error(ErrorCode::InvalidArgs, complaint);
    }
}

void refuse(std::string_view value, std::string_view expected) {
    throw Error(ErrorCode::InvalidArgs, fmt::format("\"{}\" is not {}", text::excerpt(value), expected));
}

std::size_t indexOf(std::string_view value, std::span<const std::string_view> words) {
    const auto found = std::ranges::find(words, text::lower(value));
    if (found == words.end()) {
        refuse(value, "one of " + text::join(std::vector<std::string>(words.begin(), words.end()), ", "));
    }
    return static_cast<std::size_t>(found - words.begin());
}

bool yesOrNo(std::string_view value) {
    const auto parsed = text::parseYesOrNo(value);
    expect(parsed.has_value(), value, "yes or no");
    return *parsed;
}

unsigned number(std::string_view value, unsigned least, unsigned most) {
    const auto parsed = text::parseUnsigned(value);
    expect(parsed && *parsed >= least && *parsed <= most, value,
           fmt::format("a whole number from {} to {}", least, most));
    return *parsed;
}

std::string line(std::string_view value) {
    expect(text::printable(value) == value, value, "plain UTF-8 text on one line");
    return std::string(value);
}

std::string word(std::string_view value) {
    expect(!value.empty() && value.find(' ') == std::string_view::npos, value, "a name without spaces");
    return line(value);
}

std::string hostName(std::string_view value) {
    expect(http::isHostName(value), value, "a host name, without scheme or port");
    return std::string(value);
}

std::string identity(std::string_view value) {
    constexpr std::size_t longest = 1024;
    expect(value.size() <= longest, value, "within the limit of 1024 bytes");
    return word(value);
}

std::string imsi(std::string_view value) {
    expect(text::isDigits(value) && value.size() >= 6 && value.size() <= 15, value, "an IMSI of 6 to 15 digits");
    return std::string(value);
}

bool isApn(std::string_view value) {
    return !value.empty() && value.size() <= 100 &&
           text::lower(value).find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-._") == std::string::npos;
}

std::string apn(std::string_view value) {
    expect(isApn(value), value, "an APN of up to 100 letters, digits, hyphens and dots");
    return std::string(value);
}

std::string interfaceName(std::string_view value) {
    expect(value.size() < IFNAMSIZ && value.find('/') == std::string_view::npos, value,
           "the name of a network interface");
    return word(value);
}

std::string proxy(std::string_view value) {
    // It may hold a password, so it is not quoted.
    require(http::Proxy::parse(value).has_value(), "the value is not a proxy such as http://192.0.2.1:8080");
    return std::string(value);
}

std::string readableFile(std::string_view value) {
    auto path = line(value);
    if (access(path.c_str(), R_OK) != 0) {
        cannotRead(path);
    }
    if (struct stat status{}; stat(path.c_str(), &status) == 0 && S_ISDIR(status.st_mode)) {
        refuse(value, "a file, but a directory");
    }
    return path;
}

http::Url url(std::string_view value) {
    auto parsed = http::Url::parse(value.find("://") == std::string_view::npos ? "http://" + std::string(value)
                                                                               : std::string(value));
    require(!text::equalsIgnoringCase(parsed.host, "http") && !text::equalsIgnoringCase(parsed.host, "https"),
            "the URL's scheme is mistyped; it must start with http:// or https://");
    expect(parsed.target.find('?') == std::string::npos, value, "a URL without a query");
    return parsed;
}

std::vector<std::string> nameServers(std::string_view value) {
    auto servers = listed(value);
    require(servers.empty() || http::hasOwnResolver(),
            "this build has no c-ares (XCAPD_CARES) to ask them with; use resolve");
    for (const std::string_view server : servers) {
        const auto colon = server.rfind(':');
        if (!isAddress(server) && (colon == std::string_view::npos || !isAddress(server.substr(0, colon)) ||
                                   !isPort(server.substr(colon + 1)))) {
            refuse(server, "an IP address, with or without a port");
        }
    }
    return servers;
}

std::vector<std::string> resolveEntries(std::string_view value) {
    std::vector<std::string> entries;
    for (const auto& item : listed(value)) {
        const auto fields = text::split(item, ':');
        if (!entries.empty() && isAddress(item)) {
            entries.back() += ',' + item;
        } else if (fields.size() >= 3 && !fields[0].empty() && isPort(fields[1]) &&
                   isAddress(std::string_view(item).substr(fields[0].size() + fields[1].size() + 2))) {
            entries.push_back(item);
        } else {
            refuse(item, "HOST:PORT:ADDRESS");
        }
    }
    return entries;
}

Secret pin(std::string_view value) {
    require(text::isDigits(value) && value.size() >= 4 && value.size() <= 8, "a PIN has 4 to 8 digits");
    return Secret(value);
}

Secret password(std::string_view value) {
    require(std::ranges::none_of(value, [](unsigned char letter) { return letter < ' '; }) && text::isUtf8(value),
            "the value is not plain UTF-8 text on one line");
    return Secret(value);
}

std::string headerValue(std::string_view value) {
    constexpr std::size_t longest = 4096;
    require(value.size() <= longest, "the value is longer than the limit of 4 KiB");
    require(text::printable(value) == value,
            "the value holds a line break or another control character, or is not UTF-8");
    return std::string(text::trim(value));
}

http::Header header(std::string_view value) {
    constexpr std::string_view tokenCharacters =
        "abcdefghijklmnopqrstuvwxyz0123456789!#$%&'*+-.^_`|~"; // RFC 9110 5.6.2
    constexpr auto reserved =
        std::to_array<std::string_view>({"accept-encoding", "authorization", "connection", "cookie", "expect", "host",
                                         "keep-alive", "proxy-authorization", "proxy-connection", "range", "te",
                                         "trailer", "transfer-encoding", "upgrade", "x-3gpp-intended-identity"});
    const auto whole = headerValue(value);
    const auto colon = whole.find(':');
    const std::string name(text::trim(std::string_view(whole).substr(0, colon)));
    const auto lowered = text::lower(name);
    require(colon != std::string::npos && !name.empty() &&
                lowered.find_first_not_of(tokenCharacters) == std::string::npos,
            "write it as NAME: VALUE, with no space in the name");
    require(lowered != "user-agent", "User-Agent is set with the key user-agent");
    require(!lowered.starts_with("content-") && !lowered.starts_with("if-") &&
                std::ranges::count(reserved, lowered) == 0,
            fmt::format("{} belongs to the protocol, and cannot be set", text::excerpt(name)));
    return {name, std::string(text::trim(std::string_view(whole).substr(colon + 1)))};
}

Secret key(std::string_view value) {
    auto bytes = value.size() == 32 ? fromHex(value) : std::nullopt;
    require(bytes.has_value(), "a key has 32 hexadecimal digits");
    return toSecret(std::move(*bytes));
}

Secret secretFile(std::string_view path) {
    const Descriptor file(open(line(path).c_str(), O_RDONLY | O_CLOEXEC));
    Bytes buffer(64 * std::size_t{1024});
    const auto size = file ? read(file.get(), buffer.data(), buffer.size()) : -1;
    if (size < 0) {
        cannotRead(path);
    }
    auto content = asText(buffer).substr(0, static_cast<std::size_t>(size));
    if (constexpr std::string_view bom = "\xEF\xBB\xBF"; content.starts_with(bom)) {
        content.remove_prefix(bom.size());
    }
    Secret secret(content.substr(0, content.find_first_of("\r\n")));
    wipe(buffer);
    require(!secret.empty() && secret.reveal().size() < buffer.size(),
            fmt::format("the first line of {} is empty, or longer than 64 KiB", path));
    return secret;
}

} // namespace xcapclient::config
