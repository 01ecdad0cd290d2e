<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!--
    org.xcapd.Xcap1.SimAgent:
    @short_description: Lends a card to xcapd

    Implemented by the integrator's own service, for a card behind QMI, MBIM or a vendor's interface. With
    "sim = agent:BUSNAME", xcapd calls it at the line's object path, /org/xcapd/Xcap1/line/NAME. The bus may start it.

    A line has at most one application open, and none between its calls. An agent that is missing, dies, or does not
    answer within the call's time makes the call fail with SimError. Keys and the PIN pass through an agent: let only
    xcapd call it, and do not log APDUs.

    An agent may name the cause with org.xcapd.Xcap1.Error.NoChannel (every logical channel is taken), .NoCard or
    .Locked (the card wants its PIN or PUK).
  -->
  <interface name="org.xcapd.Xcap1.SimAgent">
    <!--
      Open:
      @aid: The application's identifier, or just the 7-byte prefix of a USIM or an ISIM. Never empty.

      Selects the application on a logical channel. Where the card has no such application, and only there, answer
      with the error org.xcapd.Xcap1.Error.NoApplication. xcapd remembers that for the card, and without an ISIM it
      uses the USIM's identity. Any other error fails the call, and the next call asks again.
      If a channel is still open for this line, as after a crash of xcapd, close it first.
    -->
    <method name="Open">
      <arg name="aid" type="ay" direction="in"/>
    </method>

    <!--
      Transmit:
      @apdu: A command for the open application.
      @response: The data, then the two bytes of the status word.

      Works as AT+CGLA does: the agent sets the channel in CLA. It may pass 61xx and 6Cxx on, or handle them itself.
    -->
    <method name="Transmit">
      <arg name="apdu" type="ay" direction="in"/>
      <arg name="response" type="ay" direction="out"/>
    </method>

    <!--
      Close:

      Closes the channel. It also follows an Open that was not answered in time, so there may be none to close.
    -->
    <method name="Close"/>
  </interface>
</node>
