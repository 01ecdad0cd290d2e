#pragma once

#include "glib.hpp"

#include <chrono>
#include <functional>

/// Blocking waits, during which the thread's own GLib context runs.
namespace modemd {

/// Runs what is due, and does not wait. GLib frees much of what has been dropped from idle callbacks.
inline void drain(GMainContext* context) {
    while (g_main_context_iteration(context, FALSE) != FALSE) {
    }
}

/// Asks `holds` now, and after each event. False where the time runs out first. At the timer's usual `priority`, an
/// answer that has come wins.
inline bool waitUntil(const std::function<bool()>& holds, std::chrono::milliseconds limit,
                      int priority = G_PRIORITY_LOW) {
    const Owned<GSource, g_source_unref> timer(g_timeout_source_new(static_cast<guint>(limit.count())));
    const Owned<GSource, g_source_destroy> attached(timer.get());
    g_source_set_priority(timer.get(), priority);
    g_source_set_callback(
        timer.get(), [](gpointer) -> gboolean { return G_SOURCE_REMOVE; }, nullptr, nullptr);
    g_source_attach(timer.get(), g_main_context_get_thread_default());
    while (!holds()) {
        if (g_source_is_destroyed(timer.get()) != FALSE) {
            return false;
        }
        g_main_context_iteration(g_main_context_get_thread_default(), TRUE);
    }
    return true;
}

/// One asynchronous GLib call: pass it `cancellable()`, `Pending::done` and its own address.
class Pending {
public:
    /// Cancels the call, and waits for its end.
    ~Pending() {
        if (!result_) {
            g_cancellable_cancel(cancellable());
            wait();
        }
    }

    [[nodiscard]] GCancellable* cancellable() const { return cancellable_.get(); }
    static void done(GObject* /*source*/, GAsyncResult* result, gpointer pending) {
        static_cast<Pending*>(pending)->result_.reset(G_ASYNC_RESULT(g_object_ref(result)));
    }

    /// For a call that has a timeout of its own.
    GAsyncResult* wait() {
        while (!result_) {
            g_main_context_iteration(g_main_context_get_thread_default(), TRUE);
        }
        return result_.get();
    }

    /// Null while the call goes on.
    GAsyncResult* wait(std::chrono::seconds limit) {
        waitUntil([this] { return result_ != nullptr; }, limit);
        return result_.get();
    }

private:
    Object<GCancellable> cancellable_{g_cancellable_new()};
    Object<GAsyncResult> result_;
};

/// Makes an asynchronous call that has a timeout of its own, and waits for it. `arguments` end before its cancellable.
template <typename Start, typename... Arguments>
Object<GAsyncResult> resultOf(Start start, Arguments... arguments) {
    Pending pending;
    start(arguments..., nullptr, Pending::done, &pending);
    return Object<GAsyncResult>(G_ASYNC_RESULT(g_object_ref(pending.wait())));
}

} // namespace modemd
