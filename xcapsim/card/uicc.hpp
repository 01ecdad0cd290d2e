#pragma once

#include "card/authenticator.hpp"
#include "card/observer.hpp"
#include "card/pin.hpp"
#include "card/profile.hpp"
#include "card/selection.hpp"

namespace xcapsim::card {

/// A UICC (TS 102 221) with a USIM, perhaps an ISIM, and three logical channels besides the basic one.
class Uicc {
public:
    Uicc(Profile profile, Switches& switches, Observer& observer);
    Uicc(const Uicc&) = delete;
    Uicc& operator=(const Uicc&) = delete;

    Bytes answerToReset() const;
    /// Closes the channels and forgets the PIN. Files, sequence numbers and PIN attempts stay.
    void reset();
    /// Selects the USIM on the basic channel, as a modem does when it starts, unseen by the observer.
    void activateUsim();
    /// As a multi-IMSI card does: the applications get another subscription. The ICCID, PIN and channels stay.
    void switchTo(Subscriber subscriber);
    Response transmit(const Bytes& apdu);

    const Profile& profile() const { return profile_; }
    const std::string& iccid() const { return iccid_; }
    const FileSystem& files() const { return files_; }
    const Pin& pin() const { return pin_; }
    /// Not counting the basic channel.
    std::size_t openChannels() const;
    const Authenticator& authenticator() const { return authenticator_; }
    bool speaksT1() const { return t1_; }

private:
    /// Response data that waits for GET RESPONSE.
    struct Waiting {
        Bytes data;
        std::size_t channel = 0;
    };

    Response execute(const Command& command);
    Selection& selectionFor(const Command& command);
    Response select(const Command& command, Selection& selection);
    Response manageChannel(const Command& command, const Selection& origin);
    Response status(const Command& command, const Selection& selection) const;
    Response authenticate(const Command& command, const Selection& selection);
    Response getResponse(const Command& command);
    Response returnOrDefer(const Command& command, Bytes data);
    Response returnExactLength(const Command& command, Bytes data) const;
    Response returnUpToLe(const Command& command, Bytes data) const;
    Status withQuirks(const Bytes& apdu, Status status) const;

    Profile profile_;
    std::string iccid_ = iccidOf(profile_.subscriber);
    Switches& switches_;
    Observer& observer_;
    bool t1_;
    FileSystem files_;
    Pin pin_;
    Authenticator authenticator_;
    std::array<std::optional<Selection>, 4> channels_;
    Waiting waiting_;
};

} // namespace xcapsim::card
