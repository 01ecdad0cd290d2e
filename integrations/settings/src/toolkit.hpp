#pragma once

#include <adwaita.h>
#include <functional>
#include <glib/gi18n.h>
#include <memory>
#include <string>

/// The little that C++ needs round GLib and GTK.
namespace settings {

using Variant = std::shared_ptr<GVariant>;
using Time = std::shared_ptr<GDateTime>;

inline Variant own(GVariant* value) {
    return value != nullptr ? Variant(value, g_variant_unref) : nullptr;
}

inline Time own(GDateTime* time) {
    return time != nullptr ? Time(time, g_date_time_unref) : nullptr;
}

inline std::string own(char* text) {
    const std::unique_ptr<char, decltype(&g_free)> owned(text, g_free);
    return text != nullptr ? text : "";
}

inline bool hasPassed(const Time& time) {
    return time && g_date_time_compare(time.get(), own(g_date_time_new_now_utc()).get()) <= 0;
}

template <typename Type>
std::shared_ptr<Type> retain(Type* object) {
    return {g_object_ref(object), g_object_unref};
}

/// Connects a signal that returns nothing. The handler takes the first of its arguments, as many as are named.
template <typename... Arguments, typename Handler>
void on(gpointer instance, const char* signal, Handler handler) {
    const auto call = +[](Handler* stored, Arguments... arguments) { (*stored)(arguments...); };
    const auto release = +[](gpointer stored, GClosure*) { delete static_cast<Handler*>(stored); };
    g_signal_connect_data(instance, signal, G_CALLBACK(call), new Handler(std::move(handler)), release,
                          G_CONNECT_SWAPPED);
}

/// For GIO's asynchronous calls: pass `complete`, and a new Completion as its data.
using Completion = std::function<void(GAsyncResult*)>;
inline void complete(GObject* /*source*/, GAsyncResult* result, gpointer data) {
    (*std::unique_ptr<Completion>(static_cast<Completion*>(data)))(result);
}

/// Once the event that is being handled is over.
inline void later(std::function<void()> work) {
    using Work = std::function<void()>;
    g_idle_add_once([](gpointer data) { (*std::unique_ptr<Work>(static_cast<Work*>(data)))(); },
                    new Work(std::move(work)));
}

/// What a screen reader calls the widget.
inline void setName(GtkWidget* widget, const std::string& name) {
    gtk_accessible_update_property(GTK_ACCESSIBLE(widget), GTK_ACCESSIBLE_PROPERTY_LABEL, name.c_str(), -1);
}

inline void markWrong(GtkWidget* widget, bool wrong) {
    (wrong ? gtk_widget_add_css_class : gtk_widget_remove_css_class)(widget, "error");
}

/// A new copy of the objects in one file of ui/.
class Ui {
public:
    explicit Ui(const std::string& file)
        : builder_(gtk_builder_new_from_resource(("/org/xcapd/Settings/ui/" + file).c_str()), g_object_unref) {}

    template <typename Type = GtkWidget>
    Type* get(const char* id) const {
        return reinterpret_cast<Type*>(gtk_builder_get_object(builder_.get(), id));
    }
    [[nodiscard]] std::string text(const char* id) const { return gtk_editable_get_text(get<GtkEditable>(id)); }
    void setText(const char* id, const std::string& text) const {
        gtk_editable_set_text(get<GtkEditable>(id), text.c_str());
    }
    void setSubtitle(const char* id, const std::string& text) const {
        adw_action_row_set_subtitle(get<AdwActionRow>(id), text.c_str());
    }
    void show(const char* id, bool visible) const { gtk_widget_set_visible(get(id), visible); }
    void enable(const char* id, bool sensitive) const { gtk_widget_set_sensitive(get(id), sensitive); }

private:
    std::shared_ptr<GtkBuilder> builder_;
};

} // namespace settings
