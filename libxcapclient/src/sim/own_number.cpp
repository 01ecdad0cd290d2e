#include "sim/own_number.hpp"

#include "services/countries.hpp"
#include "text/text.hpp"

#include <algorithm>

namespace xcapclient::sim {
namespace {

/// Each mobile country code (ITU-T E.212) with its country's calling code (E.164). The other MCCs that start with 3
/// are in the North American plan.
constexpr std::string_view callingCodes =
    " 202:30 204:31 206:32 208:33 212:377 213:376 214:34 216:36 218:387 219:385 220:381 221:383 222:39 225:39 226:40"
    " 228:41 230:420 231:421 232:43 234:44 235:44 238:45 240:46 242:47 244:358 246:370 247:371 248:372 250:7 255:380"
    " 257:375 259:373 260:48 262:49 266:350 268:351 270:352 272:353 274:354 276:355 278:356 280:357 282:995 283:374"
    " 284:359 286:90 288:298 290:299 292:378 293:386 294:389 295:423 297:382 308:508 334:52 362:599 363:297 368:53"
    " 372:509 400:994 401:7 402:975 404:91 405:91 406:91 410:92 412:93 413:94 414:95 415:961 416:962 417:963 418:964"
    " 419:965 420:966 421:967 422:968 423:970 424:971 425:972 426:973 427:974 428:976 429:977 430:971 431:971 432:98"
    " 434:998 436:992 437:996 438:993 440:81 441:81 450:82 452:84 454:852 455:853 456:855 457:856 460:86 461:86"
    " 466:886 467:850 470:880 472:960 502:60 505:61 510:62 514:670 515:63 520:66 525:65 528:673 530:64 534:1 535:1"
    " 536:674 537:675 539:676 540:677 541:678 542:679 543:681 544:1 545:686 546:687 547:689 548:682 549:685 550:691"
    " 551:692 552:680 553:688 554:690 555:683 602:20 603:213 604:212 605:216 606:218 607:220 608:221 609:222 610:223"
    " 611:224 612:225 613:226 614:227 615:228 616:229 617:230 618:231 619:232 620:233 621:234 622:235 623:236 624:237"
    " 625:238 626:239 627:240 628:241 629:242 630:243 631:244 632:245 633:248 634:249 635:250 636:251 637:252 638:253"
    " 639:254 640:255 641:256 642:257 643:258 645:260 646:261 647:262 648:263 649:264 650:265 651:266 652:267 653:268"
    " 654:269 655:27 657:291 658:290 659:211 702:501 704:502 706:503 708:504 710:505 712:506 714:507 716:51 722:54"
    " 724:55 730:56 732:57 734:58 736:591 738:592 740:593 742:594 744:595 746:597 748:598 750:500 995:246";

/// The French Antilles and French Guiana share an MCC, and the national number tells them apart.
std::string antillesCodeOf(std::string_view digits) {
    const auto area = digits.substr(digits.starts_with('0') ? 1 : 0, 3);
    if (area == "596" || area == "696" || area == "697") {
        return "596";
    }
    return area == "594" || area == "694" ? "594" : "590";
}

/// Empty for a test network, or one of no country.
std::string callingCodeOf(std::string_view imsi, std::string_view digits) {
    if (imsi.starts_with("340")) {
        return antillesCodeOf(digits);
    }
    if (imsi.starts_with("42505") || imsi.starts_with("42506")) {
        return "970"; // the Palestinian networks
    }
    const auto at = callingCodes.find(' ' + std::string(imsi.substr(0, 3)) + ':');
    if (at == std::string_view::npos) {
        return imsi.starts_with('3') ? "1" : "";
    }
    const auto rest = callingCodes.substr(at + 5);
    return std::string(rest.substr(0, rest.find(' ')));
}

/// How many of the first digits are dialled only within the country.
std::size_t trunkLength(std::string_view digits, std::string_view country) {
    if (countries::zeroOf(country) != countries::Zero::Trunk) {
        return country == "241" && digits.size() == 9 && digits.starts_with('0') ? 1 : 0; // Gabon has eight digits
    }
    if ((country == "36" && digits.starts_with("06")) || (country == "375" && digits.starts_with("80"))) {
        return 2;
    }
    // Where the trunk prefix is 8, only the length tells it from an area code.
    const auto length = digits.size();
    const bool eight = (country == "7" && length == 11) || (country == "998" && length == 10) ||
                       ((country == "370" || country == "993") && length == 9);
    return digits.starts_with('0') || (eight && digits.starts_with('8')) ? 1 : 0;
}

/// Without the "+", the likeliest first.
std::vector<std::string> internationalReadings(const std::string& digits, bool flagged, const std::string& country) {
    if (digits.starts_with("00") || (country == "1" && digits.starts_with("011"))) {
        return {digits.substr(digits.starts_with("00") ? 2 : 3)};
    }
    if (country.empty() || (flagged && !digits.starts_with('0'))) {
        return {digits};
    }
    const auto trunk = trunkLength(digits, country);
    const auto national = country + digits.substr(trunk);
    // Only the flag may be missing. A national number can start with its country's code too.
    if (digits.starts_with(country)) {
        return country.size() == 1 && digits.size() == 11 ? std::vector{digits} : std::vector{digits, national};
    }
    return trunk == 0 && digits.size() > 10 ? std::vector{national, digits} : std::vector{national};
}

} // namespace

void addOwnNumber(Identity& identity, std::string_view stored) {
    constexpr std::size_t mostNumbers = 3; // each costs requests where the server has no document
    constexpr std::size_t fewestDigits = 5;
    constexpr std::size_t mostDigits = 15;
    const bool flagged = stored.starts_with('+');
    std::string digits(stored.substr(flagged ? 1 : 0));
    std::erase_if(digits, [](char each) { return std::string_view(" -.()").find(each) != std::string_view::npos; });
    if (!text::isDigits(digits) || digits.size() < fewestDigits) {
        return;
    }
    for (const auto& number : internationalReadings(digits, flagged, callingCodeOf(identity.imsi, digits))) {
        if (!number.starts_with('0') && number.size() <= mostDigits && identity.msisdns.size() < mostNumbers) {
            text::addOnce(identity.msisdns, '+' + number);
        }
    }
}

} // namespace xcapclient::sim
