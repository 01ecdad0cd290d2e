#pragma once

#include "glib.hpp"

#include <chrono>

namespace modemd {

/// One asynchronous GLib call on a worker: pass it `cancellable()`, `Pending::done` and its own address.
class Pending {
public:
    Pending() = default;
    Pending(const Pending&) = delete;
    Pending& operator=(const Pending&) = delete;
    /// Cancels the call, and waits for its end.
    ~Pending();

    [[nodiscard]] GCancellable* cancellable() const { return cancellable_.get(); }
    static void done(GObject* source, GAsyncResult* result, gpointer pending);

    /// For a call that has a timeout of its own.
    GAsyncResult* wait();
    /// Null while the call goes on.
    GAsyncResult* wait(std::chrono::seconds limit);

private:
    Object<GCancellable> cancellable_{g_cancellable_new()};
    Object<GAsyncResult> result_;
};

} // namespace modemd
