#include "config/parse_value.hpp"
#include "discovery/addresses.hpp"
#include "discovery/bearers.hpp"
#include "discovery/identities.hpp"
#include "feed/feed_file.hpp"
#include "gba/names.hpp"
#include "sim/card_store.hpp"
#include "sim/pin.hpp"
#include "targets.hpp"
#include "write/habit_memory.hpp"
#include "xml/xml.hpp"

#ifdef XCAPD_SIMULATOR
#include "xcapsim/common/error.hpp"
#include "xcapsim/common/subscriber.hpp"
#endif

#include <cstdlib>
#include <filesystem>
#include <fstream>

namespace xcapclient::fuzz {
namespace {

struct StateDirectory {
    std::string path = std::filesystem::temp_directory_path() / "xcapd-fuzz-XXXXXX";

    StateDirectory() { require(::mkdtemp(path.data()) != nullptr, "there is a folder for the files"); }
    ~StateDirectory() {
        std::error_code ignored;
        std::filesystem::remove_all(path, ignored);
    }
};

bool readFindings(const CardMemory& memory) {
    using discovery::Server;
    const auto known = discovery::Endpoint::recall(memory);
    const sim::Identity card{.imsi = "001010123456789"};
    const auto place = discovery::addressSpelt(known.xcapRoot, Server::Xcap, discovery::originsOf(Server::Xcap, card));
    require(!place || place->host == gba::xcapHost(card), "a file leads to no other host than the card's");
    for (const auto& candidate : discovery::bearersFor({}, {}, {}, known)) {
        require(config::isApn(candidate.apn.name), "only an APN goes to the modem");
    }
    return place || !write::recallHabits(memory).preferred.empty();
}

bool readFeed(const std::string& directory) {
    const auto feed = feed::FeedFile(directory, "card").read();
    require(feed.timeline.moments.size() <= feed::Timeline::mostMoments + 1, "the moments are bounded");
    auto timeline = feed.timeline;
    for (const auto& name : timeline.advanceTo(Time::max())) {
        require(feed::mayBeShown(name), "no signal holds a number");
    }
    for (const auto& [name, state] : feed.timeline.states) {
        require(feed::mayBeShown(name), "no property holds a number");
    }
    return !feed.timeline.states.empty();
}

void readSubscribers([[maybe_unused]] std::string_view input) {
#ifdef XCAPD_SIMULATOR
    try {
        for (const auto& subscriber : xcapsim::parseSubscribers(input, "lab.conf")) {
            require(subscriber.k.size() == 16 && subscriber.opc.size() == 16, "K and OPc have 16 bytes");
            require(gba::homeDomain({.imsi = subscriber.imsi, .mncLength = subscriber.mncLength == 3 ? 3U : 2U}) ==
                        subscriber.homeDomain(),
                    "the client and the simulator derive one domain");
        }
    } catch (const xcapsim::UsageError& error) {
        require(std::string_view(error.what()).starts_with("lab.conf"), "an error names the file");
    }
#endif
}

} // namespace

/// The input is read as each kind of file in state-dir, and as the simulator's subscribers.
bool storedFiles(std::string_view input) {
    static const StateDirectory directory;
    for (const auto* kind : {"card", "found", "identities", "refused-pin", "services"}) {
        const auto path = directory.path + "/card." + kind;
        std::filesystem::remove(path); // ext4 flushes a file that is truncated
        std::ofstream(path, std::ios::binary) << input;
    }
    readSubscribers(input);

    sim::PinMarks marks(directory.path, "card");
    require(marks.find({std::string(sim::PinMarks::anyCard)}).has_value(), "no file of refused PINs counts as empty");
    const bool marksAreWhole = !marks.find({"another card"});
    require(!marksAreWhole || input.find("xcapd refused-pin 1\n") != std::string_view::npos,
            "a spoilt file keeps the PIN from every card");

    Configuration line;
    line.sim.stateDirectory = directory.path;
    const discovery::Identities identities(line, nullptr, "card");
    for (const auto& uri : identities.registered()) {
        require(xml::isCharacterData(uri) && uri.find_first_of(" \t\r\n") == std::string::npos, "a URI is one word");
    }
    const bool cardIsWhole = sim::CardStore(directory.path, "card").load().has_value();
    require(!cardIsWhole || input.starts_with("xcapd card 1\n"), "no other kind of file passes for a card's");
    return readFeed(directory.path) || readFindings({directory.path, "card"}) || cardIsWhole || marksAreWhole ||
           !identities.registered().empty();
}

} // namespace xcapclient::fuzz
