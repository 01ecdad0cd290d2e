#include "net/http_message.hpp"

#include <algorithm>
#include <array>
#include <ctime>

namespace xcapsim {

void Headers::add(std::string name, std::string value) {
    fields_.push_back({std::move(name), std::move(value)});
}

void Headers::set(std::string name, std::string value) {
    remove(name);
    add(std::move(name), std::move(value));
}

void Headers::remove(std::string_view name) {
    std::erase_if(fields_, [name](const Header& field) { return sameIgnoringCase(field.name, name); });
}

std::optional<std::string> Headers::find(std::string_view name) const {
    std::optional<std::string> joined;
    for (const auto& field : fields_) {
        if (sameIgnoringCase(field.name, name)) {
            joined = joined ? *joined + ", " + field.value : field.value;
        }
    }
    return joined;
}

std::string Request::originForm() const {
    const auto scheme = target.find("://");
    if (target.starts_with('/') || scheme == std::string::npos) {
        return target;
    }
    const auto path = target.find('/', scheme + 3);
    return path == std::string::npos ? "/" : target.substr(path);
}

std::string Request::hostName() const {
    const auto host = headers.find("Host").value_or("");
    if (host.starts_with('[')) {
        return host.substr(0, host.find(']') + 1);
    }
    return host.substr(0, host.find(':'));
}

Response plainResponse(int status, const std::string& reason) {
    Response response{.status = status, .body = reason + "\n", .note = reason};
    response.protocolError = status == 400 || status == 403 || status == 405 || status == 415;
    response.headers.add("Content-Type", "text/plain; charset=utf-8");
    if (status == 405) {
        response.headers.add("Allow", "GET"); // RFC 9110 15.5.6
    }
    return response;
}

int validStatus(std::uint64_t number) {
    return static_cast<int>(std::clamp<std::uint64_t>(number, 200, 599));
}

std::string formatUtc(std::chrono::system_clock::time_point time, const char* format) {
    // Not by gmtime: a time_t of 32 bits ends in 2038, and the network's clock can be set beyond that.
    const auto day = std::chrono::floor<std::chrono::days>(time);
    const std::chrono::year_month_day date(day);
    const std::chrono::hh_mm_ss clock(std::chrono::floor<std::chrono::seconds>(time - day));
    std::tm parts{};
    parts.tm_year = static_cast<int>(date.year()) - 1900;
    parts.tm_mon = static_cast<int>(static_cast<unsigned>(date.month())) - 1;
    parts.tm_mday = static_cast<int>(static_cast<unsigned>(date.day()));
    parts.tm_wday = static_cast<int>(std::chrono::weekday(day).c_encoding());
    parts.tm_hour = static_cast<int>(clock.hours().count());
    parts.tm_min = static_cast<int>(clock.minutes().count());
    parts.tm_sec = static_cast<int>(clock.seconds().count());
    std::array<char, 64> text{};
    return {text.data(), std::strftime(text.data(), text.size(), format, &parts)};
}

std::string httpDate(std::chrono::system_clock::time_point time) {
    return formatUtc(time, "%a, %d %b %Y %T GMT");
}

std::string percentDecode(std::string_view text) {
    std::string decoded;
    for (std::size_t at = 0; at < text.size(); ++at) {
        if (text[at] != '%') {
            decoded += text[at];
            continue;
        }
        const auto byte = parseHex(text.substr(at + 1, 2)).value_or(Bytes());
        if (byte.empty()) {
            throw HttpError(400, "a % in the URI is not followed by two hexadecimal digits");
        }
        decoded += toText(byte);
        at += 2;
    }
    return decoded;
}

} // namespace xcapsim
