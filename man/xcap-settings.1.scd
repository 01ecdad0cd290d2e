xcap-settings(1)

# NAME

xcap-settings - call forwarding, barring, waiting and caller ID in a window

# SYNOPSIS

*xcap-settings* [--help | --version]

# DESCRIPTION

*xcap-settings*, shown as "Call Settings", changes the settings that the network
keeps for a SIM card. It asks *xcapd*(8) for everything, and stores nothing.

A switch waits until the network has read the change back. The page follows
changes that other programs on this device make. One that is made elsewhere, as
on an operator's web site, shows after *Refresh*.

A change is for the setting that you saw. If that has been changed elsewhere
since, or another card is in, nothing is written, and the page shows the setting
as it is now.

An error has *Details*: xcapd's message, and the steps of *xcapctl doctor*. These
checks run when *Details* is opened, and polkit may ask for an administrator's
password. *Save Report* writes what *xcapctl report* does, into Downloads.

It has never been tested with a real phone, card or operator.

# FORWARDING

*Send to Voicemail* takes the number from the card. A typed number is checked at
once, and *Save* sends only what was changed.

With *End Automatically*, choose a day and type a time, such as 17:30, 1730 or 8.
The network ends the forwarding, even while the phone is off. The row says what
follows, as in "Until Mon 4 Jan, 08:00, then to Voicemail": a forwarding to
another number that was on before takes over again. If the operator allows no
such rule, or the phone's clock is wrong, nothing is changed.

A row shows what happens to calls now, also where a rule with an end was made
elsewhere. Rules for some callers, those that start later and those for video
calls are under *Other Rules* on the forwarding and barring pages. Unusual ones
are described in English.

# BARRING

The barring password is asked for each change that needs it, and is not kept.
Three wrong tries lock it, and only the operator can unlock it.

A list can be edited while its barring is on or off. Removing the last number
switches it off. A list shows at most 100 numbers; type in the field above it to
find the others.

# KEYS

*Escape*, *Alt+Left*
	Go back.

*F5*, *Ctrl+R*
	Read the settings again.

*Ctrl+Q*, *Ctrl+W*
	Close. A change that is under way is finished, and the window comes back if
	it fails.

# ENVIRONMENT

*XCAP_BUS*
	*system*, the default, or *session*: the bus on which xcapd is.

# SEE ALSO

*xcapctl*(1), *xcapd*(8)
