<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!--
    org.xcapd.Xcap1.Document:
    @short_description: The user's document as XML

    Every line has this interface beside org.xcapd.Xcap1.Line, and shares its queue and its errors. Get, Put and Delete
    need the polkit action org.xcapd.xcap1.admin, and Restore needs .modify.

    A selector is a node selector of RFC 4825, not percent-encoded, such as simservs/communication-waiting/@active. The
    prefixes ss, cp and ocp are bound. The empty selector is the whole document.
  -->
  <interface name="org.xcapd.Xcap1.Document">
    <!--
      Get:
      @selector: The node.
      @options: "timeout" and "trace".
      @body: The node as the server has it, in UTF-8. The whole document is a backup.
    -->
    <method name="Get">
      <annotation name="org.freedesktop.DBus.Method.Async" value="server"/>
      <arg name="selector" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="body" type="s" direction="out"/>
    </method>

    <!--
      Put:
      @selector: The node.
      @body: An element, an attribute's value, or a document.
      @options: "password", "timeout" and "trace".

      Writes the node as it is given, with the line's authentication and If-Match.
    -->
    <method name="Put">
      <annotation name="org.freedesktop.DBus.Method.Async" value="server"/>
      <arg name="selector" type="s" direction="in"/>
      <arg name="body" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
    </method>

    <!--
      Delete:
      @selector: The node.
      @options: "password", "timeout" and "trace".

      Removes the node, with the line's authentication and If-Match.
    -->
    <method name="Delete">
      <annotation name="org.freedesktop.DBus.Method.Async" value="server"/>
      <arg name="selector" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
    </method>

    <!--
      Restore:
      @document: What Get returned for the empty selector.
      @options: "password", "dry-run", "timeout" and "trace".
      @result: "changed" (b), and "also-changed" (as), which lists every service that changed; "notes" (as) if there are
        any; in a dry run, "requests" and "diff" as in a status.

      Takes the services back to the document, one service element at a time, with all the care of any other change. A
      damaged document is InvalidArgs, before anything is written. Nothing is removed: a service that the document
      lacks is left alone, a rule that it lacks is switched off, and "notes" names both.
    -->
    <method name="Restore">
      <annotation name="org.freedesktop.DBus.Method.Async" value="server"/>
      <arg name="document" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="result" type="a{sv}" direction="out"/>
    </method>
  </interface>
</node>
