<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!--
    org.xcapd.Xcap1.AkaAgent:
    @short_description: Lends xcapd a card that cannot be sent APDUs

    Implemented by the integrator's own service, where a telephony stack or a vendor's HAL offers only the card's
    identity and AKA. That allows GBA_ME, and not GBA_U. With "sim = aka-agent:BUSNAME", xcapd calls it at the line's
    object path, /org/xcapd/Xcap1/line/NAME. The bus may start it.

    Any failure makes the call fail with SimError. The errors org.xcapd.Xcap1.Error.NoCard and .Locked say that the
    slot is empty, and that the card wants its PIN or PUK. Keys pass through an agent: let only xcapd call it, and do
    not log its answers.
  -->
  <interface name="org.xcapd.Xcap1.AkaAgent">
    <!--
      GetIdentity:
      @identity: "imsi" (s) and "mnc-length" (u). Where they are known, also "iccid" (s), "impus" (as), "number" (s),
        "voicemail" (s) and, if Authenticate runs on the ISIM, "impi" (s). Other keys are ignored.

      Asked once in each call, so that a swap is noticed.
    -->
    <method name="GetIdentity">
      <arg name="identity" type="a{sv}" direction="out"/>
    </method>

    <!--
      Authenticate:
      @rand: 16 bytes.
      @autn: 16 bytes.
      @answer: "res", "ck" and "ik"; or "auts" alone, where the card asks for resynchronisation. Each is ay.

      Runs UMTS AKA (TS 33.102 6.3.3).
    -->
    <method name="Authenticate">
      <arg name="rand" type="ay" direction="in"/>
      <arg name="autn" type="ay" direction="in"/>
      <arg name="answer" type="a{sv}" direction="out"/>
    </method>
  </interface>
</node>
