<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!--
    org.xcapd.Xcap1.BearerAgent:
    @short_description: Brings up the data connection for XCAP

    Implemented by the integrator's own service. With "bearer = agent:BUSNAME", xcapd calls it at the line's object
    path, /org/xcapd/Xcap1/line/NAME. The bus may start it. DNS, the BSF and the XCAP server are all reached over the
    bearer.
  -->
  <interface name="org.xcapd.Xcap1.BearerAgent">
    <!--
      Connect:
      @bearer: "interface" (s), the network interface; "dns" (as), its name servers; "proxy" (s), an HTTP proxy. What
        is left out or empty stays as the line is configured. Other keys are ignored.

      Asked before each call that needs the network, also while the bearer is up. Answer once it can carry traffic. An
      error, or no answer within the call's time, makes the call fail with Unreachable.
    -->
    <method name="Connect">
      <arg name="bearer" type="a{sv}" direction="out"/>
    </method>

    <!--
      Disconnect:

      Called once the line has not needed the bearer for 30 seconds, and when xcapd stops. It also follows a Connect
      that failed.
    -->
    <method name="Disconnect"/>
  </interface>
</node>
