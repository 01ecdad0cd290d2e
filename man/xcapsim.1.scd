xcapsim(1)

# NAME

xcapsim - play the network and the card for a client of the Ut interface

# SYNOPSIS

*xcapsim serve* [_option_...]

*xcapsim run* _case_... [_option_...]

*xcapsim card* *--pty*|*--mbim*|*--qmi* _link_ [_option_...]

*xcapsim card* *--usb*|*--qrtr* [_option_...]

*xcapsim card* *--at-listen*|*--vpcd* _host_:_port_ [_option_...]

*xcapsim list* cases|quirks|faults [_option_...]

*xcapsim read-report* _file_

# DESCRIPTION

*serve* simulates an XCAP server and a BSF. *run* does the same while it takes any
UE through conformance cases of TS 34.229-5 and TS 34.229-1; a pass is not
certification. *card* simulates a USIM and an ISIM, in an AT, MBIM or QMI modem or
in vsmartcard's virtual reader. *read-report* prints a file of *xcapctl report* as
JSON.

A _quirk_ is legal or common behaviour that a client must cope with, and a _fault_
is something going wrong. *list* describes them all.

# COMMON OPTIONS

*--subscriber* _file_
	Identities and keys: see SUBSCRIBERS. The default is a test subscriber of
	PLMN 001-01. *list* takes the option and ignores it.

*--json*
	Print one JSON object for each event, or for each row of a list. It may also
	stand before the command.

*--help*, *--version*
	Print the options of a command; or, without a command, the version.

*--quirk* _name_[=_value_], *--fault* _name_[=_value_]
	A quirk or a fault from *xcapsim list*. *run* takes those of *serve*. For
	GBA_U with SHA-256, give both the card and the servers *gba-u=sha-256*.

*--control*
	For *serve* and *card*: obey commands on standard input, one a line, answer
	each with a line of JSON, and exit at the end of input. Both take state,
	quirk _name_[=_value_], fault _name_[=_value_] and clear. *serve* also takes
	get and load _file_; *card* takes reset, remove, insert [_file_], switch _file_,
	release, drop [_apn_] and, in a modem, unplug and plug.

*--document* _file_
	The document at the start. The default of *serve* has all services, off. In
	*run* it replaces each case's own, and has at most 1 MiB.

*--state-dir* _directory_
	For *serve*: keep documents and sequence numbers there. See STATE.

# OPTIONS OF SERVE AND RUN

*--listen* _host_:_port_, *--bsf-listen* _host_:_port_
	The addresses of the XCAP server and the BSF, which are printed. Port 0
	picks a free one. By default the server has a free port on loopback, and the
	BSF a free port at the server's address.

	Given the same address and port, other than 0, the two share it. A Host
	that starts with bsf. is then the BSF's, and one with xcap. the XCAP
	server's. Under any other, the BSF has the path / alone.

*--root* _path_, *--xui* _uri_
	The path of the XCAP root, and the user's directory. By default each public
	identity names the directory. A path outside the root gets a web server's 404
	and no challenge, unless the quirk *challenge-everywhere* is on.

*--auth* gba|digest|none, *--digest-password* _text_
	The default is gba. The Digest user name is the IMPI.

*--tls-cert* _file_, *--tls-key* _file_, *--tls* xcap|bsf|both
	Speak HTTPS, with a chain and a key in PEM. By default both servers do.

# OPTIONS OF RUN

A _case_ is one from *xcapsim list cases*, or 34.229-5, 34.229-1 or all.
8.39 needs *--auth gba*, and 8.39a, which always uses Digest, a Digest password. A
group leaves out what it cannot run, and says so. Both are judged as 8.1.

Every request and stored write is checked, and the document after each step.
Breaking a requirement is a failure. What is harmful but not forbidden, or could not be checked
against the specification, is a warning, and the case still passes. Each finding names its
basis. A quirk that changes a case's starting rules makes it inconclusive, and so
does a fault that the UE does not get past.

*--strict*
	A warning fails its case.

*--note* _key_=_value_
	Add a line to the reports. Repeatable. They always have the keys device,
	firmware and tester. A key has at most 40 bytes, and a value 1000.

*--trigger* _program_
	Makes the UE act; without it, you are prompted. It is called with
	activate|deactivate _service_ [_target_] [--timer _seconds_], which
	*xcapctl*(1) fits, and with XCAPSIM_ROOT, XCAPSIM_BSF, XCAPSIM_XUI,
	XCAPSIM_IMPI and XCAPSIM_CASE set.

*--before* _program_
	Runs before each starting document is loaded.

*--target* _uri_
	The forwarding target, and the caller whom barring excepts. The default is
	tel:+15555550100.

*--settle* _seconds_
	A step ends once the document is right and no request has come for this long,
	or else at the timeout. The default is 2, or 10 without a trigger. With 0, it
	ends when the trigger returns, or at Enter.

*--timeout* _seconds_
	How long to wait for the trigger, and then for the UE. The default is 60.

*--report* _file_
	Also write one HTML page that needs no other file: the set-up, the verdicts,
	and for each step a sequence diagram, the document's change and every message.
	Keys, passwords and digests are masked. It is written when the run ends, also
	after Ctrl-C.

*--junit* _file_
	Also write the same as JUnit XML: the set-up and the findings as properties,
	and the messages and documents as each case's output. An inconclusive case is
	an error there. The suite's properties are note._key_, date, version, edition,
	user-agent, imsi, impi, xui, authentication, tls, strict, quirks, faults,
	document, xcap-root, bsf, target, trigger, left-out and not-run; *--json* has
	all but the last in the summary's setup. A case's are verdict, caveat, and a
	failure, warning or inconclusive for each finding.

# WHAT RUN JUDGES

*User-Agent*
	It fails without 3gpp-gba-tmpi to the BSF or, under GBA, without 3gpp-gba to
	XCAP. 3gpp-gba-uicc alone is a warning.

*Host*
	A wrong one fails at the BSF. An unknown one at XCAP is a warning, since it may
	be configured. The right host, and the BSF's realm, is the name from TS 23.003
	or the printed address (any, on 0.0.0.0 or ::).

*The first BSF request*
	It fails unless it is GET / with the right IMPI and realm, and an empty nonce and
	response. The IMPI's domain as realm is a warning, and so is the IMSI's identity
	despite another *impi*.

*TMPI*
	After a bootstrapping, one that is wrong or was not offered fails. Leaving unused
	one that was obtained in this case is a warning.

*Digest*
	Failures are a wrong response or uri, parameters that are not as offered, and an
	nc that repeats or is not 1 at the BSF. Warnings are an nc that skips, a quoted
	qop, nc or algorithm, and Basic credentials.

*Another server's GBA realm*
	Answering it fails inside TLS, and is a warning without.

*X-3GPP-Intended-Identity*
	If sent, it fails when it is someone else's or in another domain. Missing quotes
	and angle brackets are warnings.

*Path*
	Failures are a path outside the root, someone else's directory, writing another
	document, and a bad selector. Warnings are a directory other than the default,
	and reading another document.

*Method and body*
	A wrong Content-Type fails. A malformed body is a warning, and so is a method
	other than GET, PUT and DELETE.

*The service's rule*
	It fails if it is not as the case shows, or has a condition that voice calls may
	miss. A respelt target is a warning, and in 8.x so is audio media.

*The rest of the document*
	Anything else in force, or anything that undoes the service, is a warning.

*Each stored write*
	It is a warning if it puts something unasked in force, deletes the document, or
	loses another setting.

*--quirk tmpi --quirk forget-btid=1* tests the TMPI, which only a second
bootstrapping uses. *--quirk gba-u* needs a card with GBA_U and the same hash;
others report a wrong MAC. Counts restart with each starting document. A case is
also inconclusive if a quirk lets no UE pass, or if the service starts on.

The reports and *--json* name the subscriber. They mask keys, passwords and what
would betray them: Digest's response and rspauth, and under the XOR algorithm nonce
and auts. A POST's body, which holds barring passwords, is left out. To check a
digest, capture packets.

# OPTIONS OF CARD

Exactly one of the first seven is given.

*--pty* _link_
	Put the card in an AT modem, and make a symbolic link to its port.

*--at-listen* _host_:_port_|_path_
	Put it in the same modem, on a socket that serves one host at a time. A _path_
	has a slash. ModemManager's generic plugin can drive it, and so can oFono's
	phonesim plugin, which needs the quirk *auto-response* to authenticate, and
	in oFono 2.16 also *no-status-word*.

*--mbim* _link_
	Put it in an MBIM modem with Basic Connect and UICC Low Level Access, which
	ModemManager can drive. The modem sets the class byte and fetches 61xx.
	The quirks *qmi-in-mbim* and *mbim-aka* add those services.

*--qmi* _link_
	Put it in a QMI modem that has only the UIM service: logical channels, APDUs,
	file reads, card status, slot status and the profiles' settings. It can allocate 16 clients. It returns 61xx
	unless the request or the quirk *auto-response* says otherwise.

*--usb*, *--qrtr*
	Put it in the MBIM modem as a USB device, or in the QMI modem on the QRTR bus.
	See UNDER THE REAL KERNEL.

*--vpcd* _host_:_port_
	Put it in vsmartcard's virtual reader at this address.

*--usim-only*
	Have no ISIM.

*--apn* _name_[,_key_=_value_]...
	The network accepts this APN, besides internet, which may also be named to
	change it. Repeatable. The keys are *user* and *password*; *dns*, an address or
	none (198.51.100.53 and 2001:db8:1::53); and *ip*: ipv4 (the default), ipv6,
	ipv4v6, or dhcp for a modem that reports no address.

*--profile* _apn_[,_key_=_value_]...
	The modem is provisioned with this APN, in place of internet. Repeatable. The
	keys are *user*, *password* and *type*: internet, ims, mms or xcap.

# SUBSCRIBERS

```
[alice]
imsi = 001010000000001
k = 465b5ce8b199b49faa5f0a2ee238a6bc
opc = cd63cb71954a9f4e48a5994e37a02baf
impu = sip:+15555550101@ims.example.org, tel:+15555550101

[bob]
imsi = 001010000000002
```

The keys are *imsi*, *mnc-length*, *algorithm*, *k*, and *op* or *opc*, as for a
soft card in *xcapd.conf*(5); the ISIM's *impi* and *impu*, which alone may be
repeated; and *digest-password*, which wins over the option. Identities that
are left out follow the IMSI, and keys are the test subscriber's. A comment takes
a whole line, after # or ;. Quotes round a value are dropped.

A single subscriber needs no section. Only *serve* takes several: up to 10,000,
in 4 MiB, and no two may share an identity. Each has a document, and gets 403 for
another's. That holds only as far as their keys or passwords differ, and not under
*--auth none*. Quirks and faults act on all of them; the commands get, load and
state concern the first.

# STATE

With *--state-dir*, each subscriber has a file _imsi_.json, with the sequence
number of the last challenge, and the document once it has changed. It is on the
disk before the reply goes out, so kill -9 loses nothing that a UE was told. A
request that cannot be kept gets 500. One *serve* at a time may use a directory.

A kept document wins over *--document*, and over quirks that reshape it. To start
a subscriber afresh, remove the file while *serve* is stopped. ETags, GBA keys and
a changed barring password are not kept: after a restart, the UE bootstraps again.

# THE LOG

```
DNS        bsf.mnc001.mcc001.pub.3gppnetwork.org A 192.0.2.1
2027-01-15T07:30:00.123Z 192.0.2.2:41234 bsf  401 GET /
```

*serve* and *run* first print their addresses, and a DNS record for each name that
a UE derives from the subscribers' USIMs and ISIMs (TS 23.003). *serve* then prints
a line for each request: time in UTC, peer, server, status, method, target, and the
reason for a refusal. With *--json*, the event ready has subscribers and dns (name,
type, address, port), and the event request has time and peer. The address is null
for a server that listens on all of them.

# THE MODEMS

```
xcapsim card --mbim ./wdm --apn ut,ip=ipv6 --profile ut,type=xcap --control
```

The APN internet gives 10.64.0.2/24 with the gateway 10.64.0.1, and any other
10.65.0.2/24 with 10.65.0.1. IPv6 gives a link-local address, and leaves the
prefix to a router advertisement. Only *--usb* carries packets. An unknown
APN is refused with cause 27, a wrong password with 29, and the wrong IP version
with 50 or 51. The command drop ends connections from the network's side, and
release ends the fault *hold-connect*. The MBIM modem has eight sessions, or one
with the quirk *one-session*. The reply to state lists those that are connected as
sessions (session, apn), and counts the card's open-channels.

With *--json*, these events show what a host holds:

- connect (apn, session), disconnect (apn, session, by), connect-refused (apn,
  cause) and connect-held (apn)
- channel-opened (channel, aid) and channel-closed (channel, by), for MBIM and QMI
- client-allocated and client-released (client), for QMI

The events mbim and qmi name a command, such as OPEN-CHANNEL, APDU or
CLOSE-CHANNEL. The faults *silent*, *late* and *vanish* take those names too.

The modems follow the specifications, libmbim and libqmi. They have not been
compared with real ones.

# UNDER THE REAL KERNEL

These two modems appear to every program on the machine, so use a virtual one.

```
modprobe vhci-hcd
xcapsim card --usb --apn xcap,ip=ipv4v6 &
# Once it says that the modem is attached:
ip netns add internet
ip link set apn-internet netns internet up
ip -n internet address add 10.64.0.1/24 dev apn-internet
nmcli connection add type gsm apn internet
```

*--usb* needs root. It attaches the device 1209:0001 to vhci_hcd, where the driver
cdc_mbim takes it. Session 0 is the network interface, and session _n_ is VLAN _n_
on it. Each APN ends in a TUN device apn-_name_, so its name has at most 11
characters. The devices stay while the modem is unplugged. Packets flow while a
command is slow or held.

The gateway answers a router solicitation with 2001:db8:64::/64 for internet, and
2001:db8:65::/64 for any other APN. It passes only packets from and to a session's
own addresses, so DHCP does not work. A packet from another address, or on a session
that is not connected, gives the event stray-packet (session, apn or null, source,
destination), unless its source is link-local or unspecified.

```
modprobe qrtr
xcapsim card --qrtr &
qmicli -d qrtr://1 --uim-get-card-status
```

*--qrtr* publishes the UIM service on the local node. Each socket is a client, from
its first request until it is closed. The fault *no-uicc-service* acts at the start
and at plug. *forget-clients* does nothing here, nor does *trickle* in either modem.

# A SLOW CARD

```
xcapsim card --pty ./modem --quirk delay=40 --quirk aka-delay=250 --control
```

This modem takes 40 ms for each command, and 250 ms more when the card runs AKA.
Each command on an AT line counts, and so does each MBIM or QMI message, however
many APDUs it needs. The reply to state has their number as commands. A card in
the virtual reader has no delays.

The command switch _file_ makes it a multi-IMSI card. It takes the IMSI, keys and
identities of that subscriber, and keeps its ICCID. It is not reset, and its
channels stay open.

These quirks catch a client that takes short cuts:

*cached-imsi*
	After switch, +CIMI and MBIM's subscriber status give the former IMSI until
	the card is reset. Reading a file always reaches the card.

*no-sfi*, *other-sfi*
	A read by short file identifier gets 6A82; or the identifiers are the low five
	bits of the files' ids, so that 03 in the ISIM is EF_DOMAIN and not EF_AD.

*no-cimi*, *one-command*
	The modem lacks +CIMI; or it refuses a line such as AT+CIMI;+CPIN?.

# OPERATORS' QUIRKS

```
xcapsim serve --root /mtasxdms --quirk number-identity --quirk guess-403 \\
	--quirk user-agent=Own/2 --quirk 'header=X-IMEI: 490154203237518'
xcapsim card --pty ./modem --usim-only --quirk unflagged-msisdn
```

This server has the document only under tel:+15555550100, and answers 403 to any
other identity. The card holds that number without the international flag. Without
a quirk for its number, a card has a blank EF_MSISDN.

*user-agent* and *header* hold for the BSF too, and are checked before
authentication. A header without a colon may have any value. With *--json*, the
event request shows the host and user-agent that the client sent.

*web-server*[=_status_]
	Both ports answer every request with a web page. A status of 3xx redirects to
	/login, and 401 asks for Basic authentication.

*single-services*[=_status_]
	A GET, PUT or DELETE of the document, or of /~~/simservs, gets this status (404).
	Service elements and what is in them can be read and written. As always, an
	element comes without the namespace declarations of its ancestors, and
	namespace::\* gives them (RFC 4825 section 10), unless *no-namespace-fetch*
	is on. Every element has the document's ETag; with *no-etag*, none; and with
	*service-etags*, that of its service, which a change of another leaves alone.

*separate-numbers*
	A public identity with another international number than the subscriber's first
	has a document of its own, which *--state-dir* does not keep. The tel: and sip:
	forms of one number share a document.

*wrong-namespace*[=_part_,...]
	The parts rules, conditions and actions are in the namespace of simservs. The
	part contents puts what the last two hold into that of common policy. A write
	may use either namespace, and is stored in the server's.

*forget-connection*[=_count_]
	A fault. At the next request on a connection that has been used before, all
	open connections to both ports go silent. New ones work.

These are modelled on what handsets' software allows for, and have not been compared with an
operator's server.

# TIMES, CALLERS AND VOICEMAIL

```
xcapsim serve --quirk capabilities=identity,anonymous --fault drop-until
xcapsim card --pty ./modem --quirk voicemail=+15555550199
```

Any rule may have cp:validity and cp:identity. The server checks their form, and
stores them. These switches change that:

*no-validity*, *utc-validity*
	A new or changed cp:validity gets 409; or its times are stored as in
	2027-01-15T07:00:00.000Z.

*capabilities*[=_condition_,...]
	The document says that these conditions (validity) are not provisioned, for
	forwarding and barring. A write that adds or changes one gets 409.

*drop-validity*, *drop-until*, *drop-identity*
	Faults. The write gets 200, and a new or changed element of that name is lost.

*keep-foreign*
	A fault. A write that changes or removes a rule with a cp:validity gets 409.

The card's quirk *voicemail* adds EF_MBDN and EF_MBI. The number is in the second
record, after that of a fax mailbox.

# THE OPERATOR'S RULES

```
xcapsim serve --quirk fallback-rules --quirk read-only-rules --quirk needs-media
```

This server follows the rule cfb with cfb-vm, which no UE can change, and takes
only rules that name their media. Each 409 below is a constraint-failure.

*fallback-rules*
	After each rule for busy, no answer and not reachable stands a live one with
	the same conditions, the id _id_-vm and the target tel:+15555550199. It is
	renamed with its rule under *own-ids* and *swapped-ids*, and moves with it
	under *reorder-rules*.

*read-only-rules*[=_suffix_]
	A write of any form that changes or removes a rule whose id ends so (-vm)
	gets 409, or the status of *refuse-with*.

*audio-and-video*
	Every rule names both media. *media-variants* then adds no rules.

*needs-media*
	A rule that names no media is given audio. A new or changed rule without
	media gets 409.

*exclusive-barring*
	When a write switches on a rule with allow false, the server deactivates those
	of that service which barred before. The reply has the ETag of the result. An
	allow list stays: a rule with allow true, and one with ocp:other-identity.

*fixed-services*
	A write that adds or removes a child of simservs gets 409 (TS 24.623).

*drop-allow*
	A fault. The write gets 200, and a new or changed rule loses its allow.

# TARGETS

```
xcapsim serve --quirk own-context=ims.example.org --quirk respell-targets=national
```

This server stores tel:+447700900123 as
tel:07700900123;phone-context=ims.example.org. A _local number_ is one without +, in
a tel URI, or in a SIP URI with user=phone or a phone-context.

*international-targets*
	A new or changed target that is a local number gets 409.

*own-context*[=_domain_]
	The rule for not reachable, if it has no target, is deactivated and holds
	tel:123;phone-context=_domain_ (ims.operator.example). A new or changed local
	number with another phone-context, or with none, gets 409.

*voicemail-uris*
	A rule for busy, no answer, not reachable or not registered that has no target
	is deactivated and holds voicemail:box1.

*respell-targets*[=dashes|national]
	A tel URI is stored as a SIP URI and the reverse; or a global number gains a
	dash; or a global tel URI gets 0 in place of its country code, and the
	phone-context of *own-context* or else the home domain. The country code is 1,
	7 or the first two digits.

# CLOCKS, ETAGS AND LATE WRITES

```
xcapsim serve --quirk clock-behind=86400 --quirk hash-etag \\
	--fault error-before --fault error-status=504 --fault late-write=5000
```

This server lives in yesterday. It answers each write with 504, and stores it five
seconds later.

*clock-ahead*[=_seconds_], *clock-behind*[=_seconds_]
	Move both servers' Date and the end of each key's lifetime, by an hour or by up
	to 100 years. *bsf-clock-ahead* and *bsf-clock-behind* move the BSF further.
	The log keeps this machine's time.

*hash-etag*
	The ETag is a hash of the stored bytes, so it comes back when they do. The 412
	of *conflicts* and *precondition* then leaves it unchanged. *fixed-etag* wins.

*late-write*[=_milliseconds_]
	A fault. A write that *error-before*, *drop-before* or *stall-before* has kept
	from being stored is carried out this much later (4000, at most a day), if its
	If-Match then holds and the server accepts it. The commands clear and load do
	not cancel it. The work is done at the subscriber's next request, or the next
	get, load or state, so only then does it reach *--state-dir*.

# A LAGGING REPLICA

With the quirk *replica-lag* or *stale-reads*, a read shows an earlier document
with the ETag that it had, until the write is old enough or enough reads have
followed it. With both, a write waits for both. Writes and their If-Match are
judged against the primary, which is also what the command get shows. A document
from *--document* or the command load is in the replica at once.

# EXIT STATUS

Of *run*: 0 pass, 1 fail, 2 usage, 3 inconclusive. The other commands exit with 0,
or with 2 for usage. Any command exits with 1 where the system refuses it
something, such as a port.

# EXAMPLES

```
xcapsim serve --listen 127.0.0.1:8080 --bsf-listen 127.0.0.1:8081
xcapsim card --pty ./modem
xcapsim run 8.7 --trigger ./my-ue --junit verdicts.xml
```

# SEE ALSO

*xcapd*(8), *xcapctl*(1)
