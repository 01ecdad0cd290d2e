#include "bus/lane.hpp"

#include <algorithm>
#include <utility>

namespace modemd {

void Lane::post(Request request) {
    const std::lock_guard lock(waiting_->mutex);
    auto& requests = waiting_->requests;
    const bool posted = !requests.empty();
    for (auto older = requests.begin(); older != requests.end();) {
        if (older->name != request.name && std::ranges::count(request.outdates, older->name) == 0) {
            ++older;
            continue;
        }
        if (older->drop) {
            older->drop();
        }
        older = requests.erase(older);
    }
    requests.push_back(std::move(request));
    if (posted) {
        return;
    }
    worker_->post([waiting = waiting_] {
        for (bool more = true; more;) {
            std::unique_lock taking(waiting->mutex);
            const auto next = std::move(waiting->requests.front());
            waiting->requests.pop_front();
            more = !waiting->requests.empty();
            taking.unlock();
            next.run();
        }
    });
}

} // namespace modemd
