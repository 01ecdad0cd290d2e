<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!--
    org.xcapd.Xcap1.Diagnostics:
    @short_description: Finding out why a call failed

    Every line has this interface beside org.xcapd.Xcap1.Line, and shares its queue and its errors. Check, Report and
    traces need the polkit action org.xcapd.xcap1.admin, and Explain needs .query.
  -->
  <interface name="org.xcapd.Xcap1.Diagnostics">
    <!--
      Check:
      @options: "timeout" and "trace".
      @steps: One for each of "card", "names", "bearer", "dns", "connect", "bootstrap" and "document", up to and
        including the first that fails.

      Walks the way to the user's document, and writes nothing. A step that fails is a result, not an error.

        step   s  its name
        ok     b  whether it passed
        text   s  what it found; or the cause and what to try
        error  s  the error that a call would get, such as "SimError"; empty if it passed
        ms     u  how long it took

      Where a search has found a server away from its standard place, "names" also has "settings" (s): the section of
      xcapd.conf that would fix the result. "document" has "calls" (as), sentences on where calls go now. Where a change
      has failed lately, the last step has "failed-change" (s).
    -->
    <method name="Check">
      <annotation name="org.freedesktop.DBus.Method.Async" value="server"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="steps" type="aa{sv}" direction="out"/>
    </method>

    <!--
      Report:
      @options: "timeout" and "trace".
      @report: Text that is safe to post in public, as docs/reports.md describes it.

      Runs Check, and gives its steps with the settings and the card's last calls. It succeeds also where the line does
      not work.
    -->
    <method name="Report">
      <annotation name="org.freedesktop.DBus.Method.Async" value="server"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="report" type="s" direction="out"/>
    </method>

    <!--
      Explain:
      @direction: "incoming" or "outgoing".
      @call: "from" and "to" (s: a number or a URI); "anonymous", "roaming", "video", "international",
        "to-home-country" and "emergency" (b); "when" (s: "busy", "no-answer", "not-reachable" or "not-registered");
        "at" (s: the time of the call, in RFC 3339 with an offset; by default now); and the options "now", "timeout"
        and "trace".
      @explanation: Always "outcome" and "reason"; the other keys where they apply. Each is a string.

      Says what the user's document does with such a call. The operator's own rules cannot be seen.

        outcome  "delivered", "forwarded", "barred"; "unknown" where a condition cannot be judged
        target   where it is forwarded to
        rule     the id of the rule that decides, or that cannot be judged
        service  that rule's name in QueryAll
        reason   why, for people
    -->
    <method name="Explain">
      <annotation name="org.freedesktop.DBus.Method.Async" value="server"/>
      <arg name="direction" type="s" direction="in"/>
      <arg name="call" type="a{sv}" direction="in"/>
      <arg name="explanation" type="a{sv}" direction="out"/>
    </method>

    <!--
      Trace:
      @layer: Where it happened: "card", "at", "gba", "http" or "client".
      @text: What went over the wire, for people. Keys, PINs and passwords are masked; numbers are not.

      Sent during a call that has the option "trace", to that caller alone, and before the reply.
    -->
    <signal name="Trace">
      <arg name="layer" type="s"/>
      <arg name="text" type="s"/>
    </signal>
  </interface>
</node>
