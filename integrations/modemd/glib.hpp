#pragma once

#include <gio/gio.h>
#include <memory>

/// Owning pointers for GLib's types.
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

} // namespace modemd
