<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!--
    org.xcapd.Xcap1.Diagnostics:
    @short_description: Finding out why a call failed

    Every line has this interface beside org.xcapd.Xcap1.Line.
  -->
  <interface name="org.xcapd.Xcap1.Diagnostics">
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
