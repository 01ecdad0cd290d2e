#include "run/evidence/document_change.hpp"

#include "common/bytes.hpp"
#include "net/xml.hpp"

#include <dtl/dtl.hpp>
#include <libxml/parser.h>

#include <algorithm>
#include <span>

namespace xcapsim::run::evidence {
namespace {

/// The parser's XML_PARSE_NOBLANKS would keep the blanks of an element that holds nothing else.
void removeIndenting(xmlNode* element) {
    for (auto* node = element->children; node != nullptr;) {
        auto* next = node->next;
        if (xmlIsBlankNode(node) != 0) {
            xml::erase(node);
        } else if (node->type == XML_ELEMENT_NODE) {
            removeIndenting(node);
        }
        node = next;
    }
}

/// A UE repeats namespace declarations in each element that it puts. Like its indenting, they mean nothing.
std::vector<std::string> laidOut(std::string_view text) {
    if (text.empty()) {
        return {};
    }
    constexpr int options = XML_PARSE_NSCLEAN | XML_PARSE_NONET | XML_PARSE_NOERROR | XML_PARSE_NOWARNING;
    const std::unique_ptr<xmlDoc, decltype(&xmlFreeDoc)> document(
        xmlReadMemory(text.data(), static_cast<int>(text.size()), nullptr, nullptr, options), xmlFreeDoc);
    if (!document) {
        return splitAt(text, '\n');
    }
    auto* root = xmlDocGetRootElement(document.get());
    removeIndenting(root);
    const std::unique_ptr<xmlBuffer, decltype(&xmlBufferFree)> buffer(xmlBufferCreate(), xmlBufferFree);
    xmlNodeDump(buffer.get(), document.get(), root, 0, 1);
    return splitAt(xml::view(xmlBufferContent(buffer.get())), '\n');
}

using LineSpan = std::span<const std::string>;

void appendLines(std::vector<DocumentLine>& lines, LineChange change, LineSpan texts) {
    for (const auto& text : texts) {
        lines.push_back({change, text});
    }
}

void appendDifference(std::vector<DocumentLine>& lines, LineSpan before, LineSpan after) {
    // The search for the shortest edit is quadratic, so a huge change is shown as one replacement.
    constexpr std::size_t mostLinesSearched = 2000;
    if (before.size() + after.size() > mostLinesSearched) {
        appendLines(lines, LineChange::Removed, before);
        appendLines(lines, LineChange::Added, after);
        return;
    }
    constexpr bool removedFirst = true;
    dtl::Diff<std::string> diff(std::vector(before.begin(), before.end()), std::vector(after.begin(), after.end()),
                                removedFirst);
    diff.compose();
    for (auto& [text, edit] : diff.getSes().getSequence()) {
        const auto change = edit.type == dtl::SES_ADD      ? LineChange::Added
                            : edit.type == dtl::SES_DELETE ? LineChange::Removed
                                                           : LineChange::Kept;
        lines.push_back({change, std::move(text)});
    }
}

} // namespace

std::vector<DocumentLine> changeBetween(std::string_view before, std::string_view after) {
    const auto old = laidOut(before);
    const auto now = laidOut(after);
    const auto [oldBegin, nowBegin] = std::mismatch(old.begin(), old.end(), now.begin(), now.end());
    const auto [oldEnd, nowEnd] =
        std::mismatch(old.rbegin(), std::reverse_iterator(oldBegin), now.rbegin(), std::reverse_iterator(nowBegin));
    std::vector<DocumentLine> lines;
    appendLines(lines, LineChange::Kept, {old.begin(), oldBegin});
    appendDifference(lines, {oldBegin, oldEnd.base()}, {nowBegin, nowEnd.base()});
    appendLines(lines, LineChange::Kept, {oldEnd.base(), old.end()});
    return lines;
}

} // namespace xcapsim::run::evidence
