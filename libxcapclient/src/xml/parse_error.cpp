#include "xml/parse_error.hpp"

#include "text/text.hpp"
#include "xml/xml.hpp"

#include <algorithm>
#include <cstdint>
#include <fmt/format.h>

namespace xcapclient::xml {

std::string ParseError::cause() const {
    const bool invalid = code == XML_ERROR_INVALID_TOKEN && !rest.empty();
    if (invalid || (code == XML_ERROR_PARTIAL_CHAR && !rest.empty())) {
        const auto byte = static_cast<unsigned char>(rest.front());
        auto after = rest;
        const auto character = text::takeCodePoint(after);
        if (!character || (byte >= 0x80 && !text::equalsIgnoringCase(encoding, "UTF-8"))) {
            return fmt::format("the byte 0x{:02X} is not valid {}, the document's encoding", byte, encoding);
        }
        if (!isCharacterData(rest.substr(0, rest.size() - after.size()))) {
            return fmt::format("the character U+{:04X} is not allowed", std::uint32_t{*character});
        }
    }
    const auto in = [&](std::string_view opening) { return invalid && token.starts_with(opening); };
    const bool inReference = invalid && token.substr(token.rfind(';') + 1).find('&') != std::string_view::npos;
    // The first that holds.
    const std::initializer_list<std::pair<bool, const char*>> causes{
        {code == XML_ERROR_INCORRECT_ENCODING, "the bytes contradict the encoding that is declared"},
        {code == XML_ERROR_XML_DECL, "the XML declaration is invalid"},
        {code == XML_ERROR_MISPLACED_XML_PI, "an XML declaration must come first"},
        {code == XML_ERROR_NO_ELEMENTS && insideRoot, "the text ends before the root element is closed"},
        {code == XML_ERROR_NO_ELEMENTS, "there is no root element"},
        {code == XML_ERROR_JUNK_AFTER_DOC_ELEMENT, "there is a second root element, or text outside the root"},
        {code == XML_ERROR_TAG_MISMATCH, "an element is closed by the end tag of another"},
        {code == XML_ERROR_DUPLICATE_ATTRIBUTE, "an attribute appears twice"},
        {code == XML_ERROR_UNCLOSED_TOKEN && rest.starts_with("<!--"), "a comment is not closed"},
        {code == XML_ERROR_UNCLOSED_TOKEN, "the text ends inside a tag or other markup"},
        {code == XML_ERROR_SYNTAX || (invalid && !insideRoot && !in("<")), "there is text outside the root element"},
        {in("<!--"), "\"--\" is not allowed in a comment"},
        {in("<?"), "a processing instruction has no valid target"},
        {code == XML_ERROR_UNDEFINED_ENTITY || code == XML_ERROR_BAD_CHAR_REF || inReference,
         "an '&' starts neither a predefined entity nor a reference to an allowed character"},
        {invalid && token.ends_with("]]"), "\"]]>\" is not allowed in text"},
        {invalid && token == "<" && rest.starts_with('/'), "an end tag closes nothing"},
        {invalid && (token == "<" || token == "</" || in("<!")), "a tag has no valid name"},
        {in("</"), "an end tag lacks its '>'"},
        {in("<") && rest.starts_with('<'), "a tag lacks its '>', or an attribute value holds a '<'"},
        {in("<") && (token.ends_with('"') || token.ends_with('\'')), "a tag lacks a space or its '>'"},
        {in("<"), "a tag has an invalid name, or an attribute with no quoted value"},
    };
    const auto* found = std::ranges::find(causes, true, &std::pair<bool, const char*>::first);
    return found != causes.end() ? found->second : XML_ErrorString(code);
}

} // namespace xcapclient::xml
