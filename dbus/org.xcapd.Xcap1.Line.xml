<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!--
    org.xcapd.Xcap1.Line:
    @short_description: The supplementary services of one subscription

    The service org.xcapd.Xcap1 has one object for each line, /org/xcapd/Xcap1/line/NAME. The ObjectManager at
    /org/xcapd/Xcap1 lists them, and signals those that come and go with a modem or a reload.

    Every call reads the user's document from the network. A change that succeeds has been read back: the network now
    does what was asked, and nothing else has changed. Calls on one line run in order; lines run side by side. A caller
    that leaves the bus cancels its call, unless the first write has gone out or it asked for no reply.

    On the system bus, root, the daemon's own user and the members of its group may call everything. Others need a
    polkit action: org.xcapd.xcap1.query to read, .modify to change or for a dry run, and .admin for the identities and
    Reset. The option "trace" needs .admin in addition, and "pause-data" .modify. Rules get the line's name as the detail
    "line".

    Services, in either letter case:

      oip oir tip tir                                 identity (also clip, clir, colp, colr)
      cw                                              call waiting
      cfu cfb cfnr cfnrc cfnl                         forwarding (cfnr also cfnry)
      icb icb-roaming acr icb-except icb-from         incoming barring (also baic, bic-roam, icbesu)
      ocb ocb-intl ocb-intl-exhc ocb-intl-roaming     outgoing barring (also baoc, boic, boic-exhc)
      all-forwarding conditional-forwarding           groups
      all-barring incoming-barring outgoing-barring   groups that cannot be activated
      rule/ID                                         a rule of no service; the letter case of its id counts
      cfu/video                                       the same as cfu with the option "media"

    Options. What is left out stays as the server has it. Any integer type is taken for u. An unknown option, one of
    the wrong type, or one that does not fit the method or the service is InvalidArgs.

      target      s   forwarding: a tel, sip, sips or voicemail URI, a telephone number, or "voicemail"
      timer       u   cfnr and its groups: the no-reply time, 5 to 180 seconds
      identities  as  icb-except, icb-from: URIs or numbers; replaces the list
      add         b   icb-except, icb-from: "identities" join the list
      remove      b   the same: they leave it. That never switches the barring on
      with-cfnl   b   cfnrc: change cfnl too where it has a rule, for a client that has no name for it
      with-all    b   Query, Activate, Deactivate, Apply: add the key "all", which spares a QueryAll and its request
      rule        s   Activate, forwarding and barring: make or replace the rule with this id, which is the service
                      narrowed by the next four options. The status is that of rule/ID
      callers     as  only for these callers; for outgoing barring, these callees
      anonymous   b   only for callers who hide their number
      start       s   not before then, in RFC 3339 with an offset; by default, from now
      end         s   only until then. Without "rule", these two give the service itself a period, in the rule
                      SERVICE-until. Outside it, the service does what it did before. Lists and groups take none
      if-version  s   fail as Conflict, writing nothing, unless the service still has this "version"
      classes     u   in place of "media": a sum of the classes of TS 27.007. Voice alone (1) gets a rule of its own
                      only where video (16) has one. With neither, the call is NotSupported
      now         s   the caller's clock, where "start" or "end" was counted from it. The call is InvalidArgs if the
                      server's clock differs by over five minutes
      media       s   forwarding and barring: "audio" or "video"
      erase       b   Deactivate: forget the target or the list too; remove a rule/ID
      per-call    b   Deactivate oir, tir: show by default, but keep per-call hiding possible
      password    s   barring: the barring password
      dry-run     b   write nothing, and return the requests that would be sent
      timeout     u   1 to 120 seconds for the whole call, queueing included; by default the line's setting
      trace       b   send the signal org.xcapd.Xcap1.Diagnostics.Trace for this call
      pause-data  b   wherever "trace" is taken: for this call, as the key pause-data of xcapd.conf

    Forwarding also takes these flags of TS 24.604, each of type b: notify-caller, reveal-identity-to-caller,
    reveal-served-user-identity-to-caller, notify-served-user, notify-served-user-on-outbound-call and
    reveal-identity-to-target.

    A status always has "service" and "state". The other keys, and the flags above, are there where they apply. Ignore
    keys that you do not know. Strings from the network are valid UTF-8, but may hold control characters.

      service            s       its name
      state              s       the effect on a call: "active", "inactive", "not-provisioned"; a group also "mixed"
      version            s       opaque. It changes with the subscriber and with this service's settings
      target             s       where calls are forwarded to; while inactive, where Activate would send them
      voicemail          b       the target is the line's mailbox. A change may lack it until a query has read the card
      number             s       the target as a dialler shows it
      timer              u       the no-reply time in seconds
      identities         as      the list of icb-except or icb-from
      per-call           b       oir, tir: the identity can be hidden for one call
      password-required  b       a change needs the barring password
      overridden-by      as      the services and foreign rules that take this one's calls first
      other-rules        as      live rules of no service that act on these calls, and timed rules that start later.
                                 Show them: "inactive" then does not mean that the calls are left alone
      callers            as      rule/ID: whom it is for
      anonymous          b       rule/ID: it is for hidden callers
      start, end         s       when a rule/ID holds, or the timed rule of a service that is in force; in RFC 3339
      then               s       the target that takes over at "end"; with "then-number" and "then-voicemail"
      active-classes     u       of active forwarding or barring, the calls that it takes: 1 for voice, plus 16 for video
      narrows            s       rule/ID: the service from which the option "rule" would make it
      expired            b       rule/ID: its end has passed, so that it is inactive
      group              s       rule/ID: "all-forwarding", "incoming-barring" or "outgoing-barring"
      summary            s       a foreign rule's conditions and action, for people
      notes              as      what the user would not expect, for people
      changed            b       after a change: whether anything was written; in a dry run, would be
      also-changed       as      after a change: the other services and foreign rules that were written too
      all             a{sa{sv}}  with "with-all": every service and rule that can be read, as QueryAll gives them
      requests           aa{sv}  in a dry run: "method", "uri" and "body" (each s) of every write
      diff               s       in a dry run: the document's change, as a unified diff

    Errors are named org.xcapd.Xcap1.Error.NAME. The message gives the step, the cause and what to try. After each but
    Unconfirmed, the network is as it was before the call. Treat org.freedesktop.DBus.Error.NoReply, and any other loss
    of the answer, like Unconfirmed: if xcapd was killed or the caller gave up, the change may stand, whole or in part.

      InvalidArgs     refused before anything was written
      NotSupported    a valid request that Ut cannot carry; no I/O was done
      Unreachable     DNS, connection, TLS, the status 503; for a read also 502 and 504
      Timeout         the time ran out, which includes the wait for earlier calls
      Forbidden       the status 403: no Ut for this user
      NotProvisioned  no document; or no such service or rule, and it cannot be created
      Rejected        the server refused the change, or another rule would defeat it
      Password        the barring password is missing or wrong
      Conflict        the document kept changing, the server refuses its own ETag, or "if-version" is outdated
      AuthFailed      authentication with the BSF or the XCAP server, in either direction
      SimError        no reader, no card, a locked card, a silent modem; the card was changed while the call waited
      Unconfirmed     a write went out, and its result could not be established or undone
      AccessDenied    the caller may not
      BadResponse     an unusable reply
      Busy            32 calls of this user are already waiting on this line
      Failed          anything else

    Where a phone's owner can do something about it, the message ends with a reason, as in " [reason=wrong-clock]":

      pause-data       Internet data must be paused for the call
      own-number       no document was found; the line's own number, given to SetIdentities, may lead to it
      no-voicemail     no voicemail number is known
      rule-refused     the operator allows no such rule
      password-needed  the barring password is needed; password-wrong and password-locked say that it was refused
                       (locked: the server says so, or has refused three in a row)
      wrong-clock      this device's clock differs from the server's
      past-end         the end has passed
      outdated         "if-version" no longer holds
  -->
  <interface name="org.xcapd.Xcap1.Line">
    <!--
      Activate:
      @service: A service, a forwarding group, or rule/ID.
      @options: Any but "erase" and "per-call".
      @status: The service as it was read back.

      Switches a service on, or changes its target, timer or list. Without "start" or "end" it holds from now on, so a
      timed rule that takes its calls now is switched off. Without a target, it takes the one that was last in force.
    -->
    <method name="Activate">
      <annotation name="org.freedesktop.DBus.Method.Async" value="server"/>
      <arg name="service" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="status" type="a{sv}" direction="out"/>
    </method>

    <!--
      Deactivate:
      @service: A service, a group, or rule/ID.
      @options: Such as "media", "erase", "per-call" and "password". "identities", "add" and "remove" edit a list.
      @status: The service as it was read back.

      Switches a service off, with its timed rules that are in force; "erase" also removes SERVICE-until. If it is not
      provisioned, that succeeds and changes nothing. A group takes with it the
      rules of no service that forward or bar its calls, and names them in "also-changed".
    -->
    <method name="Deactivate">
      <annotation name="org.freedesktop.DBus.Method.Async" value="server"/>
      <arg name="service" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="status" type="a{sv}" direction="out"/>
    </method>

    <!--
      Query:
      @service: A service, a group, or rule/ID.
      @options: "media", "classes", "timeout" and "trace".
      @status: The service as the network has it now.

      Reads one service. A read that fails is an error, never "inactive".
    -->
    <method name="Query">
      <annotation name="org.freedesktop.DBus.Method.Async" value="server"/>
      <arg name="service" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="status" type="a{sv}" direction="out"/>
    </method>

    <!--
      QueryAll:
      @options: "timeout" and "trace".
      @statuses: By service name. A video rule is listed as in "cfu/video", and a rule of no service as "rule/ID".

      Reads every service, from one copy of the document.
    -->
    <method name="QueryAll">
      <annotation name="org.freedesktop.DBus.Method.Async" value="server"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="statuses" type="a{sa{sv}}" direction="out"/>
    </method>

    <!--
      Apply:
      @wanted: By name, statuses as QueryAll returns them, or parts of them.
      @options: "password", "classes", "with-all", "dry-run", "timeout" and "trace".
      @statuses: Of those services, as they were read back. Each has "changed". One has "also-changed", "all", and a dry
        run's "requests".

      Takes several services and rules to the given statuses in one transaction, all or none. A key that is left out
      stays as it is, but an "active" service without "end" has none. An entry may have "if-version". Keys that no option
      can set are passed over, and so are groups and entries that are "not-provisioned". An unknown service or key is
      InvalidArgs. A rule/ID that is to be active and is missing is made from the service that it "narrows"; one call
      makes or rewrites at most 100.
    -->
    <method name="Apply">
      <annotation name="org.freedesktop.DBus.Method.Async" value="server"/>
      <arg name="wanted" type="a{sa{sv}}" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="statuses" type="a{sa{sv}}" direction="out"/>
    </method>

    <!--
      Validate:
      @service: As for Activate.
      @options: As for Activate.

      Fails as Activate would whatever the server holds, such as for a target that is no number. It answers at once, with
      no I/O, and anyone may call it: a settings page can check a field as it is typed.
    -->
    <method name="Validate">
      <arg name="service" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
    </method>

    <!--
      Mmi:
      @code: A control string of TS 22.030, as the user dialled it, such as *21*+15555550100# or *#67#.
      @options: "password", "dry-run", "timeout" and "trace".
      @statuses: The services that the code concerns, by name. One of them has a dry run's "requests". Empty after a
        change of the barring password, **03*330*OLD*NEW*NEW#.

      Activates, deactivates, queries, registers or erases, as the code says. A valid code that Ut cannot carry (USSD,
      a code for the card, *31# before a number, settings for fax) is NotSupported, at once and with no I/O: pass it to
      the modem. The code is never logged.
    -->
    <method name="Mmi">
      <annotation name="org.freedesktop.DBus.Method.Async" value="server"/>
      <arg name="code" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="statuses" type="a{sa{sv}}" direction="out"/>
    </method>

    <!--
      ChangePassword:
      @current: The barring password.
      @next: What it is to become.
      @options: "timeout" and "trace".

      Changes the barring password (TS 24.623). Experimental: the form of the request has never met a real server.

      The request is never repeated, so a wrong password costs one attempt, and fails as Password. A password cannot be
      read back: without a clear answer the error is Unconfirmed, and either password may be the valid one.
    -->
    <method name="ChangePassword">
      <annotation name="org.freedesktop.DBus.Method.Async" value="server"/>
      <arg name="current" type="s" direction="in"/>
      <arg name="next" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
    </method>

    <!--
      SetIdentities:
      @uris: The P-Associated-URI of the IMS registration, the default identity first. An empty list forgets them.
        An international number, or a tel URI, stands for its SIP form in the home domain too.

      Says under which identities the user's document is looked for, unless the line has the setting "xui". They are
      kept for the card that is in, across restarts. The call reads the card, and touches no network. Where the list
      cannot be stored, the error is Failed, and the former list stays in use.
    -->
    <method name="SetIdentities">
      <annotation name="org.freedesktop.DBus.Method.Async" value="server"/>
      <arg name="uris" type="as" direction="in"/>
    </method>

    <!--
      GetIdentities:
      @options: "timeout" and "trace".
      @identities: In the order in which they are tried. Each has "uri" (s); "source" (s), which is "xui", "given",
        "card" or "derived"; and "in-use" (b), for the one under which the document has been read.

      It reads the card, and touches no network.
    -->
    <method name="GetIdentities">
      <annotation name="org.freedesktop.DBus.Method.Async" value="server"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="identities" type="aa{sv}" direction="out"/>
    </method>

    <!--
      Reset:

      Forgets keys, nonces, the connection, what was learnt about the server, and that the card has refused the PIN. The
      next call starts with a fresh bootstrap. Reset waits for the calls before it, and changes nothing in the network.
      The error is Failed where something stored cannot be removed.
    -->
    <method name="Reset">
      <annotation name="org.freedesktop.DBus.Method.Async" value="server"/>
    </method>

    <!--
      Changed:
      @services: Names as in QueryAll, such as "cfu", "cfu/video" or "rule/ID".

      A call has found that the settings of these, and so their "version", differ from what was last seen, or that
      such a rule has come or gone. The call may have made the change itself. xcapd does not poll, so another device's
      change is found by the next call. A line's first read has nothing to differ from, and sends no signal.

      It is also sent, with no call, when a period of a service starts or ends, and when a rule expires.

      It is sent after PropertiesChanged, and before the reply of that call. Anyone on the bus may hear it, so it holds
      only names: call QueryAll for the rest. A rule whose id has five digits in a row goes by the name of its "group".
      So does every rule/ID of a document that has more than 100.
    -->
    <signal name="Changed">
      <arg name="services" type="as"/>
    </signal>

    <!--
      Name:

      The line's name in the configuration, of letters, digits and underscores; or sim1, sim2... for a found line.

      Anyone on the bus may read the properties, so they hold no numbers. Reading them causes no I/O. PropertiesChanged
      is sent before the reply of the call that changed them.
    -->
    <property name="Name" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>

    <!--
      State:

      After the last call: "unknown", "ready", "no-sim", "sim-locked", "unreachable", "forbidden" or "auth-failed".
    -->
    <property name="State" type="s" access="read"/>

    <!--
      Authentication:

      How the XCAP server knows the user: "unknown", "none", "digest", "gba-me" or "gba-u".
    -->
    <property name="Authentication" type="s" access="read"/>

    <!--
      Services:

      The state of each service, group and rule/ID, by name, as the document that was last read gives it now. It changes
      when a period starts or ends, by the server's clock and with no request. It is kept for each card across restarts
      and Reset, and is back as soon as the card is known.

      No PIN is sent to learn which card is in, so a locked card's states come with the first call. A found line
      notices a swap at once, and a configured one at its next call. After a suspend, the states catch up at the
      resume. After a reboot, they go by the device's clock, corrected by its last known error; if that clock has gone
      back, what a start or an end would change is unknown.

      What is missing is unknown. That is everything with no card, or one whose document has never been read; after
      Unconfirmed, what the call may have changed; and what depends on a start or an end after the next 64.

      A rule whose id has five digits in a row is left out, since they may be a telephone number, and so is one whose
      name has a line break or over 256 bytes. Where there are more than 100 of rule/ID, all are left out; QueryAll has
      them.
    -->
    <property name="Services" type="a{ss}" access="read"/>

    <!--
      Checked:

      When the document behind Services was last read, in Unix seconds by this device's clock; 0 if never. After a
      restart it may be up to a day too early.
    -->
    <property name="Checked" type="t" access="read"/>

    <!--
      RulesListed:

      While it is true, a rule/ID that leaves Services no longer exists. It is false where there are more than 100, and
      while forwarding or barring is unknown.
    -->
    <property name="RulesListed" type="b" access="read"/>

    <!--
      Modem:

      Of a found line, the modem's object path in ModemManager or oFono. With "sim = qmi:" or "mbim:", the device.
      Otherwise it is empty.
    -->
    <property name="Modem" type="s" access="read"/>

    <!--
      Slot:

      The modem's slot, from 1; or 0 where none is known.
    -->
    <property name="Slot" type="u" access="read"/>

    <!--
      SlotEmpty:

      True where the modem manager reports no card for a found line. xcapctl passes over such a line.
    -->
    <property name="SlotEmpty" type="b" access="read"/>

    <!--
      Operator:

      The card's home MCC and MNC, such as "26201"; empty while they are not known.
    -->
    <property name="Operator" type="s" access="read"/>
  </interface>
</node>
