#pragma once

#include "worker.hpp"

#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

namespace modemd {

/// A worker before which at most one request of each name waits, so that none pile up behind a modem that hangs.
class Lane {
public:
    struct Request {
        std::string name;
        std::vector<std::string> outdates; ///< names of waiting requests that it makes pointless, besides its own
        std::function<void()> run;         ///< on the worker; it must not throw
        std::function<void()> drop;        ///< called in its place, on the thread that outdates it; may be empty
    };

    void post(Request request);

private:
    struct Waiting {
        std::mutex mutex;
        std::deque<Request> requests;
    };

    std::shared_ptr<Waiting> waiting_ = std::make_shared<Waiting>();
    std::shared_ptr<Worker> worker_ = std::make_shared<Worker>();
};

} // namespace modemd
