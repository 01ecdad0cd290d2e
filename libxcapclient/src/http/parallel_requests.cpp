#include "http/parallel_requests.hpp"

#include "http/handles.hpp"
#include "http/path.hpp"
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
            ended.push_back({each.request.url, each.transfer->finish(peer)});
        } catch (const RequestFailed& failure) {
            ended.push_back({each.request.url, failure});
        }
    }

    Peer peer;
    Path path;
    Context context;
    Authoriser noCredentials;
    MultiHandle multi = makeMulti();
    std::list<Running> running;
    std::list<Result> ended;
};

ParallelRequests::ParallelRequests(const Peer& peer, const Route& route, const Context& context)
    : state_(std::make_unique<State>(State{peer, Path(route), context})) {}

ParallelRequests::~ParallelRequests() = default;

void ParallelRequests::start(Request request) {
    auto& state = *state_;
    StringList addresses;
    try {
        const auto lookup = state.context.within(state.context.remaining() / 3);
        for (const auto& entry : state.path.addressesFor(state.peer, request.url, lookup)) {
            append(addresses, entry);
        }
    } catch (const RequestFailed& failure) {
        state.ended.push_back({request.url, failure});
        return;
    }
    auto& each =
        state.running.emplace_back(State::Running{std::move(request), std::move(addresses), makeEasy(state.peer)});
    setUp(each.easy.get(), state.peer, state.path.route(), each.addresses.get());
    each.transfer = std::make_unique<Transfer>(each.easy.get(), state.multi.get(), state.path.route(), each.request,
                                               state.noCredentials, state.context);
}

std::optional<ParallelRequests::Result> ParallelRequests::next(Context::Duration wait) {
    auto& state = *state_;
    auto* multi = state.multi.get();
    const std::stop_callback onStop(state.context.stop(), [multi] { curl_multi_wakeup(multi); });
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
            checkMulti(curl_multi_poll(multi, nullptr, 0, static_cast<int>(std::max(pause, {}).count()), nullptr));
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
