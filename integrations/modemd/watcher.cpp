#include "watcher.hpp"

#include <utility>

namespace modemd {

ModemWatcher::ModemWatcher(GDBusConnection* bus, WatchedManager manager, Changed changed)
    : manager_(std::move(manager)), changed_(std::move(changed)),
      watch_(bus, manager_.busName, [this, bus](const std::string& owner) { follow(bus, owner); }) {}

void ModemWatcher::follow(GDBusConnection* bus, const std::string& owner) {
    owner_ = owner;
    subscriptions_.clear();
    if (owner.empty()) {
        survey_ = {.searched = manager_.whenAbsent};
        ready_ = true;
        changed_();
        return;
    }
    surveyor_ = std::make_shared<WatchedManager::Surveyor>(manager_.makeSurveyor(owner));
    for (auto match : manager_.signals) {
        match.sender = owner.c_str();
        subscriptions_.emplace_back(bus, match, [this](std::string_view signal, GVariant* arguments) {
            if (!survey_.answered || manager_.concernsSlots(signal, arguments)) {
                refresh();
            }
        });
    }
    refresh();
}

void ModemWatcher::refresh() {
    stale_ = std::exchange(reading_, true);
    if (stale_) {
        return;
    }
    worker_->post([weak = std::weak_ptr(self_), owner = owner_, surveyor = surveyor_] {
        Worker::postToMainThread([weak, owner, survey = (*surveyor)()] {
            if (const auto self = weak.lock()) {
                (*self)->receive(owner, survey);
            }
        });
    });
}

void ModemWatcher::receive(const std::string& owner, const Survey& survey) {
    reading_ = false;
    if (owner == owner_) {
        survey_ = survey;
        ready_ = true;
        changed_();
    }
    if (stale_ && !owner_.empty()) {
        refresh();
    }
}

} // namespace modemd
