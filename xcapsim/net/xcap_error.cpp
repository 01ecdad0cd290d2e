#include "net/xcap_error.hpp"

#include "net/xml.hpp"

#include <fmt/format.h>

#include <array>

namespace xcapsim {

HttpError conflict(Conflict condition, std::string_view phrase, std::string_view content) {
    constexpr std::array elements = {"not-well-formed",    "not-xml-frag",  "no-parent",     "schema-validation-error",
                                     "not-xml-att-value",  "cannot-insert", "cannot-delete", "uniqueness-failure",
                                     "constraint-failure", "not-utf-8",     "extension"};
    const auto* element = elements.at(static_cast<std::size_t>(condition));

    Response response{.status = 409, .note = fmt::format("{}{}{}", element, phrase.empty() ? "" : ": ", phrase)};
    response.headers.add("Content-Type", "application/xcap-error+xml");
    response.body = fmt::format("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
                                "<xcap-error xmlns=\"urn:ietf:params:xml:ns:xcap-error\">"
                                "<{0}{1}>{2}</{0}></xcap-error>\n",
                                element, phrase.empty() ? "" : " phrase=" + xml::quote(phrase), content);
    return HttpError(std::move(response));
}

} // namespace xcapsim
