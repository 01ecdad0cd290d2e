xcapd.conf(5)

# NAME

xcapd.conf - the configuration of xcapd

# DESCRIPTION

An empty file will do where ModemManager or oFono has the modems: each card then
gets a line. This one adds an APN for one operator's cards:

```
[card 26201]
apn = hos
```

And this one names a card itself, so that no modem is looked for:

```
[line sim1]
sim = at:/dev/ttyUSB2
```

The sections are:

*[daemon]*
	The keys under DAEMON.

*[line* _name_*]*
	One subscription, with any other key. A name is letters, digits and
	underscores. With a card, *sim* is the only key needed.

*[card* _prefix_*]*
	Keys for any line, found or configured, whose card's IMSI starts with these
	digits. They follow the card from slot to slot. A longer prefix overrides a
	shorter one, and a key of the line or its profile overrides both. *bearer* and
	the keys that choose or unlock the card are allowed only in a line.

A comment is a whole line that starts with # or ;, so a value may contain both.
One pair of quotes around a value is removed. An unknown key is an error, as is a
repeated one other than *header*, or a secret given both as a value and as a file.
*xcapd --check-config* checks the file. Where a key has a list of values below,
the first is the default.

The files in conf.d beside the file are read after it, in order of name, if they
end in .conf and are not hidden. A section may come only once in a file. Where a
later file repeats it, the two are merged: each key of the later one replaces
the earlier value, as *pin* does *pin-file*, and the other keys stay.

*systemctl reload xcapd*, or *rc-service xcapd reload*, applies a change.
Whoever can read a file can read its
secrets, so put those in a file that only the user xcapd can read.

# DAEMON

*modems* = auto|yes|no
	Whether each card that *xcap-modemd*(8) finds gets a line. auto is yes while
	there is no [line] section.

*state-dir* = _directory_
	Holds the state that is kept across restarts. The default is /var/lib/xcapd, and on the
	session bus $XDG_STATE_HOME/xcapd. With an empty value, nothing is kept.
	Where it is full or read-only, *xcapctl identities* and *xcapctl reset* fail
	if they cannot store or remove what they must. Other calls go on, and the log
	warns that a restart will lose what they have found out.

*group* = _name_
	Its members may do everything on the system bus. The default is xcap.

*log-identities* = no|yes
	Show identities and telephone numbers in the log.

# CARD

*sim* = none|at:_device_|pcsc|pcsc:_reader_|agent:_busname_|soft
	Where the card is. none: there is no card. at: in a modem, on an AT port that
	no other program uses. pcsc: in a reader, optionally chosen by part of its
	name. agent: behind a SimAgent on the bus. soft: simulated, for labs.

*sim* = qmi:_device_|mbim:_device_
	A modem's control port, through *xcap-modemd*(8), where there is no modem
	manager. For QMI, it may also be qrtr://_node_. No bearer is brought up.
	Beside uqmi or umbim, use at: instead. They open the port directly, so a proxy
	takes their replies, and may end the router's data session.

*sim* = aka-agent:_busname_
	An AkaAgent on the bus, for a card that cannot be sent APDUs. It allows
	GBA_ME only.

*slot* = _number_
	For qmi:, the slot from 1 to 5. The default is the active one.

*sim-app* = auto|isim|usim
	auto is the ISIM where there is a usable one.

*pin* = _digits_, *pin-file* = _file_
	A PIN that the card has refused is not sent again until *xcapctl reset*. It
	is never sent for the last attempt, unless the modem reports the attempts
	through none of +CSIM, +CPINR and +CGLA. The refusal is recorded in
	_line_.refused-pin under *state-dir*, and also ends when the card has all its
	attempts back. Where that file is damaged or cannot be written, the PIN is sent
	only while all attempts are left.

*imsi*, *k*, *op*, *opc*, *algorithm* = milenage|xor
	For sim = soft. Keys are 32 hex digits.

*mnc-length* = _digits_
	The length of the MNC, 2 or 3: for a soft card, and for one whose EF_AD lacks
	it or is out of date. It overrides the card's value.

# HOW THE CARD IS REACHED

On an AT port, *xcapd* tries these commands in turn, and remembers which work. A
set that reads files but refuses AUTHENTICATE moves to the end.

. +CCHO, +CGLA and +CCHC.
. +CSIM on a logical channel, inside AT+CSIM=1 where the modem wants that lock.
. +CRSM for files and +CSIM for the rest, on the modem's own channel. This reaches
  only the USIM. It is not used through ModemManager, which owns that channel.

Behind MBIM, *xcap-modemd*(8) tries these, starting with the one that last worked.
Where none works, the error gives each one's status.

. MBIM's logical channels, also by the whole AID, with P2 0C, or with the extended
  type of class.
. QMI inside MBIM, where the modem lists that service.
. Under ModemManager, a QMI port, and then Modem.Command.
. MBIM's own AKA, in either byte order. This reaches only the USIM, with GBA\_ME.
  The IMSI is the modem's, which may be cached, and no number is read.

A modem's refusal to open the ISIM does not show that there is none. Only the
card's own answer or list does, or an MBIM or QMI modem that says "not found" and
opens the USIM. Where an AT modem leaves that open, the USIM serves, and each
operation asks for the ISIM again; *sim-app = usim* saves those commands.

# SERVERS

*xcap-root* = _url_, *bsf* = _url_, *xui* = _uri_
	The XCAP server, the bootstrapping server, and the user's directory. By
	default they are derived from the card (TS 23.003). A configured *xui* wins
	over *xcapctl identities* and SetIdentities, and no other identity is tried.
	The card's own number is among the identities that are otherwise tried; a
	national one is taken to be in the IMSI's country.

*search* = yes|no
	Where a server is not at its standard address, try a short list of other
	ports, root paths and names that derive from the card, and remember the
	result in *state-dir* until *xcapctl reset*. *xcap-root* and *bsf* each switch
	the search off for that server. A server that has worked over HTTPS is not looked for over
	plain HTTP. The default is yes.

*auth* = auto|gba|digest|none
	auto follows the server's challenge; any other value allows only that method.

*gba* = auto|me|u
	GBA_ME or GBA_U. auto is GBA_U where both card and network support it.

*naf-host* = _host_
	A host that a GBA realm may name, besides the XCAP server's own.

*verify-bsf* = yes|no
	Whether the BSF must authenticate itself with rspauth.

*verify-xcap* = yes|no
	Whether a reply of the XCAP server with a wrong rspauth is refused. One
	without rspauth is always accepted.

*user-agent* = _text_
	Replaces xcapd/_version_ in User-Agent, to both servers. The GBA tokens
	still follow it.

*header* = _name_: _value_
	One more header for both servers, as in *header = X-IMEI: 490154203237518*.
	Repeat the key for each name. Headers from cards, profile, line, conf.d and
	*--set* are combined; for two of one name, the usual precedence applies. One
	without a value is not sent. Traces, errors and the log mask the value.
	Headers that the protocol needs, such as Authorization, Host, Content-Length and
	If-Match, are refused.

*digest-username*, *digest-password*, *digest-password-file*
	For HTTP Digest. The default user name is the card's IMPI.

*ca-file* = _file_
	The authorities to trust instead of the system's. Certificates are always
	verified.

*timeout* = _seconds_
	For a whole query or change, 1 to 120. The default, 20, is below D-Bus's usual 25.

# BEARER

A bearer is a mobile data connection. A line that *xcap-modemd*(8) has found looks
for the bearer that reaches the XCAP server. A configured line uses the system's
routes, unless the keys below say otherwise.

*apn* = _name_, *apn-user* = _name_, *apn-password* = _password_
	The APN for XCAP on a found line, so usually in a [card] section. No other
	APN is then tried.

*default-route* = no|yes
	Whether a found line may try the system's default route, such as Wi-Fi, after
	its mobile bearers. Whoever runs that network then sees the subscriber's
	identity and, without HTTPS, the barring password. It is never remembered.

*pause-data* = no|yes
	Whether a found line may pause Internet data during an operation, where the
	APN for XCAP cannot run beside it in any other way. That needs NetworkManager.
	Bearers that interrupt nothing are tried first, unless the APN has worked
	before. Each APN that is tried gets a pause of its own.

*after-403* = retry|stop
	stop leaves the server alone once a read has got 403 over every bearer, until
	*xcapctl reset*, new identities, another card or a restart. The profile ir92
	sets it.

*interface* = _name_, *dns* = _addresses_, *proxy* = _url_
	The network interface, name servers and HTTP proxy of a bearer that is
	always up. Lists are separated by commas. Without *dns*, names go to the
	system's resolver, which is not bound to the interface. *dns* needs a build with
	c-ares (XCAPD\_CARES). Before Linux 5.7, binding needs CAP\_NET\_RAW: add it to
	CapabilityBoundingSet= and AmbientCapabilities= in a systemd drop-in.

*resolve* = _host_:_port_:_address_,...
	Fixed addresses, as for curl's --resolve.

*bearer* = agent:_busname_
	A BearerAgent that brings the bearer up on demand.

# HOW A FOUND LINE USES BEARERS

Connecting counts against the operation's *timeout*. While roaming, a bearer is
opened only if mobile data is up, or *apn* is set.

If the network refuses an APN, a server answers 403, or a top-up page answers in
its place, the next bearer is tried. The failed one moves to the end of the list
for a minute, and twice as long after each further failure, up to an hour. It is
never left out. If nothing answers over a bearer, the next is tried after a quarter
of the timeout; if the time runs out, the next operation continues from there.

A bearer that has taken the only data port is released when the operation ends.
Any other, or one that was still connecting at the timeout, is released after 30
idle seconds.

If the bearer in use is taken down, the operation fails at once: as Unconfirmed
after a write, and as Unreachable before. That also happens on a modem with one
data port when data is switched on meanwhile. NetworkManager's first try then fails
too, and it connects at its second if the profile has autoconnect.

While oFono's data switch is off, operations fail and say so. *xcapd* does not
switch it on, since that could let ConnMan connect.

# WRITING

*profile* = _name_
	Defaults for the line's keys: ir92, 34.229-5, 34.229-1, or a file of keys by
	its absolute path.

*deactivate* = rule|service
	How a service is switched off. rule adds rule-deactivated to its rules; service
	also sets active="false" on its element once no rule is enabled.

*create-rules* = yes|no
	Whether a rule that the server lacks may be created.

*except-style* = auto|many|pair
	How icb-except is written: as the server has it (auto), as one rule (many), or
	as two (pair).

*cfnl-follows-cfnrc* = no|yes
	Whether a change of cfnrc changes cfnl too. Dialled codes, +CCFC and oFono
	have no name for cfnl, and always change both.

*write* = auto|attribute|conditions|rule|service|document
	How much of the document one PUT replaces. auto finds what the server accepts.

*target-style* = auto|tel|sip
	How a bare number is written. auto follows the server's own targets.

*voicemail* = _number_|_uri_
	What the target voicemail stands for, as in *xcapctl activate cfb voicemail*.
	By default it is the card's number (EF_MBDN), or the one that its agent reports.
	That is the number for listening to messages: set this key where the operator
	wants calls forwarded to another. No real card's number has been read yet.

*verify* = yes|no
	Whether a change is read back. Without that, success only means that the
	server accepted the write.

# SEE ALSO

*xcapd*(8), *xcapctl*(1), *xcap-modemd*(8)
