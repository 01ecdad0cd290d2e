#pragma once

#include "net/fault_injection.hpp"
#include "net/hss.hpp"

#include <map>

namespace xcapsim {

/// One subscriber's part of the XCAP server. It knows of no other document.
struct Account {
    Account(XcapSettings settings, Switches& switches) : xcap(std::move(settings), switches), faults(xcap, switches) {}

    XcapServer xcap;
    FaultInjector faults;
};

/// Each subscriber's Account, which is made when it is first needed.
class Accounts {
public:
    /// `root` and `xui` are as in NetworkOptions.
    Accounts(Hss& hss, Switches& switches, std::string root, std::string xui);

    /// For those that are made from now on, and have no kept document. Throws xml::ParseError.
    void startWith(std::string document);
    /// For those that are made from now on.
    void observeWrites(WriteObserver observer) { writeObserver_ = std::move(observer); }
    /// With the late writes that are due carried out. The identity counts only under the quirk separate-numbers.
    Account& of(const Subscriber& subscriber, std::string_view identity = "");
    /// The caller's own; or, where nobody has been authenticated, the one that the URI names.
    /// Refuses with 403 where the URI names another subscriber's document.
    Account& reachedBy(const Request& request, const Subscriber* caller);

private:
    using Key = std::pair<const Subscriber*, std::string>; ///< with the further number

    std::string identityInTarget(const Request& request) const;
    std::string furtherNumber(const Subscriber& subscriber, std::string_view identity) const;
    XcapSettings settingsOf(const Subscriber& subscriber) const;

    Hss& hss_;
    Switches& switches_;
    std::string root_;
    std::string xui_;
    std::string startingDocument_;
    WriteObserver writeObserver_;
    std::map<Key, Account> accounts_;
};

} // namespace xcapsim
