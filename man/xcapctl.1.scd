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

*backup* [_file_]
	Save the server's document, with mode 0600, or print it.

*restore* _file_ [*--dry-run*] [*--password* _password_]
	Restore the services from a backup. "-" is standard input. The file is in
	UTF-8, or as its byte order mark or XML declaration says. A service that it
	lacks is left alone, a rule that it lacks is switched off, and both are named.

*xcap* get|put|delete [_selector_ [_file_]] [*--password* _password_]
	Read or write a raw node (RFC 4825). *put* reads _file_, or standard input.
	The empty selector is the whole document; *delete* needs it written out.

*mmi* _code_
	Carry out a dialler's code (TS 22.030), such as '\*#21#'.
	Android's 157 is acr, and its 156 icb-from: '\*156\*+15550100#' adds a caller to
	the list, and '#156\*+15550100#' removes one; $ stands between several. '#156#'
	switches the barring off, and '##156#' forgets the list too. 62 changes cfnl too,
	as does +CCFC with reason 3.

*change-password* [_old_ [_new_]]
	Change the barring password; also with *--old* and *--new*. What is left
	out is asked for, or read from standard input. Experimental: the request
	has never been tested against a real server.

*at* [*--pty* _link_ | *--device* _tty_] [*--pass* _tty_]
	Take the AT commands of TS 27.007 from standard input or on a port. *xcapctl
	at --help* lists them. The exit status does not depend on their results.
	With *--pass*, the modem on that port gets all other commands, and its replies
	and unsolicited lines come back. Each may take 180 seconds, or *--timeout*.
	The port may be the one on which xcapd reaches the card.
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
	never switches the barring on.

*--rule* _name_
	Create or replace rule/_name_: the forwarding or barring service, limited by
	the next four options. Many operators allow no new rules.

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
	Change only the rule for that kind of call.

*--erase*
	With *deactivate*: forget the target or the list too, or remove a rule/_id_.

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
tomorrow 07:30
+2h   +1h30m   +3d           from now; a day is 24 hours
```

An ambiguous time is refused: a date whose day and month could be
swapped, a day without a time, a time that comes twice when summer time ends,
and what may be a range, as 9:00-11:00. So is a time that the clocks skip, and
one that is counted from now while the server's clock differs by over five minutes.

What date(1) and common libraries print is taken too. A period of clock times or
weekdays that is under way means this one. Times are shown in your zone.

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

# EXIT STATUS

The names are those of *--json* and of the D-Bus errors.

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
