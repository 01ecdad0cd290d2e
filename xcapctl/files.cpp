#include "files.hpp"

#include "encoding/iconv_hook.hpp"
#include "failure.hpp"
#include "os/descriptor.hpp"

#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <expat.h>
#include <fcntl.h>
#include <filesystem>
#include <fmt/format.h>
#include <memory>
#include <uniconv.h>
#include <unistd.h>

namespace xcapctl {
namespace {

std::string bytesOf(const std::string& path, std::size_t mostMebibytes) {
    const auto largest = mostMebibytes << 20U;
    auto content = path == "-" ? os::readAll(STDIN_FILENO, largest) : os::readFile(path, largest);
    if (!content) {
        throwUsage(fmt::format("cannot read {}: {}", nameOfFile(path), std::strerror(errno)));
    }
    if (content->size() > largest) {
        throwUsage(fmt::format("{} is larger than the limit of {} MiB", nameOfFile(path), mostMebibytes));
    }
    return std::move(*content);
}

bool hasUtf16Mark(std::string_view bytes) {
    return bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF");
}

/// Expat hands whatever has no handler of its own to the default handler, as it was written but in UTF-8.
std::string xmlAsUtf8(std::string_view bytes, XmlKind kind, std::string_view fileName) {
    using Parser = std::unique_ptr<XML_ParserStruct, decltype(&XML_ParserFree)>;
    const Parser ofElement(XML_ParserCreate(nullptr), XML_ParserFree);
    // An external entity may be text with no element round it (XML 1.0, 4.3.2).
    const Parser ofText(ofElement ? XML_ExternalEntityParserCreate(ofElement.get(), "", nullptr) : nullptr,
                        XML_ParserFree);
    if (!ofText) {
        throw std::bad_alloc();
    }
    auto* const parser = kind == XmlKind::Element ? ofElement.get() : ofText.get();

    std::string utf8;
    XML_SetUserData(parser, &utf8);
    XML_SetUnknownEncodingHandler(parser, xcapclient::encoding::describe, nullptr);
    XML_SetXmlDeclHandler(parser, [](void*, const char*, const char*, int) {});
    XML_SetDefaultHandler(parser, [](void* result, const char* markup, int length) {
        static_cast<std::string*>(result)->append(markup, static_cast<std::size_t>(length));
    });
    // An editor that saves as UTF-16 leaves the declaration as it was, so the byte order mark decides.
    if (hasUtf16Mark(bytes)) {
        XML_SetEncoding(parser, "UTF-16");
    }
    // A backup is the server's own text, and some servers put white space before the declaration.
    if (const auto start = bytes.find_first_not_of(" \t\r\n");
        start != std::string_view::npos && bytes.substr(start).starts_with("<?xml")) {
        bytes.remove_prefix(start);
    }
    if (XML_Parse(parser, bytes.data(), static_cast<int>(bytes.size()), XML_TRUE) != XML_STATUS_OK) {
        throwUsage(fmt::format("{} is not well-formed XML, so nothing was written: line {}: {}", fileName,
                               XML_GetCurrentLineNumber(parser), XML_ErrorString(XML_GetErrorCode(parser))));
    }
    return utf8;
}

} // namespace

std::string readXml(const std::string& path, XmlKind kind) {
    return xmlAsUtf8(bytesOf(path, 4), kind, nameOfFile(path));
}

std::string readText(const std::string& path) {
    auto bytes = bytesOf(path, 16);
    if (!hasUtf16Mark(bytes)) {
        return bytes;
    }
    std::size_t length = 0;
    const std::unique_ptr<std::uint8_t, decltype(&std::free)> utf8(
        u8_conv_from_encoding("UTF-16", iconveh_error, bytes.data(), bytes.size(), nullptr, nullptr, &length),
        std::free);
    if (!utf8) {
        throwUsage(fmt::format("cannot read {} as UTF-16; save it as UTF-8", nameOfFile(path)));
    }
    return {utf8.get(), utf8.get() + length};
}

void writePrivately(const std::string& path, std::string_view content) {
    namespace fs = std::filesystem;
    const auto check = [&path](bool written) {
        if (!written) {
            throw Failure("Failed", fmt::format("cannot write {}: {}", path, std::strerror(errno)));
        }
    };
    std::error_code missing;
    if (const auto status = fs::status(path, missing); fs::exists(status) && !fs::is_regular_file(status)) {
        // A pipe or a device must not be replaced.
        const xcapclient::Descriptor stream(open(path.c_str(), O_WRONLY | O_CLOEXEC));
        check(stream && os::writeAll(stream.get(), content));
        return;
    }
    const auto resolved = fs::canonical(path, missing); // a symbolic link stays one
    check(os::replaceFile(missing ? path : resolved.string(), content));
}

} // namespace xcapctl
