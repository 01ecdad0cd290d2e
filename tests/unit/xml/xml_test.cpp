#include "xml/xml.hpp"

#include <array>
#include <fmt/format.h>
#include <gmock/gmock.h>
#include <xcapclient/error.hpp>

namespace xcapclient::xml {
namespace {

using namespace std::string_view_literals;
using testing::HasSubstr;

std::string xmlRefusal(std::string_view bytes, const ParseOptions& options = {}) {
    try {
        parse(bytes, options);
    } catch (const Error& error) {
        EXPECT_EQ(error.code(), ErrorCode::BadResponse);
        return error.what();
    }
    return "accepted";
}

std::string repeatedXml(std::string_view piece, std::size_t times) {
    std::string result;
    while (times-- > 0) {
        result += piece;
    }
    return result;
}

std::string asUtf16(std::u16string_view units, bool bigEndian) {
    std::string bytes;
    for (const auto unit : units) {
        bytes += static_cast<char>(bigEndian ? unit >> 8 : unit);
        bytes += static_cast<char>(bigEndian ? unit : unit >> 8);
    }
    return bytes;
}

} // namespace

TEST(Xml, RoundTripLosesNothing) {
    const std::string document = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<!-- before -->\n<?style a--b?>\n"
                                 "<a z=\"&#9;&#10;&#13;&quot;'\" xmlns=\"urn:a\" xmlns:p=\"urn:p\" xml:lang=\"de\">\n"
                                 "\t<p:b p:c=\"1\"> </p:b><?pi <x>?><!---->&lt;&amp;]]&gt;&#13;<c xmlns=\"\"/>\n"
                                 "</a>\n<!--after-->\n";
    EXPECT_EQ(serialise(parse(document)), document);
}

TEST(Xml, JoinsTextReferencesAndCdata) {
    const auto root = parse("<a> &#x1F4DE;&#65;&apos;<![CDATA[<&amp;]]>&amp;lt; </a >").root;
    EXPECT_EQ(root.children.size(), 1U);
    EXPECT_EQ(root.text(), "\U0001F4DEA'<&amp;&lt;");
}

// The examples of XML 1.0, 3.3.3, and the rule of 2.11.
TEST(Xml, NormalisesLineEndsAndAttributes) {
    const auto root = parse("<a a=\"\n\r\nxyz\" b='&#xd;&#xd;A&#xa;&#xa;B&#xd;&#xa;'>1\r\n2\r3\r\r\n4</a>").root;
    EXPECT_EQ(root.attribute("a"), "  xyz");
    EXPECT_EQ(root.attribute("b"), "\r\rA\n\nB\r\n");
    EXPECT_EQ(root.text(), "1\n2\n3\n\n4");
}

TEST(Xml, NamesWhatIsIllFormed) {
    const std::vector<std::pair<std::string_view, std::string>> cases{
        {"", "no root"},
        {"<a/><b/>", "second root"},
        {"<a/></b><c/>", "closes nothing"},
        {"<a/>x", "outside the root"},
        {"<![CDATA[x]]><a/>", "outside the root"},
        {"<a/>\0<b/>"sv, "U+0000"},
        {"<a>\x1B</a>", "U+001B"},
        {"<a>\xEF\xBF\xBE</a>", "U+FFFE"},
        {"<a>\xFC</a>", "0xFC is not valid UTF-8"},
        {"<a>a & b</a>", "'&'"},
        {"<a>&nbsp;</a>", "'&'"},
        {"<a>&#0;</a>", "'&'"},
        {"<a>&#X41;</a>", "'&'"},
        {"<a>&#4294967361;</a>", "'&'"},
        {"<a b='&#xD800;'/>", "'&'"},
        {"<a>]]></a>", "not allowed in text"},
        {"<a><b></a></b>", "end tag of another"},
        {"<a><b/>", "before the root element is closed"},
        {"<a", "ends inside a tag"},
        {"< a/>", "no valid name"},
        {"<a></a b='1'>", "lacks its '>'"},
        {"<a b='1'c='2'/>", "lacks a space"},
        {"<a b=1/>", "no quoted value"},
        {"<a b='<'/>", "holds a '<'"},
        {"<a b='1' b='2'/>", "twice"},
        {"<a><!-- a -- b --></a>", "in a comment"},
        {"<a><!-- </a>", "comment is not closed"},
        {"<a><? x?></a>", "no valid target"},
        {"<a><?xml version='1.0'?></a>", "must come first"},
        {"<?xml encoding='UTF-8'?><a/>", "declaration is invalid"},
        {"<?xml version='1.0' encoding='x//IGNORE'?><a/>", "declaration is invalid"},
        {"<!DOCTYPE a [<!ENTITY b 'c'>]><a>&b;</a>", "DOCTYPE"},
        {"<a><b xmlns:p='u'/><p:c/></a>", "\"p\" is not declared"},
        {"<a p:b='1'/>", "\"p\" is not declared"},
        {"<a xmlns:p=''/>", "no namespace"},
        {"<a xmlns:xml='u'/>", "reserved"},
        {"<a:b:c xmlns:a='u'/>", "qualified name"},
        {"<a xmlns:p='u' xmlns:q='u' p:b='1' q:b='2'/>", "twice"},
    };
    for (const auto& [bytes, cause] : cases) {
        EXPECT_THAT(xmlRefusal(bytes), HasSubstr(cause)) << bytes;
    }
}

TEST(Xml, NamesTheLine) {
    for (const auto* fault : {"&x;", "<p:b/>", "<b></c>", "<b c='1' c='1'/>", "\x01", "<b c='&'/>"}) {
        EXPECT_THAT(xmlRefusal(std::string("\n<?xml version='1.0'\n?><a\r\n><!--\n-->\n") + fault + "\n</a>"),
                    HasSubstr("line 6:"))
            << fault;
    }
}

TEST(Xml, NamesItsLimits) {
    EXPECT_EQ(xmlRefusal(repeatedXml("<a>", 64) + repeatedXml("</a>", 64)), "accepted");
    EXPECT_THAT(xmlRefusal(repeatedXml("<a>", 65)), HasSubstr("64 levels of depth"));
    EXPECT_THAT(xmlRefusal("<a>" + repeatedXml("<b/>x", 125'000)), HasSubstr("250000 nodes"));
    std::string attributes;
    for (int number = 0; number < 256; ++number) {
        attributes += " b" + std::to_string(number) + "=''";
    }
    EXPECT_EQ(xmlRefusal("<a" + attributes + "/>"), "accepted");
    EXPECT_THAT(xmlRefusal("<a" + attributes + " c=''/>"), HasSubstr("256 attributes"));
    EXPECT_THAT(xmlRefusal("<a xmlns='" + std::string(2049, 'u') + "'/>"), HasSubstr("2048 bytes"));
    // In TSCII this byte stands for four characters, so it could make a reply grow twelvefold.
    EXPECT_THAT(xmlRefusal(std::string(1'100'000, '\x82'), {.charset = "TSCII"}), HasSubstr("not valid TSCII"));
}

TEST(Xml, ReadsUtf16InEitherOrder) {
    const std::u16string_view units = u"\uFEFF<?xml version='1.0' encoding='UTF-16'?><a>\u00FC\U0001F4DE</a>";
    for (const bool bigEndian : {false, true}) {
        EXPECT_EQ(parse(asUtf16(units, bigEndian), {.charset = "utf-8"}).root.text(), "\u00FC\U0001F4DE");
        EXPECT_EQ(parse(asUtf16(units.substr(1), bigEndian)).root.text(), "\u00FC\U0001F4DE");
        EXPECT_THAT(xmlRefusal(asUtf16(u"<a>\xD83D</a>", bigEndian)), HasSubstr("surrogate"));
    }
}

TEST(Xml, ChoosesTheEncoding) {
    const auto read = [](const std::string& declared, const std::string& charset, const std::string& content) {
        const auto declaration = declared.empty() ? "" : "<?xml version='1.0' encoding='" + declared + "'?>";
        return parse(declaration + "<a>" + content + "</a>", {.charset = charset}).root.text();
    };
    EXPECT_EQ(read("ISO-8859-1", "utf-8", "\xFC"), "\u00FC");
    EXPECT_EQ(read("", "iso-8859-1", "\xFC"), "\u00FC");
    EXPECT_EQ(read("", "iso-8859-1", "\xC3\xBC"), "\u00FC");
    EXPECT_EQ(read("windows-1252", "", std::string(9000, '\x80')), repeatedXml("\u20AC", 9000));
    EXPECT_EQ(parse("\xEF\xBB\xBF<a>\xC3\xBC</a>", {.charset = "iso-8859-1"}).root.text(), "\u00FC");
    EXPECT_THAT(xmlRefusal("<?xml version='1.0' encoding='x-none'?><a/>"), HasSubstr("\"x-none\""));
}

TEST(Xml, SaysWhenBytesContradictTheEncoding) {
    const auto declaring = [](const std::string& encoding, const std::string& content) {
        return xmlRefusal("<?xml version='1.0' encoding='" + encoding + "'?><a>" + content + "</a>",
                          {.charset = "iso-8859-1"});
    };
    EXPECT_THAT(declaring("UTF-8", "\xFC"), HasSubstr("0xFC is not valid UTF-8"));
    EXPECT_THAT(declaring("US-ASCII", "\xC3\xBC"), HasSubstr("0xC3 is not valid US-ASCII"));
    EXPECT_THAT(declaring("windows-1252", "\x81"), HasSubstr("0x81 is not valid windows-1252"));
    EXPECT_THAT(declaring("utf-16", "\xC3\xBC"), HasSubstr("contradict the encoding"));
    EXPECT_THAT(xmlRefusal(asUtf16(u"<a>\xD83Dx</a>", true)), HasSubstr("surrogate"));
    EXPECT_THAT(xmlRefusal("<a>\x81</a>", {.charset = "windows-1252//IGNORE"}), HasSubstr("cannot read"));
}

// XML 1.0, production 4a: of U+0080 to U+00FF, a name may hold U+00B7, and all from U+00C0 but U+00D7 and U+00F7.
TEST(Xml, AllowsTheSameNamesInEveryEncoding) {
    for (char16_t letter = 0x80; letter <= 0xFF; ++letter) {
        const bool allowed = letter == 0xB7 || (letter >= 0xC0 && letter != 0xD7 && letter != 0xF7);
        for (std::u16string document : {u"<a*/>", u"<a b*=''/>", u"<?a*?><a/>"}) {
            document[document.find('*')] = letter;
            const std::string latin(document.begin(), document.end());
            EXPECT_EQ(xmlRefusal(latin, {.charset = "ISO-8859-1"}) == "accepted", allowed) << latin;
            EXPECT_EQ(xmlRefusal(asUtf16(document, true)) == "accepted", allowed) << latin;
        }
    }
}

// The bytes are those of Python's codecs.
TEST(Xml, ReadsOtherDeclaredEncodings) {
    for (const auto& [encoding, bytes, expected] : std::vector<std::array<std::string, 3>>{
             {"latin1", "\xFC", "\u00FC"},
             {"utf8", "\xC3\xBC\xE2\x82\xAC", "\u00FC\u20AC"},
             {"ISO-8859-15", "\xA4", "\u20AC"},
             {"windows-1255", "\xF9\xEC", "\u05E9\u05DC"},
             {"Shift_JIS", "\x93\x64\x98\x62", "\u96FB\u8A71"},
             {"EUC-KR", "\xC0\xFC\xC8\xAD", "\uC804\uD654"},
             {"GBK", "\xB5\xE7\xBB\xB0", "\u7535\u8BDD"},
         }) {
        const auto root =
            parse(fmt::format("<?xml version='1.0' encoding='{0}'?><a b='{1}'>{1}</a>", encoding, bytes)).root;
        EXPECT_EQ(root.text(), expected) << encoding;
        EXPECT_EQ(root.attribute("b"), expected) << encoding;
    }
}

TEST(Xml, ForgivesWhatServersPutBeforeTheRoot) {
    const std::string latin = "<?xml version='1.0' encoding='ISO-8859-1'?>";
    EXPECT_EQ(parse("\r\n\t " + latin + "<a>\xFC</a>").root.text(), "\u00FC");
    EXPECT_EQ(parse("\xEF\xBB\xBF\n" + latin + "<a>\xC3\xBC</a>").root.text(), "\u00FC");
    EXPECT_EQ(parse("<?xml version='1.0'?><a>\x80</a>", {.charset = "windows-1252"}).root.text(), "\u20AC");
    EXPECT_EQ(parse(asUtf16(u"\uFEFF<?xml version='1.0' encoding='UTF-8'?><a>\u00FC</a>", false)).root.text(),
              "\u00FC");
}

TEST(Xml, AssumesOnlyWhatIsNotDeclared) {
    const auto root =
        parse("<a><p:b/><p:c xmlns:p='urn:own'/><d xmlns=''/></a>", {.assumed = {{"", "urn:a"}, {"p", "urn:p"}}}).root;
    EXPECT_TRUE(root.is({"urn:a", "a"}));
    EXPECT_NE(root.child({"urn:p", "b"}), nullptr);
    EXPECT_NE(root.child({"urn:own", "c"}), nullptr);
    EXPECT_NE(root.child({"", "d"}), nullptr);
}

TEST(Xml, AnElementStandsAlone) {
    const auto root = parse("<a xmlns='urn:a' xmlns:p='urn:p' xmlns:q='urn:q' xmlns:unused='urn:u'>"
                            "<p:b><c q:d='1'/></p:b></a>")
                          .root;
    EXPECT_EQ(serialise(root.children[0]), R"(<p:b xmlns="urn:a" xmlns:p="urn:p" xmlns:q="urn:q"><c q:d="1"/></p:b>)");
}

TEST(Xml, ANewElementKeepsItsNamespaceWhereItsPrefixIsTaken) {
    auto root = parse("<a xmlns='urn:a' xmlns:p='urn:p'/>").root;
    root.children = {Node::element("p", {"urn:other", "b"}), Node::element("", {"", "c"})};
    EXPECT_EQ(serialise(root), R"(<a xmlns="urn:a" xmlns:p="urn:p"><p:b xmlns:p="urn:other"/><c xmlns=""/></a>)");
}

TEST(Xml, EditsInPlace) {
    auto root = parse("<a x='1' y='2'><!--c-->old<b/>er</a>").root;
    root.setAttribute("x", "<");
    root.setAttribute("z", "3");
    root.setText("a&b");
    EXPECT_EQ(serialise(root), R"(<a x="&lt;" y="2" z="3"><!--c-->a&amp;b<b/></a>)");
}

TEST(Xml, IndentsForPeople) {
    EXPECT_EQ(indented(parse("<a> <b c='1'> x </b><!--n--><d><e> </e></d></a>").root),
              "<a>\n  <b c=\"1\">x</b>\n  <!--n-->\n  <d>\n    <e/>\n  </d>\n</a>\n");
}

} // namespace xcapclient::xml
