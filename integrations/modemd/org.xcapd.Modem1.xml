<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<!--
  What passes between xcapd and xcap-modemd. It is private, and may change with any release.

  Each slot is an object under /org/xcapd/Modem1/slot with org.xcapd.Modem1.Bearers, and with org.xcapd.Xcap1.SimAgent
  and AkaAgent, of which "access" says which one works. Whatever a caller has opened or connected ends when it leaves
  the bus.
-->
<node>
  <!-- At /org/xcapd/Modem1. -->
  <interface name="org.xcapd.Modem1">
    <!--
      ListSlots:
      @slots: One for each active slot of each modem that ModemManager or oFono has, with or without a card:
        "path" (o); "id" (s), the same across a replug and a restart; "modem" (s), the manager's object path;
        "slot" (u); "operator" (s), the home MCC and MNC; "card" (s), a token that changes with the ICCID or IMSI, and
        is empty with no card; "access" (s), "apdu" or "aka"; "description" (s), such as "ModemManager, MBIM port
        /dev/cdc-wdm0, slot 1"; "model" (s), with the maker and firmware.
        Where there is no way to the card, "access" is "apdu", and Open says what to do.
      @searched: What was looked for, and found, for the user who has no line.

      Answers once the modem managers have been asked for the first time.
    -->
    <method name="ListSlots">
      <arg name="slots" type="aa{sv}" direction="out"/>
      <arg name="searched" type="s" direction="out"/>
    </method>

    <!--
      DeviceSlot:
      @protocol: "qmi" or "mbim".
      @device: The control port, or qrtr://NODE. It need not be there yet.
      @slot: 0 for the active one.

      The object for a port that is configured, with no modem manager. It has no bearers. Asking again is harmless.
    -->
    <method name="DeviceSlot">
      <arg name="protocol" type="s" direction="in"/>
      <arg name="device" type="s" direction="in"/>
      <arg name="slot" type="u" direction="in"/>
      <arg name="path" type="o" direction="out"/>
    </method>

    <!-- ListSlots would give another answer. -->
    <signal name="SlotsChanged"/>
  </interface>

  <!-- At each slot. -->
  <interface name="org.xcapd.Modem1.Card">
    <!--
      Command:
      @line: An AT command, with its "AT". All get ERROR but those that open, use and close a logical channel of the
        caller's, take or give back Telit's lock, read EF_DIR, or ask for the card's state.
      @reply: The modem's lines, of which the last is the final result.

      Takes the place of SimAgent.Transmit where Open has failed with org.xcapd.Modem1.Error.UseCommands. Close closes
      what the commands have left open. Another Open before that says that they open nothing, and tries the other ways.
    -->
    <method name="Command">
      <arg name="line" type="s" direction="in"/>
      <arg name="reply" type="s" direction="out"/>
    </method>
  </interface>

  <interface name="org.xcapd.Modem1.Bearers">
    <!--
      Describe:
      @state: "roaming" (b); "data" (a{sv}), the user's own data connection while it is up, with "apn", "interface" and
        "dns"; "profiles" (aa{sv}), the modem's APNs, each with "apn", "user", "password" (s) and "xcap" (b);
        "internet" (a{sv}), only while there is no "data": the Internet APN, with the keys of a profile, where it is
        known. xcap-modemd(8) says where it comes from. Connect opens it like any other APN, for bound sockets only.

      Sockets that are bound to the interface of "data" can use it, even where it lacked a route for that. The route
      stays until Release.
    -->
    <method name="Describe">
      <arg name="state" type="a{sv}" direction="out"/>
    </method>

    <!-- As Describe, but only "data" counts. The modem is not asked for its profiles, which takes a command. -->
    <method name="DescribeData">
      <arg name="state" type="a{sv}" direction="out"/>
    </method>

    <!--
      Connect:
      @pause: For how many seconds Internet data may be paused, where the APN cannot run beside it; or 0.
      @bearer: "interface" (s); "dns" (as); "exclusive" (b), true where it has taken the only data port or paused
        Internet data, and must be given back when the call ends.

      Brings that APN up in place of an earlier one of ours, with its addresses and routes. Where a connection to it
      is up, ours or the user's, that is the answer. It goes on when the caller stops waiting, and the same question
      then gets its result. It fails with org.xcapd.Modem1.Error.Refused where the network refuses the APN, and with
      .Unavailable where it cannot be tried now: the radio is off, the modem is not registered, the data port is taken,
      or the address would need DHCP or PPP. The text then says what the owner can do. With .NeedsPause, a pause would
      do.
    -->
    <method name="Connect">
      <arg name="apn" type="s" direction="in"/>
      <arg name="user" type="s" direction="in"/>
      <arg name="password" type="s" direction="in"/>
      <arg name="pause" type="u" direction="in"/>
      <arg name="bearer" type="a{sv}" direction="out"/>
    </method>

    <!-- Takes down what Connect has made, if anything, and answers once paused Internet data is back. -->
    <method name="Disconnect"/>

    <!-- Does the same, and also takes back what was lent to the user's own connections. -->
    <method name="Release"/>

    <!-- The network or another program has taken down the connection in use. What we had set for it is gone. -->
    <signal name="Lost"/>
  </interface>
</node>
