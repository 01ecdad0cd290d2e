#include "bus/decode_options.hpp"
#include "bus/encode_results.hpp"
#include "refusal.hpp"

namespace xcapd {
namespace {

using Strings = std::vector<std::string>;

template <typename Value>
bus::Dictionary option(const char* name, const Value& value) {
    return {{name, sdbus::Variant(value)}};
}

std::string optionError(const bus::Dictionary& options, OptionSet accepted = OptionSet::Change) {
    return refusalOf<xcapclient::Error>([&] { decodeOptions(options, accepted); });
}

std::string typesOf(const bus::Dictionary& dictionary) {
    std::string types;
    for (const auto& [key, value] : dictionary) {
        types += key + ":" + value.peekValueType() + " ";
    }
    return types;
}

} // namespace

TEST(Options, ReachTheLibrary) {
    const auto decoded = decodeOptions({{"target", sdbus::Variant("+1 555")},
                                        {"identities", sdbus::Variant(Strings{"a", "b"})},
                                        {"media", sdbus::Variant("video")},
                                        {"notify-caller", sdbus::Variant(false)},
                                        {"erase", sdbus::Variant(true)},
                                        {"per-call", sdbus::Variant(true)},
                                        {"password", sdbus::Variant("0000")},
                                        {"dry-run", sdbus::Variant(true)},
                                        {"timeout", sdbus::Variant(120)},
                                        {"trace", sdbus::Variant(true)}},
                                       OptionSet::Change);
    const auto& service = decoded.service;
    EXPECT_EQ(service.target, "+1 555");
    EXPECT_EQ(service.identities, (Strings{"a", "b"}));
    EXPECT_EQ(service.media, xcapclient::Media::Video);
    EXPECT_EQ(service.flags, (xcapclient::ForwardingFlags{{"notify-caller", false}}));
    EXPECT_EQ(service.password.value().reveal(), "0000");
    EXPECT_TRUE(service.erase && service.perCall && service.dryRun && decoded.call.trace);
    EXPECT_EQ(decoded.call.timeout, std::chrono::seconds(120));
    EXPECT_FALSE(service.timer);
}

TEST(Options, NarrowARuleOrDescribeACall) {
    const auto change = decodeOptions({{"rule", sdbus::Variant("trip")},
                                       {"callers", sdbus::Variant(Strings{"a"})},
                                       {"anonymous", sdbus::Variant(true)},
                                       {"start", sdbus::Variant("then")},
                                       {"end", sdbus::Variant("later")},
                                       {"remove", sdbus::Variant(true)}},
                                      OptionSet::Change)
                            .service;
    EXPECT_EQ((Strings{*change.rule, change.callers->at(0), *change.start, *change.end}),
              (Strings{"trip", "a", "then", "later"}));
    EXPECT_TRUE(change.anonymous && change.remove && !change.add);
    const auto call =
        decodeOptions({{"anonymous", sdbus::Variant(true)}, {"at", sdbus::Variant("then")}}, OptionSet::Explain);
    EXPECT_TRUE(call.scenario.anonymous && !call.service.anonymous);
    EXPECT_EQ(call.scenario.at, "then");
    EXPECT_THAT(optionError(option("anonymous", true), OptionSet::Query), HasSubstr("does not fit"));
}

TEST(Options, TakeAnyIntegerType) {
    for (const auto& options :
         {option("timer", std::uint8_t{30}), option("timer", std::int16_t{30}), option("timer", std::uint16_t{30}),
          option("timer", std::int32_t{30}), option("timer", std::uint32_t{30}), option("timer", std::int64_t{30}),
          option("timer", std::uint64_t{30})}) {
        EXPECT_EQ(decodeOptions(options, OptionSet::Change).service.timer, 30U) << typesOf(options);
    }
}

TEST(Options, NeverWrapANumberIntoRange) {
    EXPECT_EQ(optionError(option("timer", (std::uint64_t{1} << 32U) + 30)),
              "the option 'timer' is out of range: 4294967326");
    EXPECT_EQ(optionError(option("timer", -1)), "the option 'timer' is out of range: -1");
    EXPECT_THAT(optionError(option("timeout", 0)), HasSubstr("1 to 120 seconds"));
    EXPECT_THAT(optionError(option("timeout", 121)), HasSubstr("1 to 120 seconds"));
}

TEST(Options, RefuseTheWrongTypeWithoutQuotingTheValue) {
    EXPECT_EQ(optionError(option("password", 1234)), "the option 'password' must be a string (s), but has the type i");
    EXPECT_THAT(optionError(option("timer", 30.0)), HasSubstr("must be an integer (u), but has the type d"));
    EXPECT_THAT(optionError(option("erase", 1)), HasSubstr("must be a boolean (b)"));
    EXPECT_THAT(optionError(option("identities", std::string("a"))), HasSubstr("an array of strings (as)"));
    EXPECT_THAT(optionError(option("media", std::string("fax"))), HasSubstr("audio or video"));
}

TEST(Options, RefuseNamesThatAreUnknownOrDoNotFit) {
    EXPECT_EQ(optionError(option("dry_run", true)), "unknown option 'dry_run'; did you mean 'dry-run'?");
    EXPECT_THAT(optionError(option("erase", true), OptionSet::Query),
                HasSubstr("only: timeout, trace, pause-data, media"));
    EXPECT_THAT(optionError(option("erase", true), OptionSet::Write),
                HasSubstr("only: timeout, trace, pause-data, password, dry-run"));
    EXPECT_THAT(optionError(option("media", std::string("audio")), OptionSet::Call), HasSubstr("does not fit"));
}

TEST(Options, DescribeACallOnlyForExplain) {
    const auto scenario = decodeOptions({{"from", sdbus::Variant("a")},
                                         {"to-home-country", sdbus::Variant(true)},
                                         {"when", sdbus::Variant("not-registered")}},
                                        OptionSet::Explain)
                              .scenario;
    EXPECT_EQ(scenario.from, "a");
    EXPECT_TRUE(scenario.toHomeCountry && !scenario.roaming);
    EXPECT_EQ(scenario.when, xcapclient::Unanswered::NotRegistered);
    EXPECT_THAT(optionError(option("when", std::string("late")), OptionSet::Explain), HasSubstr("must be busy"));
    EXPECT_THAT(optionError(option("video", true)), HasSubstr("does not fit"));
    EXPECT_THAT(optionError(option("dry-run", true), OptionSet::Explain), HasSubstr("does not fit"));
    EXPECT_EQ(decodeDirection("Outgoing"), xcapclient::Direction::Outgoing);
    EXPECT_THAT(refusalOf<xcapclient::Error>([] { decodeDirection("incomming"); }), HasSubstr("mean 'incoming'?"));
}

TEST(Encoding, KeepsEveryCharacterThatXmlAllows) {
    EXPECT_EQ(encode(XmlText{"<a>\u00E9\xEF\xB7\x90\xF0\x9F\xBF\xBF\xFF</a>"}), "<a>\u00E9&#xFDD0;&#x1FFFF;\uFFFD</a>");
}

TEST(Encoding, LeavesOutWhatDoesNotApply) {
    EXPECT_EQ(typesOf(encode(xcapclient::Status{.service = "cw"})), "service:s state:s ");
    EXPECT_EQ(typesOf(encode(xcapclient::Status{.service = "cw", .changed = false})),
              "also-changed:as changed:b service:s state:s ");
}

TEST(Encoding, GivesEachKeyItsType) {
    const auto encoded = encode(xcapclient::Status{
        .service = "cfnr",
        .state = xcapclient::State::Active,
        .target = "tel:+1",
        .number = "+1",
        .timer = 20,
        .identities = Strings{},
        .perCall = false,
        .flags = {{"notify-caller", true}},
        .passwordRequired = true,
        .overriddenBy = {"cfu"},
        .summary = "",
        .notes = {"note"},
        .requests = std::vector<xcapclient::PlannedRequest>{{"PUT", "/a", "<b/>"}},
        .diff = "",
    });
    EXPECT_EQ(typesOf(encoded), "diff:s identities:as notes:as notify-caller:b number:s overridden-by:as "
                                "password-required:b per-call:b requests:aa{sv} service:s state:s summary:s target:s "
                                "timer:u ");
    EXPECT_EQ(encoded.at("state").get<std::string>(), "active");
    EXPECT_EQ(encoded.at("requests").get<std::vector<bus::Dictionary>>().at(0).at("body").get<std::string>(), "<b/>");
}

TEST(Encoding, GivesEachKeyOfARuleItsType) {
    EXPECT_EQ(typesOf(encode(xcapclient::Status{.otherRules = {"rule/a"},
                                                .callers = Strings{},
                                                .anonymous = true,
                                                .start = "",
                                                .end = "",
                                                .expired = true,
                                                .group = ""})),
              "anonymous:b callers:as end:s expired:b group:s other-rules:as service:s start:s state:s ");
}

TEST(Encoding, MendsWhatTheBusCannotCarry) {
    const std::string bad("a\xFF\0\xEF\xBF\xBFz", 7);
    const std::string mended = "a\uFFFD\uFFFD\uFFFDz";
    const auto all = encode(std::vector<xcapclient::Status>{{.service = bad, .target = bad, .notes = {bad}}});
    EXPECT_EQ(all.at(mended).at("target").get<std::string>(), mended);
    EXPECT_EQ(all.at(mended).at("notes").get<Strings>(), Strings{mended});
    EXPECT_EQ(encode(Failure::busy(bad)).getMessage(), mended);
}

} // namespace xcapd
