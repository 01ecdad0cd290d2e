#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <string_view>

/// What is known here of the countries' numbering plans.
namespace xcapclient::countries {

/// The calling code that `digits` start with. Codes of E.164 have one, two or three digits, and none starts another.
constexpr std::string_view codeIn(std::string_view digits) {
    constexpr std::array twoDigits{"20", "27", "30", "31", "32", "33", "34", "36", "39", "40", "41",
                                   "43", "44", "45", "46", "47", "48", "49", "51", "52", "53", "54",
                                   "55", "56", "57", "58", "60", "61", "62", "63", "64", "65", "66",
                                   "81", "82", "84", "86", "90", "91", "92", "93", "94", "95", "98"};
    if (digits.starts_with('1') || digits.starts_with('7')) {
        return digits.substr(0, 1);
    }
    return digits.substr(0, std::ranges::count(twoDigits, digits.substr(0, 2)) > 0 ? 2 : 3);
}

/// What a zero at the start of a national number is.
enum class Zero {
    Trunk,  ///< not dialled from abroad
    Part,   ///< of the number, as in Italy
    Seldom, ///< part of some numbers only
};

constexpr Zero zeroOf(std::string_view code) {
    constexpr std::array part{"39", "225", "229", "242", "378"};
    constexpr std::array seldom{"47", "226", "227", "241", "247", "687", "800", "808", "992"};
    if (std::ranges::count(part, code) > 0) {
        return Zero::Part;
    }
    return std::ranges::count(seldom, code) > 0 ? Zero::Seldom : Zero::Trunk;
}

/// How many of the first digits are dialled only within the country.
constexpr std::size_t trunkLength(std::string_view digits, std::string_view country) {
    if (zeroOf(country) != Zero::Trunk) {
        return country == "241" && digits.size() == 9 && digits.starts_with('0') ? 1 : 0; // Gabon has eight digits
    }
    if ((country == "36" && digits.starts_with("06")) || (country == "375" && digits.starts_with("80"))) {
        return 2;
    }
    if (country == "1" && digits.starts_with('1')) {
        return 1;
    }
    // Where the trunk prefix is 8, only the length tells it from an area code.
    const auto length = digits.size();
    const bool eight = (country == "7" && length == 11) || (country == "998" && length == 10) ||
                       ((country == "370" || country == "993") && length == 9);
    return digits.starts_with('0') || (eight && digits.starts_with('8')) ? 1 : 0;
}

/// What follows " key:" in one of the tables below. Empty where it has no such key.
constexpr std::string_view entryIn(std::string_view table, std::string_view key) {
    for (auto at = table.find(key); !key.empty() && at != std::string_view::npos; at = table.find(key, at + 1)) {
        if (at > 0 && table[at - 1] == ' ' && table.substr(at + key.size()).starts_with(':')) {
            const auto rest = table.substr(at + key.size() + 1);
            return rest.substr(0, rest.find(' '));
        }
    }
    return {};
}

/// Each mobile country code (ITU-T E.212) with its country's calling code (E.164). The other MCCs that start with 3
/// are in the North American plan.
inline constexpr std::string_view callingCodes =
    " 202:30 204:31 206:32 208:33 212:377 213:376 214:34 216:36 218:387 219:385 220:381 221:383 222:39 225:39 226:40"
    " 228:41 230:420 231:421 232:43 234:44 235:44 238:45 240:46 242:47 244:358 246:370 247:371 248:372 250:7 255:380"
    " 257:375 259:373 260:48 262:49 266:350 268:351 270:352 272:353 274:354 276:355 278:356 280:357 282:995 283:374"
    " 284:359 286:90 288:298 290:299 292:378 293:386 294:389 295:423 297:382 308:508 334:52 340:590 362:599 363:297"
    " 368:53 372:509 400:994 401:7 402:975 404:91 405:91 406:91 410:92 412:93 413:94 414:95 415:961 416:962 417:963"
    " 418:964 419:965 420:966 421:967 422:968 423:970 424:971 425:972 426:973 427:974 428:976 429:977 430:971 431:971"
    " 432:98 434:998 436:992 437:996 438:993 440:81 441:81 450:82 452:84 454:852 455:853 456:855 457:856 460:86 461:86"
    " 466:886 467:850 470:880 472:960 502:60 505:61 510:62 514:670 515:63 520:66 525:65 528:673 530:64 534:1 535:1"
    " 536:674 537:675 539:676 540:677 541:678 542:679 543:681 544:1 545:686 546:687 547:689 548:682 549:685 550:691"
    " 551:692 552:680 553:688 554:690 555:683 602:20 603:213 604:212 605:216 606:218 607:220 608:221 609:222 610:223"
    " 611:224 612:225 613:226 614:227 615:228 616:229 617:230 618:231 619:232 620:233 621:234 622:235 623:236 624:237"
    " 625:238 626:239 627:240 628:241 629:242 630:243 631:244 632:245 633:248 634:249 635:250 636:251 637:252 638:253"
    " 639:254 640:255 641:256 642:257 643:258 645:260 646:261 647:262 648:263 649:264 650:265 651:266 652:267 653:268"
    " 654:269 655:27 657:291 658:290 659:211 702:501 704:502 706:503 708:504 710:505 712:506 714:507 716:51 722:54"
    " 724:55 730:56 732:57 734:58 736:591 738:592 740:593 742:594 744:595 746:597 748:598 750:500 995:246";

/// The calling code of a card's country. Empty for a test network, or one of no country.
constexpr std::string_view codeOfMcc(std::string_view mcc) {
    const auto code = entryIn(callingCodes, mcc);
    return code.empty() && mcc.size() == 3 && mcc.starts_with('3') ? "1" : code;
}

/// The calling code of a national number that is dialled in `country`. France and its overseas departments have one
/// plan and several codes, which the area tells apart.
constexpr std::string_view codeOfNational(std::string_view digits, std::string_view country) {
    constexpr std::array french{"33", "262", "590", "594", "596"};
    constexpr std::string_view overseas = " 262:262 263:262 269:262 639:262 692:262 693:262 590:590 690:590 691:590"
                                          " 594:594 694:594 596:596 696:596 697:596";
    const auto code = entryIn(overseas, digits.substr(digits.starts_with('0') ? 1 : 0, 3));
    return code.empty() || std::ranges::count(french, country) == 0 ? country : code;
}

/// Each assigned calling code, with the fewest and the most digits that follow it, in hexadecimal. "n" marks a plan
/// that is dialled with no trunk prefix. The facts are those of libphonenumber 8.13.48, widened where a plan has grown
/// or lets extensions be dialled.
inline constexpr std::string_view plans =
    " 1:7a 7:aa 20:8a 27:5a 30:acn 31:5b 32:89 33:99 34:99n 36:89 39:6dn 40:69 41:9c 43:4d 44:7a 45:88n 46:6c 47:58n"
    " 48:6an 49:4d 51:89 52:abn 53:6a 54:ab 55:8b 56:9bn 57:abn 58:aa 60:8a 61:5c 62:7d 63:6d 64:5a 65:8bn 66:8d"
    " 81:8d 82:5d 84:7a 86:7c 90:7d 91:8d 92:8c 93:99 94:99 95:6a 98:4a 211:99 212:99 213:89 216:88n 218:99 220:79n"
    " 221:99n 222:88n 223:88n 224:89n 225:aan 226:88n 227:88n 228:88n 229:8an 230:7an 231:79 232:88 233:89 234:8c"
    " 235:88n 236:88n 237:89n 238:77n 239:77n 240:99n 241:78n 242:99n 243:7a 244:99n 245:79n 246:77n 247:56n 248:77n"
    " 249:99 250:89 251:99 252:69 253:88n 254:7a 255:99 256:99 257:88n 258:89n 260:99 261:99 262:99 263:5a 264:89"
    " 265:79 266:88n 267:7an 268:89n 269:77n 290:45n 291:77 297:77n 298:66n 299:66n 350:88n 351:99n 352:4cn 353:7a"
    " 354:79n 355:69 356:88n 357:88n 358:5c 359:6c 370:88 371:88n 372:7an 373:88 374:88 375:6b 376:69n 377:89n"
    " 378:8an 380:9a 381:6c 382:89 383:8c 385:69 386:58 387:89 389:88 420:9cn 421:69 423:79n 500:55n 501:7bn 502:8bn"
    " 503:7bn 504:8bn 505:88n 506:8an 507:7bn 508:69 509:88n 590:99 591:89 592:77n 593:8b 594:99 595:6b 596:99"
    " 597:67n 598:6c 599:78n 670:78n 672:66n 673:77n 674:77n 675:78n 676:57n 677:57n 678:57n 679:7bn 680:77n 681:69n"
    " 682:55n 683:47n 685:5an 686:58n 687:66n 688:57n 689:69n 690:47n 691:77n 692:77n 800:88n 808:88n 850:8a 852:5bn"
    " 853:78n 855:8a 856:8a 870:9cn 878:ccn 880:6a 881:9an 882:7cn 883:8cn 886:7b 888:bbn 960:7an 961:78 962:89"
    " 963:89 964:8a 965:78n 966:9a 967:79 968:79n 970:8a 971:5c 972:7c 973:88n 974:7bn 975:78n 976:8a 977:8b 979:99n"
    " 992:99n 993:88 994:99 995:99 996:9a 998:99n";

struct Plan {
    std::size_t shortest;
    std::size_t longest;
    bool hasTrunk;

    [[nodiscard]] constexpr bool fits(std::string_view national) const {
        return national.size() >= shortest && national.size() <= longest;
    }
};

/// No value for a code that is not assigned.
constexpr std::optional<Plan> planOf(std::string_view code) {
    constexpr std::string_view hex = "0123456789abcdef";
    const auto entry = entryIn(plans, code);
    return entry.empty() ? std::nullopt
                         : std::optional(Plan{hex.find(entry[0]), hex.find(entry[1]), !entry.ends_with('n')});
}

/// What is dialled in a country before another's code, with commas between. Of carriers' prefixes, only the usual.
constexpr std::string_view exitPrefixesOf(std::string_view code) {
    constexpr std::string_view unusual =
        " 1:011 7:810 53:119 55:0014,0015,0021,0031,0041 57:005,007,009 61:0011 62:008,009 65:001,002,008 66:001 81:010"
        " 82:001,002,00700 234:009 238:0 254:000 255:000 256:000 375:810 591:0010 592:001 680:011 685:0 692:011 852:001"
        " 855:001,007 886:002 976:001 992:810 993:810";
    const auto prefixes = entryIn(unusual, code);
    return prefixes.empty() ? "00" : prefixes;
}

} // namespace xcapclient::countries
