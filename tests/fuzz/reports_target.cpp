// The reader of reports; and their writer, which must make a readable one of anything that a server says.
#include "report/report.hpp"
#include "targets.hpp"

#ifdef XCAPD_SIMULATOR
#include "common/error.hpp"
#include "report/reader.hpp"

#include <nlohmann/json.hpp>
#endif

namespace xcapclient::fuzz {

bool reports(std::string_view input) {
    const std::string given(input);
    const auto operation = std::make_shared<report::Operation>(
        report::Invocation{"Mmi"}.with(given, report::Field::Trust::MmiCode), "line");
    operation->add("http", "< 200 http://" + given, given);
    operation->add("card", "< " + given, {});
    operation->failure = Error(ErrorCode::Failed, given);
    const auto written = report::write({.modem = given, .network = "26201"}, {operation});
    require(std::ranges::all_of(written, [](char c) { return c == '\n' || (c >= ' ' && c <= '~'); }),
            "a report is plain ASCII");
#ifdef XCAPD_SIMULATOR
    // The device, the configuration, doctor's steps, the operation and the end.
    require(xcapsim::report::read(written).size() == 5, "nothing that is quoted becomes a section");
    try {
        xcapsim::report::read(input);
    } catch (const xcapsim::UsageError&) {
        return false;
    }
#endif
    return true;
}

} // namespace xcapclient::fuzz
