// What ThreadSanitizer is told in xcap-modemd, which uses GLib. It is linked in, since the tests start that program
// through D-Bus and systemd, which pass on no environment.

// NOLINTBEGIN(bugprone-reserved-identifier, cert-dcl37-c, cert-dcl51-cpp, readability-identifier-naming): its names

/// GLib locks with bare futexes, which it cannot see. Our own code is still watched.
extern "C" [[gnu::visibility("default")]] const char* __tsan_default_suppressions() {
    return "called_from_lib:libglib-2.0.so\n"
           "called_from_lib:libgobject-2.0.so\n"
           "called_from_lib:libgio-2.0.so\n";
}

/// No test sees the exit status of a program that D-Bus started. Of a recursive mutex of GLib's, the above hides the
/// locking but not the unlocking.
extern "C" [[gnu::visibility("default")]] const char* __tsan_default_options() {
    return "halt_on_error=1:report_mutex_bugs=0";
}

// NOLINTEND(bugprone-reserved-identifier, cert-dcl37-c, cert-dcl51-cpp, readability-identifier-naming)
