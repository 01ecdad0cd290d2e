#pragma once

#include "http/message.hpp"

#include <initializer_list>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>
#include <xcapclient/secret.hpp>

/// Readers for the values of settings. Each throws InvalidArgs with the cause, and quotes no secret.
namespace xcapclient::config {

[[noreturn]] void refuse(std::string_view value, std::string_view expected);
/// Unlike refuse(), it does not quote the value.
void require(bool holds, std::string_view complaint);

std::size_t indexOf(std::string_view value, std::span<const std::string_view> words);

/// One of a few words, in any letter case.
template <typename Value>
Value choice(std::string_view value, std::initializer_list<std::pair<std::string_view, Value>> choices) {
    std::vector<std::string_view> words;
    for (const auto& each : choices) {
        words.push_back(each.first);
    }
    return (choices.begin() + indexOf(value, words))->second;
}

bool yesOrNo(std::string_view value);
unsigned number(std::string_view value, unsigned least, unsigned most);

/// Not empty, and without spaces or control characters.
std::string word(std::string_view value);
/// Without control characters.
std::string line(std::string_view value);
std::string hostName(std::string_view value);
std::string identity(std::string_view value);
std::string imsi(std::string_view value);
/// The network identifier of TS 23.003 9.1, with the underscore that some operators use.
bool isApn(std::string_view value);
std::string apn(std::string_view value);
std::string interfaceName(std::string_view value);
std::string proxy(std::string_view value);
std::string readableFile(std::string_view value);
/// Without a query; a bare host means http.
http::Url url(std::string_view value);

/// Text that a header can carry.
std::string headerValue(std::string_view value);
/// NAME: VALUE, unless the protocol needs that name.
http::Header header(std::string_view value);

/// ADDRESS[:PORT], with commas or spaces between them.
std::vector<std::string> nameServers(std::string_view value);
/// HOST:PORT:ADDRESS[,ADDRESS]..., with commas between them.
std::vector<std::string> resolveEntries(std::string_view value);

Secret pin(std::string_view value);
/// Without control characters.
Secret password(std::string_view value);
/// 128 bits in hex.
Secret key(std::string_view value);
/// The first line of a file.
Secret secretFile(std::string_view path);

} // namespace xcapclient::config
