#include "net/catalogue.hpp"

#include <array>

namespace xcapsim {

std::span<const Switch> networkSwitches() {
    using enum SwitchKind;
    using enum SwitchValue;
    static constexpr auto catalogue = std::to_array<Switch>({
        // The BSF
        {Quirk, "gba-u", "the BSF runs GBA_U"},
        {Quirk, "stale-sqn", "each run starts with an old SQN, so the card resynchronises"},
        {Quirk, "res-zero", "every RES starts with a zero byte"},
        {Quirk, "nonce-data", "the BSF's nonce has server data after AUTN"},
        {Quirk, "key-lifetime", "keys last N seconds (1), not an hour", Number},
        {Quirk, "bsf-clock-ahead", "the BSF's clock is N seconds (a year) ahead", Number},
        {Quirk, "bsf-clock-behind", "the BSF's clock is N seconds (a year) behind", Number},
        {Quirk, "bsf-verbose", "the BSF's XML has prefixes, a time zone and an extension"},
        {Quirk, "bsf-realm", "the BSF's realm is not its host name"},
        {Quirk, "tmpi", "the BSF offers TMPIs"},
        {Quirk, "forget-tmpi", "it offers TMPIs, then answers them with the status N (404)", Number},
        {Quirk, "cookies", "the BSF wants the cookies of its challenge back"},
        {Fault, "wrong-mac", "a false network: the MAC in AUTN is wrong"},
        {Fault, "wrong-rspauth", "a false BSF: its rspauth is wrong"},
        {Fault, "no-rspauth", "the BSF sends no rspauth"},
        {Fault, "endless-resync", "the SQN stays old, whatever the card says"},
        {Fault, "bsf-status", "the BSF answers with the status N (500)", Number},

        // The NAF
        {Quirk, "no-auth", "asks for no authentication"},
        {Quirk, "auth-int", "offers only qop=auth-int"},
        {Quirk, "qop-list", "offers auth-conf, auth-int and auth"},
        {Quirk, "no-qop", "offers no qop, as in RFC 2069"},
        {Quirk, "sha-256", "asks for SHA-256 in place of MD5"},
        {Quirk, "sess", "asks for the -sess form of the algorithm"},
        {Quirk, "several-challenges", "offers other schemes and algorithms first"},
        {Quirk, "several-realms", "lists three GBA realms in one string"},
        {Quirk, "uicc-realm", "names only the realm 3GPP-bootstrapping-uicc"},
        {Quirk, "realm-host", "the GBA realm names this host (naf.example.net)", Text},
        {Quirk, "stale", "calls the next N nonces (all) stale", Number},
        {Quirk, "nextnonce", "replaces the nonce in every reply"},
        {Quirk, "one-use-nonce", "a nonce serves once, and no next one is given"},
        {Quirk, "forget-btid", "forgets the next N B-TIDs (all) that it is shown", Number},
        {Quirk, "naf-no-rspauth", "the XCAP server sends no rspauth"},
        {Fault, "naf-wrong-rspauth", "the XCAP server's rspauth is wrong"},
        {Fault, "basic", "offers only Basic authentication"},

        // What stands before the NAF and the BSF
        {Quirk, "web-server", "both are ordinary web servers, which answer with the status N (200)", Number},
        {Quirk, "user-agent", "both answer 403 unless User-Agent holds this (Operator-UE/1.0)", Text},
        {Quirk, "header", "both answer 403 without this header (X-IMEI: 490154203237518)", Text},
        {Quirk, "challenge-everywhere", "outside its root, asks for authentication before it says 404"},
        {Fault, "forget-connection", "a NAT forgets all connections when one is used again, N times (1)", Number},

        // HTTP and TLS
        {Quirk, "close", "closes the connection after each reply"},
        {Quirk, "no-date", "sends no Date"},
        {Quirk, "clock-ahead", "the whole network's clock is N seconds (an hour) ahead", Number},
        {Quirk, "clock-behind", "the whole network's clock is N seconds (an hour) behind", Number},
        {Quirk, "tls-1.2", "does not speak TLS 1.3"},
        {Quirk, "tls-cipher", "takes only this GnuTLS cipher (AES-128-GCM)", Text},
        {Quirk, "tls-rotate", "takes another cipher on each connection"},
        {Quirk, "delay", "adds N milliseconds (50) to each round trip", Number},

        // Identities, and the form of a write
        {Quirk, "last-identity", "has the document only under the last public identity"},
        {Quirk, "number-identity", "has the document only under this URI (tel:+15555550100)", Text},
        {Quirk, "guess-403", "answers 403, not 404, to an identity that has no document"},
        {Quirk, "only-root-element", "gives the document only as /~~/simservs, else the status N (404)", Number},
        {Quirk, "plus-escaped", "finds a user only if + is written %2B"},
        {Quirk, "only-document", "takes only the whole document"},
        {Quirk, "only-service", "takes only a whole service element"},
        {Quirk, "only-rule", "takes only single rules"},
        {Quirk, "only-conditions", "takes only cp:conditions"},
        {Quirk, "only-attribute", "takes only attributes"},
        {Quirk, "refuse-with", "refuses other forms and read-only rules with the status N (400), not 409", Number},
        {Quirk, "bare-attribute", "wants an attribute's value without quotes"},
        {Quirk, "selector-by-prefix", "matches selectors by prefix, not by namespace"},
        {Quirk, "no-selector-prefix", "matches bare names, and answers a prefix with the status N (400)", Number},

        // The content of a write
        {Quirk, "no-new-rules", "refuses a rule whose id is new"},
        {Quirk, "read-only-rules", "refuses to change or remove a rule whose id ends in this (-vm)", Text},
        {Quirk, "fixed-services", "refuses to add or remove a service element"},
        {Quirk, "exclusive-barring", "switching a barring rule on deactivates the others of its service"},
        {Quirk, "timer-refused", "refuses a new or changed NoReplyTimer"},
        {Quirk, "sip-targets", "takes only sip:...;user=phone as a target"},
        {Quirk, "tel-targets", "takes only tel: as a target"},
        {Quirk, "international-targets", "refuses a local number as a target"},
        {Quirk, "no-empty-target", "refuses to empty a target"},
        {Quirk, "respell-targets",
         "stores tel: as sip: and the reverse; =dashes adds a dash; =national drops the country", Text},
        {Quirk, "default-flags", "adds notify-caller to a forward-to that is written"},
        {Quirk, "reorder-rules", "moves a rule that is written to the end of its ruleset"},
        {Quirk, "no-validity", "refuses a new or changed cp:validity"},
        {Quirk, "utc-validity", "stores times in UTC, with fractions of a second"},
        {Quirk, "barring-password", "barring needs this password (1234); three failures lock it", Text},
        {Quirk, "password-500", "answers 500 to any barring password"},
        {Fault, "phrase", "refuses every write, with this phrase for the user", Text},
        {Fault, "store-nothing", "says 200 to the next N writes (all) and stores nothing", Number},
        {Fault, "truncate-target", "keeps only the last N digits (6) of a target that is written", Number},
        {Fault, "drop-validity", "says 200, and stores a rule without its new cp:validity"},
        {Fault, "drop-until", "says 200, and stores a rule without its new cp:until"},
        {Fault, "drop-identity", "says 200, and stores a rule without its new cp:identity"},
        {Fault, "drop-allow", "says 200, and stores a changed barring rule without its allow"},
        {Fault, "keep-foreign", "refuses to change or remove a rule that has a cp:validity"},
        {Fault, "reverse-rules", "reverses the rules in the next N writes (all)", Number},

        // The shape of the stored document. Switching one of these on rewrites it.
        {Quirk, "ss-prefix", "has the prefix ss: on every simservs element"},
        {Quirk, "mixed-prefixes", "has the prefix ss: on some elements"},
        {Quirk, "no-prefixes", "has no prefixes, only changes of the default namespace"},
        {Quirk, "other-prefixes", "has ns2: for cp:, and ns3: for ocp:"},
        {Quirk, "inner-declarations", "declares prefixes on inner elements"},
        {Quirk, "wrong-namespace", "for rules,conditions,actions, or those named; or for their contents", Text},
        {Quirk, "own-ids", "numbers its rules"},
        {Quirk, "swapped-ids", "the rule called cfnr is the one for not-reachable"},
        {Quirk, "no-actions", "unused rules have no cp:actions"},
        {Quirk, "no-conditions", "unused unconditional rules have no cp:conditions"},
        {Quirk, "media-variants", "has each rule for video, for audio and plain"},
        {Quirk, "audio-and-video", "every rule names both audio and video"},
        {Quirk, "needs-media", "every rule names its media, and one that is written must"},
        {Quirk, "fallback-rules", "a live voicemail rule follows those for busy, no answer and not reachable"},
        {Quirk, "voicemail-uris", "unused conditional forwarding has the target voicemail:box1"},
        {Quirk, "own-context", "local numbers have, and need, this phone-context (ims.operator.example)", Text},
        {Quirk, "empty-rulesets", "has no rules"},
        {Quirk, "inactive-services", "has active=\"false\" over rules that look live"},
        {Quirk, "allow-all", "barring that is off is one live rule with allow true"},
        {Quirk, "allow-all-deactivated", "barring that is off is one deactivated rule with allow true"},
        {Quirk, "vendor-elements", "has a vendor's elements at the root and in rules"},
        {Quirk, "capabilities", "has capabilities that forbid these conditions (validity)", Text},
        {Quirk, "timer-in-rule", "keeps NoReplyTimer in the rule's actions"},
        {Quirk, "timer-in-conditions", "keeps NoReplyTimer among the rule's conditions"},
        {Quirk, "timer-missing", "has no NoReplyTimer"},

        // The spelling of the document that is sent
        {Quirk, "undeclared-prefix", "does not declare the prefix cp:"},
        {Quirk, "cdata", "puts values into CDATA sections"},
        {Quirk, "character-references", "writes values as character references"},
        {Quirk, "comments", "has comments everywhere, inside values too"},
        {Quirk, "padding", "has white space round values"},

        // ETags
        {Quirk, "no-etag", "sends no ETag"},
        {Quirk, "no-put-etag", "sends no ETag in the reply to a PUT"},
        {Quirk, "weak-etag", "sends a weak ETag, and matches only its strong spelling"},
        {Quirk, "weak-etag-echo", "sends a weak ETag, and matches it as sent"},
        {Quirk, "unquoted-etag", "sends an ETag without quotes, and matches only with them"},
        {Quirk, "unquoted-etag-echo", "sends an ETag without quotes, and matches it as sent"},
        {Quirk, "fixed-etag", "the ETag never changes"},
        {Quirk, "hash-etag", "the ETag is a hash of the content, and comes back with it"},
        {Quirk, "conflicts", "answers the next N writes (3) with 412", Number},

        // Reads come from a replica, while writes are judged against the primary.
        {Quirk, "replica-lag", "reads show a write only after N milliseconds (200)", Number},
        {Quirk, "stale-reads", "reads show a write only after N further reads (2)", Number},

        // Replies
        {Quirk, "wrong-content-type", "calls every body text/html"},
        {Quirk, "bom", "starts documents with a byte order mark"},
        {Quirk, "latin-1", "sends documents in ISO 8859-1"},
        {Quirk, "utf-16", "sends documents in UTF-16"},
        {Quirk, "chunked", "sends bodies in small chunks"},
        {Quirk, "gzip", "compresses bodies, asked or not"},
        {Quirk, "put-201", "answers every good PUT with 201"},
        {Quirk, "put-204", "answers every good PUT with 204"},
        {Fault, "endless-body", "the body never ends"},
        {Fault, "endless-headers", "the headers never end (not inside TLS)"},
        {Fault, "gzip-bomb", "the body unpacks to 1 GiB"},
        {Fault, "deep-nesting", "the document is N elements (100,000) deep", Number},
        {Fault, "trickle", "sends ten bytes a second, for ever"},

        // Single requests. N counts those that pass authentication.
        {Fault, "drop-before", "hangs up on request N (each write) before it is stored", Number},
        {Fault, "drop-after", "hangs up on request N (each write) after it is stored", Number},
        {Fault, "stall-before", "goes silent at request N (each write) before it is stored", Number},
        {Fault, "stall-after", "goes silent at request N (each write) after it is stored", Number},
        {Fault, "error-before", "answers 503 to request N (each write) before it is stored", Number},
        {Fault, "error-after", "answers 503 to request N (each write) after it is stored", Number},
        {Fault, "late-write", "a write that failed before it was stored lands N milliseconds (4000) later", Number},
        {Fault, "error-status", "those errors have the status N", Number},
        {Fault, "retry-after", "those errors ask to wait N seconds (1)", Number},
        {Fault, "precondition", "answers 412 to request N (each write)", Number},
        {Fault, "rival", "another device adds a rule before request N (each write)", Number},
        {Fault, "status", "answers every authenticated request with the status N (500)", Number},
        {Fault, "portal", "a captive portal answers every request with 200 and a web page"},
    });
    return catalogue;
}

} // namespace xcapsim
