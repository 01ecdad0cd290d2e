xcap-modemd(8)

# NAME

xcap-modemd - give xcapd access to the modems' cards and data connections

# SYNOPSIS

*xcap-modemd* [--help | --version]

# DESCRIPTION

*xcap-modemd* finds the modems of ModemManager or oFono, whichever runs, and
gives *xcapd*(8) access to each active card and to a data connection (a bearer). It also reaches the
ports that *xcapd.conf*(5) names as *qmi:*_device_ or *mbim:*_device_.

The system bus starts it when xcapd asks for org.xcapd.Modem1. It has no
configuration, stays in the foreground, and answers only root
and the user xcapd. The interface between the two programs is private.

It runs as root because qmi-proxy and mbim-proxy admit nobody else, and because
a bearer needs an address. Of the network's packets it reads only the name
servers in a router advertisement, as the kernel passes them on.

# CARDS

Under ModemManager, it sends the card's commands through the modem's MBIM or QMI
port, through QMI inside MBIM, or through *Modem.Command* where that is allowed.
The last resort is MBIM's own AKA, for the USIM and GBA_ME only. Under oFono, it
uses *SimAuthentication*, which allows GBA_ME only. The modem manager unlocks
the PIN. Where the card cannot be reached, the error says what to do.

ModemManager allows *Modem.Command* when it runs with --debug, and then writes
the card's commands and keys to its own log. *xcap-modemd* logs none, and ignores
G_MESSAGES_DEBUG and G_DBUS_DEBUG.

With *Modem.Command*, xcapd chooses the AT commands, as it does on an AT port.
*xcap-modemd* passes on only those that open a logical channel, use or close
that channel, take or give back Telit's lock, read EF_DIR, ask whether the card
is ready, or number the errors. It closes what xcapd leaves open.

A modem has 10 seconds to answer a command. One that hangs fails its own calls
only. A logical channel is held only while xcapd talks to the card. One QMI
client, or one connection to mbim-proxy, is kept for each card that has been
used. What a hang or a crash has left open is released at the card's next
use. The exceptions are channels whose number comes too late: after 30 seconds
from AT+CCHO, which ModemManager does not pass on, and after 13 from QMI inside
MBIM.

None of this has been tested with a real modem.

# BEARERS

It never switches a modem on, and never drops or changes a connection that it
did not make, except for a pause that the owner has allowed. A connection of its own gets a routing table of its own, which
only sockets bound to that interface use. Addresses may be static or come from
SLAAC; DHCP and PPP are not supported. It asks for IPv4v6, and for one family
where that fails. *ip rule* shows its rules at priority 900.

The user's own data connection is usually used as it is. Where it has no default route,
as under ConnMan beside Wi-Fi, it gets such a table too. Where reverse-path
filtering is strict, it is made loose on that interface. Both last until xcapd
has been idle for 30 seconds, or the connection has ended.

ModemManager allows no second bearer on a port whose first is not multiplexed. On
an MBIM modem, it then opens the highest session itself, on an interface named
xcap_N_._session_. While data is off, it asks an MBIM modem for a multiplexed
bearer, which leaves the port free.

For a pause, it makes checkpoints in NetworkManager, switches the device's
autoconnect off, and disconnects the bearer. Afterwards it rolls back, which also
undoes edits made to that profile meanwhile. If it is killed and never restarted,
the checkpoints bring data back soon after the operation's timeout, but autoconnect
stays off until its next start or a replug.

Under oFono, it adds a context
named xcap-modemd, of the type wap, which ConnMan and the MMS daemons leave
alone. With the drivers binder and ril its type is mms, so MMS cannot connect
during the call; IPv4 then needs Sailfish's fork of oFono.
Where oFono adds no context, as on Sailfish OS, only a connection that is already
up can be used. IPv4 through oFono and those drivers
have been tested only against mocks.

When the network or another program ends the connection in use, it removes its
address and routes at once, and xcapd ends the call.

It takes its connections down when xcapd releases them or leaves the bus, and
on SIGTERM. An interface that another connection has by then stays up.
Whatever a killed instance leaves behind is removed at the next start.

# THE INTERNET APN

While mobile data is off, it tells xcapd the Internet APN and its login. Under
oFono, that is the first context of the type internet. Under ModemManager, it is
the first of these that names an APN:

. The newest bearer of another program that has ever been connected.
. An enabled profile of the type default.
. The initial EPS bearer, or else its settings.

It passes over an APN whose type, or whose profile's type, is only for another
service, and one whose first label is ims, sos, mms, xcap or hos.

When xcapd asks for that APN, it makes a bearer or context of its own, as for any
other. The main routing table and the system's name servers stay as they are, so
only a program that binds to the interface or its address can send over it.
The connection manager is not handed the bearer, except on a
modem that also has CDMA.

oFono connects nothing while its ConnectionManager is not *Powered*, or while
roaming without *RoamingAllowed*. *xcap-modemd* changes neither, and the error
names the switch.

# LOG

It logs to standard error. Where that is _/dev/null_, it logs to syslog, with the
facility daemon.

# FILES

_/run/xcap-modemd_
	A record of what to clean up after a crash.

# SEE ALSO

*xcapd*(8), *xcapd.conf*(5), *xcapctl*(1), *ModemManager*(8), *ofonod*(8)
