#include "card/ways.hpp"

#include "card/apdu.hpp"

#include <utility>

namespace modemd {
namespace {

class FirstWay : public ApduCard {
public:
    FirstWay(std::vector<std::unique_ptr<ApduCard>> ways, std::string advice, std::function<void()> check)
        : ways_(std::move(ways)), advice_(std::move(advice)), check_(std::move(check)) {}

    void open(const Bytes& aid) override {
        check_();
        std::string reasons;
        for (std::size_t tried = 0; tried < ways_.size(); ++tried) {
            current_ = (first_ + tried) % ways_.size();
            // So that one refusal does not give up a way that works, and two in a row do.
            const bool worked = tried == 0 && std::exchange(firstWorked_, false);
            try {
                return openAndRemember(aid);
            } catch (const OpenRefused& refusal) {
                if (worked || (!isUsim(aid) && opensUsim())) {
                    throw refusal.ofThisApplication();
                }
                reasons += std::string(refusal.what()) + "; ";
            } catch (const NoWay& reason) {
                reasons += std::string(reason.what()) + "; ";
            } catch (const UseCommands&) {
                first_ = current_;
                throw;
            }
        }
        throw Failure(reasons + advice_);
    }

    Bytes transmit(const Bytes& apdu) override { return use(&ApduCard::transmit, apdu); }
    std::string command(const std::string& line) override { return use(&ApduCard::command, line); }
    void close() override { ways_.at(current_)->close(); }

private:
    template <typename Message>
    Message use(Message (ApduCard::*send)(const Message&), const Message& request) {
        try {
            return std::invoke(send, ways_.at(current_), request);
        } catch (const Failure&) { // a way that opens may still be of no use, and an earlier one may work by now
            first_ = 0;
            firstWorked_ = false;
            throw;
        }
    }

    void openAndRemember(const Bytes& aid) {
        ways_[current_]->open(aid);
        first_ = current_;
        firstWorked_ = true;
    }

    bool opensUsim() {
        try {
            openAndRemember(usimAid());
        } catch (const NoWay&) {
            return false;
        }
        close();
        return true;
    }

    std::vector<std::unique_ptr<ApduCard>> ways_;
    std::string advice_;
    std::function<void()> check_;
    std::size_t first_ = 0;    ///< the last one to have opened something
    std::size_t current_ = 0;  ///< the last one to have been tried
    bool firstWorked_ = false; ///< when it was last tried
};

} // namespace

std::unique_ptr<ApduCard> makeFirstWay(std::vector<std::unique_ptr<ApduCard>> ways, std::string advice,
                                       std::function<void()> check) {
    return std::make_unique<FirstWay>(std::move(ways), std::move(advice), std::move(check));
}

} // namespace modemd
