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

An error has *Details*: xcapd's message, and the steps of *xcapctl doctor*. These
checks run when *Details* is opened, and polkit may ask for an administrator's
password.

It has never been tested with a real phone, card or operator.

# FORWARDING

*Send to Voicemail* takes the number from the card. It is shown as a number from
then on.

*End Automatically* makes a rule that is named after the service, such as
*rule/cfu-until*, and then switches the service's own rule off. The network
ends the rule, even while the phone is off. Many operators allow no such rule; nothing is then changed.

Rules that were made elsewhere, and those for video calls, are under *Other
Rules* on the forwarding and barring pages. xcapd describes them in English.

# BARRING

The barring password is asked for each change that needs it, and is not kept.

Adding a number to a list switches its barring on, and removing the last one
switches it off. Other numbers can be removed only while it is on. A list shows at
most 100 numbers; type in the field above it to find the others.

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
