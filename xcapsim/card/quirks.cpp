#include "card/run.hpp"

#include <array>

namespace xcapsim {

std::span<const Switch> cardSwitches() {
    using enum SwitchKind;
    using enum SwitchValue;
    static constexpr auto catalogue = std::to_array<Switch>({
        {Quirk, "pin", "the card asks for the PIN N (1234)", Number},
        {Quirk, "no-channels", "the card has no logical channels"},
        {Quirk, "channels", "the card has N logical channels (1), not 3", Number},
        {Quirk, "full-aid", "the card selects by the whole AID only"},
        {Quirk, "toolkit", "the card says 91xx for 9000"},
        {Quirk, "chunks", "GET RESPONSE gives N bytes at a time (16)", Number},
        {Quirk, "plain-software", "no channels, 6A88 to an unknown AID, 6B00 to GBA"},

        {Quirk, "pin-attempts", "a new card has N attempts left (1)", Number},
        {Quirk, "t1", "a new card speaks T=1, and needs Le"},
        {Quirk, "gba-u", "a new card has GBA_U, on USIM and ISIM, with sha-1 (the default) or sha-256", Text,
         "sha-1|sha-256"},
        {Quirk, "sqn-ahead", "a new card's SQN is far ahead of the network's"},
        {Quirk, "blank-isim", "a new card's ISIM identities are all FF"},
        {Quirk, "empty-isim", "a new card's ISIM identities have length 0"},
        {Quirk, "isim-first", "a new card lists the ISIM before the USIM"},
        {Quirk, "no-sfi", "a new card's files have no short identifiers"},
        {Quirk, "other-sfi", "a new card's short identifiers are the low five bits of the files' ids"},
        {Quirk, "short-ad", "a new card's EF_AD lacks the MNC's length"},
        {Quirk, "stale-ef-ad", "a new card's EF_AD has the wrong length of MNC, 3 for 2 or 2 for 3"},
        {Quirk, "msisdn", "a new card holds this number (+15555550100); without +, of unknown type", Text},
        {Quirk, "unflagged-msisdn", "a new card holds 15555550100, without the international flag"},
        {Quirk, "national-msisdn", "a new card holds the national number N (5555550100)", Number},
        {Quirk, "second-msisdn", "a new card has its number in the second record, after a blank one"},
        {Quirk, "no-msisdn", "a new card lacks EF_MSISDN, which is otherwise blank"},
        {Quirk, "voicemail", "a new card holds this voicemail number (+15555550199), which may have * and #", Text},

        {Quirk, "delay", "the modem takes N milliseconds (40) for each command", Number},
        {Quirk, "aka-delay", "the modem takes N milliseconds (250) more for each run of AKA", Number},
        {Quirk, "cached-imsi", "+CIMI and MBIM's subscriber status miss a `switch`, until a reset"},

        {Quirk, "long-session-id", "+CCHO gives 16 hexadecimal digits (Sierra)"},
        {Quirk, "no-test-commands", "=? fails for commands that work (Sierra)"},
        {Quirk, "bare-session-id", "+CCHO gives a bare number (Fibocom)"},
        {Quirk, "cchc-line", "+CCHC answers with a line before OK"},
        {Quirk, "csim-basic-only", "+CSIM opens a channel but cannot use it (Quectel)"},
        {Quirk, "csim-lock", "+CSIM works between +CSIM=1 and +CSIM=0 (Telit)"},
        {Quirk, "busy-after-pin", "SIM busy for N commands (3) after the PIN (SIMCom)", Number},
        {Quirk, "crsm-needs-p3", "+CRSM=192 needs P1, P2 and P3"},
        {Quirk, "csim-only", "+CSIM is the only way to send an APDU (Dell)"},
        {Quirk, "no-csim", "the modem lacks +CSIM"},
        {Quirk, "no-crsm", "the modem lacks +CRSM"},
        {Quirk, "no-cimi", "the modem lacks +CIMI"},
        {Quirk, "one-command", "a command that starts with + must be the last on its line"},
        {Quirk, "modem-no-channels", "neither +CCHO nor +CSIM opens a channel (Huawei)"},
        {Quirk, "cla-as-given", "+CGLA and QMI run a command on the channel that its class byte names"},
        {Quirk, "cgla-no-authenticate", "+CGLA reads files, but refuses AUTHENTICATE"},
        {Quirk, "auto-response", "the modem handles 61xx and 6Cxx itself"},
        {Quirk, "no-status-word", "+CGLA and +CSIM give data without it, as oFono 2.16 needs"},
        {Quirk, "echo", "the modem echoes in spite of ATE0"},
        {Quirk, "unsolicited", "unsolicited lines come round and inside replies"},
        {Quirk, "no-cmee", "the modem lacks +CMEE, and only says ERROR"},
        {Quirk, "lower-case", "the modem writes hexadecimal in lower case"},
        {Quirk, "trickle", "replies come seven bytes at a time"},

        {Quirk, "fragments", "MBIM: messages come in fragments of 64 bytes"},
        {Quirk, "channels-only", "MBIM, QMI: of the card's service, only open, APDU and close"},
        {Quirk, "no-group-close", "MBIM: closing a group of channels gets Failure"},
        {Quirk, "group-close-ignored", "MBIM: closing a group of channels gets Success, and closes none"},
        {Quirk, "no-application-list", "MBIM: the modem does not list the card's applications (Sierra)"},
        {Quirk, "open-fails", "MBIM: opening a channel gets Failure (Quectel)"},
        {Quirk, "open-p2-0c", "MBIM: opening a channel gets Failure unless P2 is 0C"},
        {Quirk, "extended-class", "MBIM: an APDU gets Failure unless its type of class is extended"},
        {Quirk, "one-session", "MBIM: the modem has only session 0, and refuses a second connection"},
        {Quirk, "qmi-in-mbim", "MBIM: the modem also takes QMI messages (Qualcomm)"},
        {Quirk, "mbim-aka", "MBIM: the modem has AKA, of the Authentication service"},
        {Quirk, "aka-little-endian", "MBIM: the values of that AKA have their last byte first"},
        {Quirk, "open-denied", "QMI: opening a channel gets AccessDenied (SIMCom, Telit)"},
        {Quirk, "slot-2", "QMI: the card is in the second of two active slots"},
        {Quirk, "slot-2-mapped", "QMI: the card is in physical slot 2, which is logical slot 1"},
        {Quirk, "roaming", "the modem is registered abroad, with 999-99"},
        {Quirk, "reject-cause", "an unknown APN is refused with cause N (33), not 27", Number},

        {Fault, "toolkit-busy", "AUTHENTICATE gets 9300, N times or always", Number},
        {Fault, "reset-on-authenticate", "AUTHENTICATE resets the card, N times or always", Number},
        {Fault, "remove-on-authenticate", "the card leaves at AUTHENTICATE, N times or always", Number},
        {Fault, "silent", "no reply to TEXT (+CGLA, AUTHENTICATE...) or to anything", Text},
        {Fault, "late", "one reply, to TEXT or anything, waits for the next command", Text},
        {Fault, "vanish", "the port goes at TEXT or any command, until `plug`", Text},
        {Fault, "busy", "SIM busy, for N commands or always", Number},
        {Fault, "close-busy", "+CCHC gets SIM busy and closes nothing, N times or always", Number},
        {Fault, "no-free-channel", "no logical channel is free, N times or always", Number},
        {Fault, "garbage", "an APDU's reply cannot be decoded, N times or always", Number},
        {Fault, "malformed", "MBIM, QMI: an APDU's reply is too short for its header, likewise", Number},
        {Fault, "truncated", "MBIM, QMI: only half of an APDU's reply comes, likewise", Number},
        {Fault, "no-uicc-service", "MBIM, QMI: the modem lacks the card's service"},
        {Fault, "forget-clients", "QMI: the modem has lost its clients at a UIM request, N times or always", Number},
        {Fault, "hold-connect", "MBIM: a connect, to the APN TEXT or any, waits for `release`", Text},
    });
    return catalogue;
}

} // namespace xcapsim
