#include "http/parallel_requests.hpp"

#include "http/transfer.hpp"

#include <algorithm>
#include <list>

namespace xcapclient::http {

struct ParallelRequests::State {
    struct Running {
        Request request;
        StringList addresses;
        EasyHandle easy;
        std::unique_ptr<Transfer> transfer;
    };

    void finish(Running& each) {
        try {
            ended.push_back({each.request.url, each.transfer->finish()});
        } catch (const RequestFailed& failure) {
            ended.push_back({each.request.url, failure});
        }
    }

    Path path;
    Context context;
    Authoriser noCredentials;
    MultiHandle multi{newHandle(curl_multi_init)};
    std::list<Running> running;
    std::list<Result> ended;
};

ParallelRequests::ParallelRequests(const Peer& peer, const Route& route, const Context& context)
    : state_(std::make_unique<State>(State{Path(peer, route), context})) {}

ParallelRequests::~ParallelRequests() = default;

void ParallelRequests::start(Request request) {
    auto& state = *state_;
    StringList addresses;
    try {
        addresses = state.path.addressesFor(request.url, state.context.within(state.context.remaining() / 3));
    } catch (const RequestFailed& failure) {
        state.ended.push_back({request.url, failure});
        return;
    }
    auto& each =
        state.running.emplace_back(State::Running{std::move(request), std::move(addresses), state.path.makeEasy()});
    state.path.setUp(each.easy.get(), each.addresses);
    each.transfer = std::make_unique<Transfer>(each.easy.get(), state.multi.get(), state.path, each.request,
                                               state.noCredentials, state.context);
}

std::optional<ParallelRequests::Result> ParallelRequests::next(Context::Duration wait) {
    auto& state = *state_;
    auto* multi = state.multi.get();
    const auto waiting = state.context.within(wait);
    while (state.ended.empty()) {
        state.context.throwIfCancelled();
        const auto finished = performAll(multi);
        auto pause = waiting.remaining();
        for (auto each = state.running.begin(); each != state.running.end();) {
            pause = std::min(pause, each->transfer->advance(finished));
            if (each->transfer->ended() || state.context.expired()) {
                state.finish(*each);
                each = state.running.erase(each);
            } else {
                ++each;
            }
        }
        if (state.ended.empty() && waiting.expired()) {
            return std::nullopt;
        }
        if (state.ended.empty()) {
            awaitActivity(multi, pause, state.context);
        }
    }
    auto result = std::move(state.ended.front());
    state.ended.pop_front();
    return result;
}

bool ParallelRequests::empty() const {
    return state_->running.empty() && state_->ended.empty();
}

} // namespace xcapclient::http
