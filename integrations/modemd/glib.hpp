#pragma once

#include <exception>
#include <gio/gio.h>
#include <memory>

/// Owning pointers for GLib's types, and its log.
namespace modemd {

template <auto release>
struct Release {
    template <typename Type>
    void operator()(Type* pointer) const {
        release(pointer);
    }
};

template <typename Type, auto release>
using Owned = std::unique_ptr<Type, Release<release>>;

template <typename Type>
using Object = Owned<Type, g_object_unref>;
using Variant = Owned<GVariant, g_variant_unref>;

/// For work whose failure nobody waits to hear of.
template <typename Work>
void logFailureOf(const char* subject, const Work& work) {
    try {
        work();
    } catch (const std::exception& error) {
        g_message("%s: %s", subject, error.what());
    }
}

} // namespace modemd
