#include "card/pending.hpp"

namespace modemd {

Pending::~Pending() {
    if (!result_) {
        g_cancellable_cancel(cancellable());
        wait();
    }
}

void Pending::done(GObject* /*source*/, GAsyncResult* result, gpointer pending) {
    static_cast<Pending*>(pending)->result_.reset(G_ASYNC_RESULT(g_object_ref(result)));
}

GAsyncResult* Pending::wait() {
    while (!result_) {
        g_main_context_iteration(g_main_context_get_thread_default(), TRUE);
    }
    return result_.get();
}

GAsyncResult* Pending::wait(std::chrono::seconds limit) {
    g_autoptr(GSource) timer = g_timeout_source_new(static_cast<guint>(std::chrono::milliseconds(limit).count()));
    g_source_set_priority(timer, G_PRIORITY_LOW); // an answer that has come wins
    g_source_set_callback(
        timer, [](gpointer) -> gboolean { return G_SOURCE_REMOVE; }, nullptr, nullptr);
    g_source_attach(timer, g_main_context_get_thread_default());
    while (!result_ && g_source_is_destroyed(timer) == FALSE) {
        g_main_context_iteration(g_main_context_get_thread_default(), TRUE);
    }
    g_source_destroy(timer);
    return result_.get();
}

} // namespace modemd
