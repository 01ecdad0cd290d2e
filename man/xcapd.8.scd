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
are ready. Each line is the object /org/xcapd/Xcap1/line/_name_. It touches
neither card nor network until it is asked. Calls on one line run in order, and
lines run side by side.

# OPTIONS

*-c*, *--config* _file_
	Read _file_ instead of /etc/xcapd/xcapd.conf.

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

# SIGNALS

SIGTERM, SIGINT and SIGHUP end it. A change that has begun to write runs to its
end first. The configuration is read only at the start.

# EXIT STATUS

0 after a signal, 2 for a bad configuration or command line, 1 otherwise.

# FILES

These are the paths of a build for the prefix /usr.

/etc/xcapd/xcapd.conf
	The configuration.

/usr/share/xcapd/profiles
	The profiles.

/var/lib/xcapd
	For each line, the mark of a refused PIN and the identities from
	SetIdentities. No key or PIN is stored.

/usr/share/dbus-1/interfaces/org.xcapd.Xcap1.\*.xml
	The documented D-Bus interfaces.

# EXAMPLES

```
xcapd --session --set sim=pcsc
xcapd --session --set sim=at:/dev/ttyUSB2
```

# SEE ALSO

*xcapd.conf*(5), *xcapctl*(1), *xcapsim*(1)
