<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!--
    org.xcapd.Xcap1.Daemon:
    @short_description: What concerns no single line

    At /org/xcapd/Xcap1, beside the ObjectManager.
  -->
  <interface name="org.xcapd.Xcap1.Daemon">
    <!--
      Searched:

      Where xcapd has looked for modems and what it found, in words for a user who has no line. It is empty where the
      configuration has xcapd look for none.
    -->
    <property name="Searched" type="s" access="read"/>
  </interface>
</node>
