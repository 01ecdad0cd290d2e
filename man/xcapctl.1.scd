xcapctl(1)

# NAME

xcapctl - show and switch call forwarding, barring, waiting and caller ID

# SYNOPSIS

*xcapctl* [_option_...] [_command_]

# DESCRIPTION

*xcapctl* asks *xcapd*(8) over D-Bus to read or change the supplementary
services that an operator keeps for a line. Success means that the network now
does what was asked, and that nothing else has changed.

```
xcapctl status
xcapctl activate cfu +15555550100
xcapctl deactivate cfu
```

A _line_ is one SIM. With no command, *xcapctl* shows the status.

# OPTIONS

These work before and after the command.

*--line* _name_
	The line to use. It may be left out where there is only one, not counting
	slots with no card. Where no modem has been found, a command fails with
	SimError, and says what was looked for.

*--json*
	Print the result as one JSON object. A failure is
	{"error": {"name": ..., "message": ...}}, also on standard output. Where the
	phone's owner can cure it, it has a "reason" too: pause-data, own-number,
	no-voicemail, rule-refused, password-needed, password-wrong, password-locked,
	wrong-clock, past-end or outdated.

*--timeout* _seconds_
	For the whole command, 1 to 120. The default is the line's *timeout*.

*--pause-data*
	For this command, as the key *pause-data* of *xcapd.conf*(5).

*--trace*
	Show the HTTP messages and the APDUs on standard error as they happen, with
	times. Keys, PINs and passwords are masked; numbers are not, so pass on a
	*report* instead.

*--session*
	Use the session bus.

*-h*, *--help*
	Show the commands, or the options and examples of one.

*--version*
	Show the version.

# COMMANDS

*status* [_service_] [*--media* audio|video]
	The default. The state is the effect on a call: active, inactive or
	not-provisioned; for a group also mixed. A rule for video shows as
	cfu/video, and a rule that belongs to no service as rule/_id_. Such a rule
	may take calls although the services are inactive, and is then named below
	them. *status*, *activate* and *deactivate* take rule/_id_ as a service.
	Ids are matched exactly. Where one repeats, the later rules are rule/_id_#2 and
	so on, and a rule without an id is rule/. A service's own rule can be addressed
	by its id too, unless it is one of the two rules of an icb-except pair.

*activate* _service_ [_target_ | _identity_...]
	Switch a service on. Forwarding takes a target; icb-from and icb-except take
	identities, which replace the list. Each is a telephone number or a URI.
	The target voicemail is the line's mailbox.
	A target, list or option that is left out keeps its present value.

*deactivate* _service_ [_identity_...]
	Switch a service or a group off. The network keeps its target or list;
	identities change the list as with *activate*. For
	a group, every other rule that forwards or bars its calls is switched off too.

*apply* _file_ [*--check* | *--dry-run*] [*--password* _password_]
	Take the services and rules that the file names to its statuses, all or none.
	It is what *--json status* prints, a part of that, or one status with its
	"service"; in UTF-8, or in UTF-16 with a byte order mark. "-" is standard
	input. What it leaves out stays, but an active service without "end" has
	none. Groups, entries that are not-provisioned, and keys that no option sets
	are passed over. An entry may have "if-version". *--check* writes nothing,
	and exits with 10 if anything differs.

	To change a number, edit "target", not "number". An active rule/_id_ that the
	line lacks is made from the service that it "narrows"; an inactive one is not
	made. An unknown service or key, a repeated key or a wrong type is an error, and
	nothing is written. A service that disagrees with its timed rule is Rejected:
	edit both, or leave one out.

*explain* incoming|outgoing [_option_...]
	Say whether a call would be delivered, forwarded or barred, and by which
	rule; or unknown. The call is described by *--from* _caller_, *--to*
	_callee_, *--anonymous*, *--roaming*, *--video*, *--international*,
	*--to-home-country*, *--emergency*, *--at* _time_ and *--when*
	busy|no-answer|not-reachable|not-registered.

*doctor*
	Check card, names, bearer, DNS, connection, bootstrap and document, and stop
	at the first failure with its exit status. It writes nothing. After a search
	for the servers, it shows what was tried, and the [card] section that makes
	the search unnecessary. It also shows where calls go now, and the last change
	that has failed.

*report* _file_
	Save the versions, the configuration, the steps of *doctor* and the card's last
	operations, with identities, numbers, names and free text replaced. It succeeds
	also where the line does not work. With -, it prints the report.

*monitor*
	Print each change in the state of a line or a service, until stopped. It
	shows what xcapd sees while serving other clients, and does not poll. It
	also shows each line that is added or removed; with *--json*, as
	{"line": ..., "event": "added"}. A swap of the card makes the services
	unknown. An event "changed" names the services that have a new state,
	target, timer or list; with *--json*, as {"line": ..., "changed": [...]}.

	It starts with what xcapd already knows. With *--json*, each event has "time",
	in Unix seconds. A state has "line", "service", "state" and, except the first
	time, "previous". A property of a line has "line", "property", "value" and
	"previous". The key "daemon" says that xcapd has "stopped" or "started".

*backup* [_file_]
	Save the server's document, with mode 0600, or print it.

*restore* _file_ [*--dry-run*] [*--password* _password_]
	Restore the services from a backup. "-" is standard input. The file is in
	UTF-8, or as its byte order mark or XML declaration says. A service that it
	lacks is left alone, a rule that it lacks is switched off, and both are named.

*xcap* get|put|delete [_selector_ [_file_]] [*--password* _password_]
	Read or write a raw node (RFC 4825). *put* reads _file_, or standard input.
	The empty selector is the whole document; *delete* needs it written out. The
	prefixes ss, cp and ocp are predefined.

*mmi* _code_
	Carry out a dialler's code (TS 22.030), such as '\*#21#'.
	Android's 157 is acr, and its 156 icb-from: '\*156\*+15550100#' adds a caller to
	the list, and '#156\*+15550100#' removes one; $ stands between several. '#156#'
	switches the barring off, and '##156#' forgets the list too. 62 changes cfnl too,
	as does +CCFC with reason 3, since they have no name for it (IR.92 2.3.8).

*change-password* [_old_ [_new_]]
	Change the barring password; also with *--old* and *--new*. What is left
	out is asked for, or read from standard input. Experimental: the request
	has never been tested against a real server.

*at* [*--pty* _link_ | *--device* _tty_] [*--pass* _tty_]
	Take the AT commands of TS 27.007 from standard input or on a port. *xcapctl
	at --help* lists them. The exit status does not depend on their results.
	With *--pass*, the modem on that port gets all other commands, as SHARING AN AT
	PORT describes.
	Without *--line*, it stays with its line while that has a card, and then
	chooses again.

*lines*
	List the lines, each with its state after its last use, its operator's MCC
	and MNC, its slot and its modem. With no line, *--json* prints {}.

*services*
	List the services and groups. It needs no daemon.

*identities* [_number_|_uri_... | *--clear*]
	Alone, list the identities in the order in which they are tried, and mark the
	one in use. Otherwise, tell the line its own number, as in *xcapctl identities "+1 555 555 0100"*,
	where the operator files the settings under it and the card does not hold
	it. A number starts with + or 00 and the country code, and stands for its
	sip: and tel: forms. The list replaces the last one, is kept for the card
	that is in, and is tried before the card's own identities. A configured
	*xui* wins over it. *--json* prints the list as _identities_. Where
	*state-dir* does not take the list, it fails, and the former one stays in use.

*reset*
	Make the line forget its keys, its connection, what it has learnt about the
	card and the server, and a refused PIN. Correct the PIN first. It fails where
	something stored cannot be removed.

# OPTIONS OF A CHANGE

*--target* _target_, *--identities* _identity_
	The same as the operands. Repeat the second for each identity.

*--timer* _seconds_
	How long cfnr lets it ring, 5 to 180.

*--add*, *--remove*
	With icb-from or icb-except: the identities join the list, or leave it. The
	other entries stay, also those that another device adds meanwhile. *--remove*
	never switches the barring on. A number in another notation is the same entry.
	Removing the last entry of icb-from switches it off; its rule stays, empty,
	unless the server is known to take new rules. Removing the last one of an active
	icb-except is refused, since every caller would then be barred.

*--rule* _name_
	Create or replace rule/_name_: the forwarding or barring service, limited by
	the next four options. Many operators allow no new rules. The name may be the
	id of the service's own rule, which is then replaced. Without a target, the rule
	keeps its own, or else takes the service's.

*--caller* _identity_
	Only for this caller; with outgoing barring, this callee. Repeatable.

*--anonymous*
	Only for callers who hide their number.

*--start* _time_, *--end* _time_
	Only in this period; by default from now, and for ever. Without *--rule*, it is
	the service's own period, in the rule _service_-until, and outside it the service
	does what it did before. Lists and groups take none. The network starts and
	ends the rule. For a schedule that repeats, run the command from a *systemd.timer*(5).

*--if-version* _version_
	Fail as Conflict, writing nothing, unless the service still has this
	"version" of *--json status*.

*--media* audio|video
	Change only the rule for that kind of call. Without it, *activate* edits the
	voice rule and gives a new target to the enabled video rules too, and
	*deactivate* switches all of them off. A rule that names no media takes both
	kinds of call, so switching off video alone under it is Rejected.

*--erase*
	With *deactivate*: forget the target or the list too, and remove the rule
	_service_-until; or remove a rule/_id_.

*--per-call*
	With *deactivate* oir or tir: show the number by default, but keep hiding it
	for one call possible.

*--password* _password_
	The barring password. "-" reads standard input, which other users cannot
	see. One command uses at most one attempt.

*--dry-run*
	Write nothing, and show what would be sent.

*--notify-caller*, *--reveal-identity-to-caller*,
*--reveal-served-user-identity-to-caller*, *--notify-served-user*,
*--notify-served-user-on-outbound-call*, *--reveal-identity-to-target*
	The flags of a forwarding rule (TS 24.604). Each has a *--no-* form.

# TIMES

```
2027-01-15 07:30             in your time zone
2027-01-15T07:30:00+01:00    RFC 3339
07:30   Monday 07:30         the next such time; for --end, after the start
15 Jan 2027 7:30 am          in your time zone
today 18:00   tomorrow 07:30
+2h  +1h30m  +3d  +1w  now   from now; a day is 24 hours
```

An ambiguous time is refused: a date whose day and month could be
swapped, a day without a time, a time that comes twice when summer time ends,
the abbreviation of another zone, and what may be a range, as 9:00-11:00 (write
that offset as 9:00 UTC-11:00). So is a time that the clocks skip, an end that is
in the past or before the start, and a time that is counted from now while the
server's clock differs by over five minutes. A time with a date does not depend
on the device's clock.

What date(1) and common libraries print is taken too, such as
2027-01-15T07:30+01[Europe/Berlin] or Fri, 15 Jan 2027 07:30:00 +0100. A period of clock times or
weekdays that is under way means this one. Times are shown in your zone, and
with *--json* in RFC 3339. D-Bus and the library take only a date and time with
its offset.

# SERVICES

```
oip  tip                     show the caller; show who answered
oir  tir                     hide my number when I call; when I answer
cw                           call waiting
cfu  cfb  cfnr               forward always; busy; no reply
cfnrc  cfnl                  not reachable; not logged in
icb  icb-roaming  acr        bar incoming: all; roaming; anonymous
icb-from  icb-except         listed callers; all but those
ocb  ocb-intl                bar outgoing: all; international
ocb-intl-exhc                international except home
ocb-intl-roaming             international when roaming
```

The groups are all-forwarding, conditional-forwarding, all-barring,
incoming-barring and outgoing-barring. Barring groups cannot be activated.

# SHARING AN AT PORT

With *at --pass*, xcapd gets the commands in *xcapctl at --help*, and D with a
service's code. The modem gets all others, including calls, USSD, PIN codes and
locks such as "SC". There are three exceptions:

- Z, &F and the <n> of +CLIP, +COLP and +CCWA go to both. The modem may refuse them.
- E, V, Q and +CMEE go to neither. *xcapctl* applies them to all replies.
- D\*99#, +CGDATA, O, +CMUX, +IPR, +ICF and changes of S3 and S4 are refused,
  since the port would stop taking commands.

A line may mix both kinds, and runs until a command fails. Each forwarded command
follows ATE0Q0V1+CMEE=1;+CMEE? (2 for verbose errors). Unsolicited codes pass at
once. Input waits for the running command, except the text of +CMGS or +CMGW. No
command is logged, since it may hold a PIN.

A silent or unplugged modem gives +CME ERROR: 1, and is reopened on its return. No
result within 180 seconds, or *--timeout*, gives +CME ERROR: 100; the command may
still be carried out.

The port may be the one on which xcapd reaches the card, but prefer a second one.
On a shared port, unsolicited codes are lost while xcapd talks to the card, and
D-Bus calls fail during a long command.

# EXIT STATUS

The names are those of *--json* and of the D-Bus errors, which
org.xcapd.Xcap1.Line.xml in /usr/share/dbus-1/interfaces explains.

```
0  done
1  BadResponse, Busy, Failed
2  InvalidArgs, NotSupported
3  Unreachable, Timeout
4  Forbidden, NotProvisioned, Rejected, Password, Conflict
5  AuthFailed
6  SimError
7  Unconfirmed: a change went out, and its result is unknown
8  NoDaemon: xcapd cannot be reached
9  AccessDenied
10 apply --check has found a difference
```

After Unconfirmed, all or part of the change may have been made: check with *xcapctl
status*. It is also the error when xcapd dies or gives no answer during a change
(D-Bus's NoReply). After any other error, nothing has changed.

Interrupting *xcapctl* does not take back what has been sent. On SIGINT, SIGTERM
or SIGHUP during a change, it says that the change may stand, with *--json* also
as the error Unconfirmed, and is then ended by the signal.

# CARD ERRORS

A SimError starts with the port, the reader or the agent. These are its messages,
and what to do. The keys are those of *xcapd.conf*(5).

the port cannot be opened; this is not a serial port
	Check the name; give the user *xcapd* access to the port.

the port is busy
	Stop the other program, or use a spare port.

the port went away; the reader went away
	Try again when it is back; xcapd needs no restart.

no answer to AT...; a line from the modem is over the limit
	It is not an AT port (GPS, diagnostics), its speed is wrong, or the modem is off.

no USIM could be reached; the modem answered AT... with ...
	Try another port, or firmware that passes APDUs on.

stayed busy until the deadline; an earlier command is still waiting
	Try again; stop the program that holds the card.

pcscd is not running; pcscd denies access
	Start it; allow the user *xcapd* in polkit.

there is no reader; no reader has ... in its name; several readers hold a card
	Plug one in; choose from the names in the message.

the reader is busy; another program keeps resetting the card
	Stop that program.

no modem was found
	Read what was looked for; install *xcap-modemd*, start the modem manager, or
	configure a line.

Open failed; Transmit failed
	Start the agent, or fix what it reports. For a card without an ISIM, it must report
	*NoApplication*.

the modem refuses to open the card's application
	Try again; if it lasts, do what the message ends with: set *sim-app = usim*, or
	name an AT port.

there is no card; no usable card; the card was removed; the card does not answer; the card answered ...
	Insert or reseat it.

all logical channels are taken
	Try again; if it lasts, reset the modem, or set *sim-app = usim*.

the card was changed
	Try again, if the change is meant for the new card.

the card has no USIM
	A 2G SIM cannot be used.

the card has no ISIM; EF\_IMPI; EF\_IMPU
	Set *sim-app = usim*.

EF\_AD does not say
	Set *mnc-length*.

it asks for a PIN; it refused the PIN
	Set the right *pin* or *pin-file*, restart xcapd, then run *xcapctl reset*.

a refusal could not be stored
	Make *state-dir* writable.

only one attempt is left; its PIN is blocked
	Enter the PIN or the PUK in a phone or a modem manager.

AuthFailed means that card and network do not accept each other: a wrong key or
operator, a BSF that fails to authenticate itself, or a realm of another host. The
message names the setting to check.

# ENVIRONMENT

*XCAP_BUS*
	session or system.

*TZ*
	The zone in which times are read and shown; by default, the system's. One
	that is not known is refused.

*NO_COLOR*
	If not empty, no colour is used on a terminal.

# EXAMPLES

```
xcapctl activate cfnr +15550100 --timer 20
xcapctl activate cfu +15550100 --end "Monday 08:00"
xcapctl deactivate all-forwarding
xcapctl --json status > wanted.json
xcapctl apply wanted.json --check
```

# SEE ALSO

*xcapd*(8), *xcapd.conf*(5), *xcapsim*(1)
