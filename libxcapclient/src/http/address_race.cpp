#include "http/address_race.hpp"

#include <algorithm>
#include <fcntl.h>
#include <utility>

namespace xcapclient::http {
namespace {

constexpr Context::Duration scoutInterval{250}; ///< RFC 8305 8
constexpr std::size_t mostScouts = 32;

} // namespace

AddressRace::AddressRace(CURL* easy, CURLM* multi, Path& path) : easy_(easy), multi_(multi), path_(path) {
    setOption(easy_, CURLOPT_OPENSOCKETFUNCTION, &onOpen<Runner::Transfer>);
    setOption(easy_, CURLOPT_OPENSOCKETDATA, this);
}

/// libcurl goes on to the next address where it is given no socket.
template <AddressRace::Runner Who>
curl_socket_t AddressRace::onOpen(void* self, curlsocktype /*purpose*/, curl_sockaddr* target) noexcept {
    auto& race = *static_cast<AddressRace*>(self);
    race.offered_ = true;
    std::string address(reinterpret_cast<const char*>(&target->addr), target->addrlen);
    if (Who == Runner::Transfer ? race.silent_.contains(address)
                                : std::ranges::count(race.entrants_, address, &Entrant::address) != 0) {
        return CURL_SOCKET_BAD;
    }
    if (race.entrants_.empty()) {
        race.nextScout_ = Clock::now() + scoutInterval;
    }
    const int opened = race.path_.openSocket(*target);
    race.entrants_.push_back({std::move(address), Who, Descriptor(fcntl(opened, F_DUPFD_CLOEXEC, 0))});
    return opened;
}

bool AddressRace::advance(const Finished& finished) {
    if (connected(Runner::Transfer) != nullptr) {
        end();
        return false;
    }
    if (const auto* winner = connected(Runner::Scout)) {
        for (const auto& entrant : entrants_) {
            silent_.insert(entrant.address);
        }
        silent_.erase(winner->address);
        end();
        return true;
    }
    // A scout gives up only when it has found no further address.
    if (scouts_.size() == mostScouts || (!scouts_.empty() && finished.contains(scouts_.back().easy.get()))) {
        nextScout_.reset();
    }
    if (nextScout_ && Clock::now() >= *nextScout_) {
        sendScout();
    }
    return false;
}

/// libcurl 7.88 sets no timer when it has left one address for the next, and would sleep before it tries that.
Context::Duration AddressRace::patience() {
    if (std::exchange(offered_, false)) {
        return {};
    }
    if (nextScout_) {
        return std::chrono::ceil<Context::Duration>(*nextScout_ - Clock::now());
    }
    return entrants_.empty() ? Context::Duration::max() : scoutInterval;
}

void AddressRace::end() {
    scouts_.clear();
    entrants_.clear();
    nextScout_.reset();
}

const AddressRace::Entrant* AddressRace::connected(Runner runner) const {
    const auto found = std::ranges::find_if(entrants_, [runner](const Entrant& entrant) {
        return entrant.runner == runner && !peerOf(entrant.socket.get()).empty();
    });
    return found == entrants_.end() ? nullptr : &*found;
}

void AddressRace::sendScout() {
    EasyHandle easy(curl_easy_duphandle(easy_));
    if (!easy) {
        throw std::bad_alloc();
    }
    setOption(easy.get(), CURLOPT_OPENSOCKETFUNCTION, &onOpen<Runner::Scout>);
    setOption(easy.get(), CURLOPT_CONNECT_ONLY, 1L);
    setOption(easy.get(), CURLOPT_VERBOSE, 0L);
    for (const auto option : {CURLOPT_SOCKOPTFUNCTION, CURLOPT_PREREQFUNCTION, CURLOPT_ERRORBUFFER, CURLOPT_RESOLVE}) {
        setOption(easy.get(), option, nullptr);
    }
    auto attachment = attach(multi_, easy.get());
    scouts_.push_back({std::move(easy), std::move(attachment)});
    nextScout_ = Clock::now() + scoutInterval;
}

} // namespace xcapclient::http
