xcapd(8)

# NAME

xcapd - supplementary services over XCAP, on D-Bus

# SYNOPSIS

*xcapd* [*--config* _file_] [*--set* _key_=_value_]... [*--session*] [*--check-config*] [*--verbose*]

# DESCRIPTION

*xcapd* reads and changes call forwarding, barring, waiting and caller ID in an
operator's network over the Ut interface (TS 24.623). It authenticates with the
SIM card (GBA) or a password (HTTP Digest).

It stays in the foreground and owns the bus name org.xcapd.Xcap1 once its lines
are ready. A _line_ is one SIM slot or reader, and is the object
/org/xcapd/Xcap1/line/_name_. Method calls on one line run in order, and lines
run in parallel.

*xcapd* uses no network until it is asked. Where it has stored the states of some
card's services, it reads which card is in when a line starts, to show them
again in the property Services. That sends no PIN, and is given up after 5
seconds. The states follow the starts and ends of timed rules, with a timer that
runs only while one lies ahead, and does not wake the device.

# FOUND LINES

With no [line] section in its configuration, *xcapd* has the bus start
*xcap-modemd*(8), and gives a line to each active slot of the modems that
ModemManager or oFono has. The lines are named sim1, sim2 and so on, skipping
names that are configured. While *xcapd* runs, a modem and slot keep their name
across a replug.

A line comes and goes with its modem, and *xcap-modemd* is started again if it
ends. After a swap of the card, the line forgets the old subscriber at once, and
the calls that were waiting fail with SimError.

A data connection that *xcapd* has brought up is released after 30 idle seconds, at
*xcapctl reset*, and when the line or *xcapd* ends.

At its start, *xcapd* waits up to 8 seconds for the first list of modems, so
that the call which has started it finds its line. On the system bus, it
trusts only an *xcap-modemd* that runs as root.

# OPTIONS

*-c*, *--config* _file_
	Read _file_, and conf.d beside it, instead of /etc/xcapd/xcapd.conf.

*--set* _key_=_value_
	Set a key of the line "default", or of [daemon]. Without *--config*, no file
	is read. Other users can see a command line, so give secrets in files.

*--session*
	Use the session bus, as XCAP_BUS=session does.

*--check-config*
	Check the configuration, and exit.

*-v*, *--verbose*
	Log what goes to the card and to the network. Keys, PINs and passwords are
	never logged.

*-h*, *--help*, *--version*
	Show the options, or the version.

# ACCESS

On the system bus, root and the members of the configured *group* may do
everything. Others need the polkit action org.xcapd.xcap1.query,
org.xcapd.xcap1.modify or org.xcapd.xcap1.admin. Anyone may read the properties,
which hold no numbers. The session bus has no checks.

# LOG

It logs to standard error, which under systemd is the journal. Where that is
_/dev/null_, as under OpenRC, it logs to syslog, with the facility daemon.

# SIGNALS

SIGTERM and SIGINT end it. A change that has begun to write runs to its end
first.

SIGHUP, which *systemctl reload xcapd* and *rc-service xcapd reload* send, reads
the whole configuration again, with the profiles and files that it names. A bad configuration is logged,
and changes nothing. An unchanged line keeps its keys and its calls. A changed
line is restarted: a change that has begun to write runs to its end, and its
other calls fail. A changed [card] section restarts the found lines of that
operator, and every configured line.

# EXIT STATUS

0 after a signal, 2 for a bad configuration or command line, 1 otherwise.

# FILES

These are the paths of a build for the prefix /usr.

/etc/xcapd/xcapd.conf, /etc/xcapd/conf.d/\*.conf
	The configuration.

/usr/share/xcapd/profiles
	The profiles.

/var/lib/xcapd
	For each line, the record of a refused PIN and the identities from
	SetIdentities. For each card, what was found out about its server, which
	*xcapctl reset* forgets; and in a file \*.services, the states of its
	services and when they change, which hold no numbers and outlast a reset. No
	key or PIN is stored.

/usr/share/dbus-1/interfaces/org.xcapd.Xcap1.\*.xml
	The documented D-Bus interfaces.

# EXAMPLES

```
xcapd --session --set sim=pcsc
xcapd --session --set sim=at:/dev/ttyUSB2
```

# SEE ALSO

*xcapd.conf*(5), *xcapctl*(1), *xcap-modemd*(8), *xcapsim*(1)
